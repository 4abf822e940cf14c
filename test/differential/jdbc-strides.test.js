import assert from "node:assert/strict";
import { test } from "node:test";
import { strideCuts } from "#dist/jdbc-split/strides.js";
import { seededRandom } from "#test/support/random.js";
import { useJudge } from "./harness/judge.js";

/** The WHERE clauses of Spark's partitions, over the Derby that comes with it. */
const clausesOf = (cases) => `spark.range(1).select(*[
  F.lit(";".join(str(part.whereClause()) for part in spark.read.jdbc(
    "jdbc:derby:memory:strides;create=true", "(VALUES CAST(1 AS BIGINT)) T(N)", "N", lower, upper, count,
  )._jdf.queryExecution().analyzed().relation().parts()))
  for lower, upper, count in [${cases.map((bounds) => `(${bounds})`)}]])`;

test("strides are Spark's", async (t) => {
  const judge = await useJudge();
  t.after(() => judge.stop());
  const random = seededRandom(1);
  const anyLong = () => BigInt.asIntN(random.pick([5, 9, 30, 60, 64]), Buffer.from(random.bytes(8)).readBigInt64BE());
  const cases = [
    [0n, 199n, 100],
    [0n, 19n, 10],
    [0n, 2944089n, 4],
    [22280n, 22461n, 3],
    [3n, 5n, 9],
    [4n, 4n, 2],
    [-(2n ** 63n), 2n ** 63n - 1n, 7],
    ...random.array(120, () => [...[anyLong(), anyLong()].sort((a, b) => Number(a - b)), random.int(1, 14)]),
  ];
  const { rows, error } = await judge.ask({ tables: {}, python: clausesOf(cases) });
  assert.equal(error, undefined);
  for (const [i, bounds] of cases.entries()) {
    const theirs = [...rows[0][i].matchAll(/< (-?\d+)/g)].map(([, cut]) => BigInt(cut));
    assert.deepEqual(strideCuts(...bounds), theirs, String(bounds));
  }
});
