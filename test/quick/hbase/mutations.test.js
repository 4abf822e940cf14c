// Writes, against servers that fail on cue.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { RetryableError } from "#dist/hbase/exceptions.js";
import { LateWrites } from "#dist/hbase/late-writes.js";
import { mutateTable } from "#dist/hbase/mutator.js";
import { MultiRequest, MultiResponse } from "#dist/hbase/rpc-messages.js";
import { bytes, text, writeRow } from "#test/support/hbase.js";

const LATE_MILLIS = 200;

/** Regions whose servers answer each mutation as `judge` says: with nothing, or with an exception's name. */
function fakeTable(judge, starts = [""]) {
  const regions = starts.map((start, i) => {
    const bounds = { start: bytes(start), stop: bytes(starts[i + 1] ?? "") };
    return { ...ALL_KEYS, ...bounds, name: start, nameBytes: bytes(start), server: { host: "fake", port: 1 } };
  });
  const answer = async ({ body, cells }) => {
    let at = 0;
    const mutations = MultiRequest.decode(body).regions[0].actions.map(({ mutation }) => {
      const key = text(cells, at + 14, at + 14 + cells[at + 13]);
      for (let i = 0; i < mutation.cellCount; i++) at += 4 + cells.readInt32BE(at);
      return mutation.type === 2 ? `put ${key}=${text(cells, at - 1, at)}` : `delete ${key}`;
    });
    const verdicts = await judge(mutations);
    const outcomes = mutations.map((_, index) => ({
      index,
      exception: verdicts?.[index] && { name: verdicts[index] },
    }));
    return { body: MultiResponse.encode({ regions: [{ outcomes }] }) };
  };
  const address = resolveAddress({ zkUrl: "unused", conf: { "hbase.client.pause": "1" } });
  return {
    table: "T",
    cluster: { address, callRegion: (_, request) => ({ reply: answer(request) }) },
    regions: async () => regions,
    cached: (key, start, end) => regions.findLast(({ name }) => name <= text(key, start, end)),
    failed() {},
    lateWrites: new LateWrites(LATE_MILLIS),
  };
}

describe("mutations", () => {
  test("a row that half failed is sent again whole, before any later row with its key", async () => {
    const requests = [];
    const table = fakeTable((mutations) => {
      requests.push(mutations.join(", "));
      return requests.length < 3 ? [undefined, "RegionTooBusyException"] : undefined;
    });
    const counts = [];
    await mutateTable(table, { batchRows: 1, acknowledge: (rows) => counts.push(rows) }, (mutator) => {
      writeRow(mutator, "k", { b: null, a: "1" });
      writeRow(mutator, "k", { a: "2" });
    });
    assert.deepEqual(requests, [...Array(3).fill("put k=1, delete k"), "put k=2"]);
    assert.deepEqual(counts, [1, 1]);
  });

  test("a server that stays busy exhausts the retries", async () => {
    let requests = 0;
    const table = fakeTable(() => [++requests && "RegionTooBusyException"]);
    table.cluster.address = { ...table.cluster.address, retries: 4 };
    const writing = mutateTable(table, {}, (mutator) => writeRow(mutator, "k", { a: "1" }));
    await assert.rejects(writing, { name: "ConnectionError", message: /table T, in 5 attempts: .*RegionTooBusy/ });
    assert.equal(requests, 5);
  });

  test("after a refusal, requests in flight settle and are counted, and no more are sent", async () => {
    const table = fakeTable(
      ([first]) =>
        first.includes("a=") ? ["DoNotRetryIOException"] : new Promise((resolve) => setTimeout(resolve, 20)),
      ["", "b", "c", "d"],
    );
    let written = 0;
    const writing = mutateTable(table, { batchRows: 1, acknowledge: (rows) => (written += rows) }, (mutator) => {
      for (const key of ["a", "b1", "b2", "c"]) writeRow(mutator, key, { q: "1" });
    });
    await assert.rejects(writing, { name: "ExecutionError" });
    assert.equal(written, 2);
  });

  test("an abort does not wait for a catalog that cannot be read", async () => {
    const stopper = new AbortController();
    const attributes = () => new Promise(() => stopper.abort(new Error("enough")));
    const writing = mutateTable(fakeTable(assert.fail), { attributes, signal: stopper.signal }, (mutator) =>
      writeRow(mutator, "k", { a: "1" }),
    );
    await assert.rejects(writing, /enough/);
  });

  for (const regionCount of [1, 500]) {
    test(`memory stays bounded while slow servers hold ${regionCount} regions`, async () => {
      const keyOf = (i) => String(i % 500).padStart(3, "0");
      const starts = Array.from({ length: regionCount }, (_, i) => (i === 0 ? "" : keyOf(i)));
      const table = fakeTable(() => new Promise((resolve) => setTimeout(resolve, 10)), starts);
      const value = "v".repeat(50_000);
      let [written, mostAhead] = [0, 0];
      await mutateTable(table, { acknowledge: (rows) => (written += rows) }, async (mutator) => {
        for (let i = 0; i < 2000; i++) {
          writeRow(mutator, `${keyOf(i)}-${i}`, { q: value });
          mostAhead = Math.max(mostAhead, i - written);
          if (mutator.full) await mutator.drain();
        }
      });
      assert.equal(written, 2000);
      assert.ok(mostAhead * value.length <= 32 << 20, `${mostAhead} rows were waiting`);
    });
  }
});

