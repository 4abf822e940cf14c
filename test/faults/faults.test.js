// Each kind of fault once. `npm run test:faults` injects many more.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { hasSecondLoopback } from "#sandbox";
import { needs } from "#test/support/needs.js";
import { isWrite, KINDS } from "./kinds.js";
import { drawFaults, Trial } from "./trial.js";
import { CLIENT_SETTINGS } from "./workload.js";

const SEED = 1;
const skip = needs("the loopback address 127.0.0.2", await hasSecondLoopback());

describe("reads and saves on a cluster of separate processes", { skip }, () => {
  let trial;
  before(async () => {
    trial = await Trial.start(SEED);
  });
  after(() => trial?.stop());

  function assertNothingWrong() {
    const { lost, doubled } = trial.workload.tally;
    assert.deepEqual({ lost: [...lost], doubled: [...doubled] }, { lost: [], doubled: [] });
    assert.deepEqual(trial.failures.splice(0), []);
  }

  for (const kind of drawFaults(SEED, Object.keys(KINDS).length)) {
    test(kind, async () => {
      await trial.inject(kind);
      assertNothingWrong();
    });
  }

  test("a save that runs out of retries says what was acknowledged, and can be run again", async () => {
    const { cluster, workload } = trial;
    const run = trial.nextRun();
    const routes = cluster.regionServers.map(({ route }) => route);
    let [writes, keys] = [0, 0];
    // A lane's second write follows the answer to its first, and there are fewer lanes than this.
    cluster.proxy
      .observe((packet) => isWrite(packet) && ++writes === 8)
      .then(() => routes.map((route) => route.refuse()));
    const isGoing = (count) => {
      keys = count;
      return true;
    };
    const error = await workload.save("INDEXED", run, isGoing, { "hbase.client.retries.number": "3" }).catch((e) => e);
    for (const route of routes) await route.restore();
    assert.equal(error.code, "ERR_CONNECTION");
    assert.match(error.message, new RegExp(`in \\d attempts: .* ${error.rowsWritten} rows were written`));
    assert.ok(error.rowsWritten > 0);
    await workload.save("INDEXED", run, (count) => count <= keys);
  });

  test("an update that gets no answer is an error, and is not sent again", async () => {
    const { cluster, workload } = trial;
    await cluster.phoenix.sql("CREATE TABLE HITS (K INTEGER PRIMARY KEY, N INTEGER)");
    const handle = workload.spark.phoenix({ zkUrl: workload.zkUrl, conf: CLIENT_SETTINGS });
    const count = () => handle.execute("UPSERT INTO HITS VALUES (1, 1) ON DUPLICATE KEY UPDATE N = N + 1");
    await count();
    const intercepted = cluster.proxy.intercept(({ bytes }) => bytes.includes("_ATOMIC_OP_ATTRIB"));
    await assert.rejects(count(), {
      code: "ERR_EXECUTION",
      message: /unknown whether an update of HITS/,
      rowsWritten: 0,
    });
    (await intercepted).cut();
    assert.deepEqual((await cluster.phoenix.sql("SELECT N FROM HITS")).rows, [[1]]);
    await count();
    assert.deepEqual((await cluster.phoenix.sql("SELECT N FROM HITS")).rows, [[2]]);
  });

  test("what every save stored is still there, in the index too", async () => {
    await trial.judgeAll();
    assertNothingWrong();
  });

  test("the judge notices a row that is lost, and a stale index entry", async () => {
    const { phoenix } = trial.cluster;
    await phoenix.sql("DELETE FROM PLAIN WHERE LOT = 0 AND RUN = 1 AND SEQ = 0");
    const [entry] = (await phoenix.hbase.scan("BY_CITY")).filter(({ value }) => value.length === 1 && value[0] === 1);
    const row = Buffer.from(entry.row).fill("9", "00001-".length, "00001-0".length);
    await phoenix.hbase.put("BY_CITY", [{ ...entry, row, timestamp: undefined }]);
    await trial.workload.judge([1]);
    assert.ok(trial.workload.tally.lost.has("PLAIN 0,1,0"));
    assert.equal(trial.workload.tally.doubled.size, 1);
  });
});
