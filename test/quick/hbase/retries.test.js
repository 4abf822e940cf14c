import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { resolveAddress } from "#dist/hbase/address.js";
import { RetryableError, remoteError } from "#dist/hbase/exceptions.js";
import { Retrier } from "#dist/hbase/retry.js";

const HBASE = "org.apache.hadoop.hbase";
const answer = (className, text = "", doNotRetry = undefined) =>
  remoteError("The server", className, `${className}: ${text}\n\tat a.B.c(B.java:1)`, doNotRetry);
const retrier = (conf) => new Retrier(resolveAddress({ zkUrl: "unused", conf }), "work");

/** The attempts made at something that always fails so. */
async function attempts(error, conf = {}) {
  let count = 0;
  const failing = retrier({ "hbase.client.pause": "0", ...conf }).run(() => Promise.reject(++count && error));
  return failing.catch(({ code }) => [count, code]);
}

describe("exceptions are sorted as HBase's client sorts them", () => {
  // In a batch, where the server does not say whether to retry.
  for (const [className, text, expected] of [
    [`${HBASE}.NotServingRegionException`, "", [16, "ERR_CONNECTION"]],
    [`${HBASE}.regionserver.wal.WALSyncTimeoutIOException`, "", [16, "ERR_CONNECTION"]],
    ["java.io.InterruptedIOException", "", [16, "ERR_CONNECTION"]],
    [`${HBASE}.DoNotRetryIOException`, "At least one index write failed after retries", [16, "ERR_CONNECTION"]],
    ["com.example.CoprocessorsOwnException", "", [3, "ERR_CONNECTION"]],
    [`${HBASE}.DoNotRetryIOException`, "region is read only", [1, "ERR_EXECUTION"]],
    [`${HBASE}.coprocessor.CoprocessorException`, "", [1, "ERR_EXECUTION"]],
    [`${HBASE}.quotas.SpaceLimitingException`, "", [1, "ERR_EXECUTION"]],
    ["org.apache.phoenix.hbase.index.builder.IndexBuildingFailureException", "", [1, "ERR_EXECUTION"]],
    [`${HBASE}.constraint.ConstraintException`, "", [1, "ERR_VALUE"]],
    [`${HBASE}.security.AccessDeniedException`, "", [1, "ERR_ACCESS_DENIED"]],
    ["java.io.IOException", "Rejecting large batch operation for current batch", [1, "ERR_CONFIGURATION"]],
  ]) {
    test(`${className} ${text}`, async () => assert.deepEqual(await attempts(answer(className, text)), expected));
  }

  test("Phoenix's race between a request and its retry is retried", async () => {
    const className = "org.apache.phoenix.hbase.index.builder.IndexBuildingFailureException";
    const trace = [
      `${className}: Failed to build index for unexpected reason!`,
      "\tat a.B.c(B.java:1)",
      "Caused by: java.lang.IllegalArgumentException: the phase of the last batch cannot be POST",
    ];
    assert.deepEqual(await attempts(remoteError("The server", className, trace.join("\n"))), [16, "ERR_CONNECTION"]);
  });

  test("outside a batch the server's word counts, except for a scanner that can be opened again", async () => {
    assert.equal((await attempts(answer("com.example.Oops", "", true)))[0], 1);
    assert.equal((await attempts(answer("com.example.Oops", "", false)))[0], 16);
    assert.equal((await attempts(answer(`${HBASE}.UnknownScannerException`, "", true)))[0], 16);
  });
});

describe("pauses", () => {
  // A pause that would end after the operation's time limit is not begun, which shows its length with no clock.
  const minute = { "hbase.client.operation.timeout": "60000" };
  const throttled = (wait) =>
    answer(`${HBASE}.quotas.RpcThrottlingException`, `write size limit exceeded - wait ${wait}`);

  test("a quota's own wait is kept", async () => {
    const waits = ["6sec, 0ms", "1min, 5sec, 20ms", "2hrs, 3mins, 1ms", "0.5sec", "soon"];
    assert.deepEqual(
      waits.map((wait) => throttled(wait).waitMillis),
      [6000, 65_020, 7_380_001, 500, 0],
    );
    assert.equal((await attempts(throttled("1min, 5sec, 20ms"), minute))[0], 1);
    assert.equal((await attempts(throttled("1ms"), minute))[0], 16);
  });

  test("an overloaded server has a pause of its own", async () => {
    const conf = { ...minute, "hbase.client.pause.server.overloaded": "70000" };
    assert.equal((await attempts(answer(`${HBASE}.CallQueueTooBigException`), conf))[0], 1);
    assert.equal((await attempts(answer(`${HBASE}.RegionTooBusyException`), conf))[0], 16);
  });

  test("they grow", async () => {
    const growing = retrier({ "hbase.client.pause": "100" });
    const multiples = Array.from({ length: 14 }, () => {
      growing.failures++;
      return growing.delayAfter(answer(`${HBASE}.RegionTooBusyException`)) / 100;
    });
    const least = [1, 2, 3, 5, 10, 20, 40, 100, 100, 100, 100, 200, 200, 200];
    for (const [i, multiple] of multiples.entries()) assert.ok(multiple >= least[i] && multiple <= least[i] * 1.1);
  });

  test("the time limit runs from the last sign of life, and the count of failures from the last row", async () => {
    const scanning = retrier({ "hbase.client.retries.number": "2", "hbase.client.pause": "0" });
    const moved = answer(`${HBASE}.NotServingRegionException`);
    await scanning.recover(moved);
    scanning.firstFailure -= 3_600_000;
    scanning.heartbeat();
    await scanning.recover(moved);
    await assert.rejects(scanning.recover(moved), /in 3 attempts/);
  });

  test("an address that is silent from the start is given up after two time-outs", async () => {
    let count = 0;
    const silent = async () => {
      count++;
      await new Promise((resolve) => setTimeout(resolve, 20));
      throw new RetryableError("It did not answer.", "doubt");
    };
    await assert.rejects(retrier({ "hbase.ipc.client.socket.timeout.connect": "20" }).run(silent), /in 2 attempts/);
    assert.equal(count, 2);
  });
});