describe("after a write that got no answer", () => {
  const silence = () => new RetryableError("It did not answer.", "relocate");
  const save = (table, rows, signal) =>
    mutateTable(table, { batchRows: 1, signal }, (mutator) => {
      for (const [key, a] of rows) writeRow(mutator, key, { a });
    });

  /** A table whose first request ends as `fail` says, and whose keys stay in doubt for longer than any test runs. */
  function failingOnce(fail) {
    const requests = [];
    const table = fakeTable((mutations) => (requests.push(...mutations) === 1 ? fail(table) : undefined));
    table.lateWrites = new LateWrites(3_600_000);
    return { table, requests };
  }

  test("a later row of its key is not overwritten when it lands", async () => {
    const applied = [];
    let landing;
    const table = fakeTable(([mutation]) => {
      if (landing !== undefined) return void applied.push(mutation);
      landing = sleep(LATE_MILLIS / 2).then(() => applied.push(mutation));
      throw silence();
    });
    await save(table, ["k1", "k2"]);
    await landing;
    assert.deepEqual(applied, ["put k=1", "put k=1", "put k=2"]);
  });

  test("its retry and other keys go at once, and the next save of its key waits until it is aborted", async () => {
    const { table, requests } = failingOnce(() => Promise.reject(silence()));
    await save(table, ["k1"]);
    await save(table, ["a1", "z1"]);
    const stopper = new AbortController();
    setTimeout(() => stopper.abort(new Error("enough")), 50);
    await assert.rejects(save(table, ["k2"], stopper.signal), /enough/);
    assert.deepEqual(requests, ["put k=1", "put k=1", "put a=1", "put z=1"]);
  });

  for (const [title, fail] of Object.entries({
    "the server answered after all": () => ["RegionTooBusyException"],
    "the connection was refused": () =>
      Promise.reject(new RetryableError("Refused.", "relocate", { cause: { code: "ECONNREFUSED" } })),
    "another server has the region now": (table) => {
      const moved = { ...table.cached(bytes("k")), server: { host: "other", port: 1 } };
      table.cached = () => moved;
      throw silence();
    },
  })) {
    test(`nothing waits if ${title}`, { timeout: 60_000 }, async () => {
      const { table, requests } = failingOnce(fail);
      await save(table, ["k1", "k2"]);
      assert.deepEqual(requests, ["put k=1", "put k=1", "put k=2"]);
    });
  }
});
