// The cases that the range partitioner must pass on every database.
import assert from "node:assert/strict";
import { test } from "node:test";
import { toTuples } from "#dist/columnar/rows.js";
import { deserialize, serialize } from "#dist/columnar/serialize.js";
import { openSource, readPartition } from "#dist/formats/sources.js";

export function openJdbc(options, predicates) {
  const entries = Object.entries(options).map(([name, value]) => [name, String(value)]);
  return openSource({ format: "jdbc", options: Object.fromEntries(entries), conf: {}, predicates });
}

/** The first column of each partition's rows, sorted. */
export async function keysByPartition(source) {
  const scan = deserialize(serialize(await source.planScan({ columns: [0], filters: [] })));
  const partitions = [];
  for (const partition of scan.partitions) {
    const keys = [];
    for await (const batch of readPartition(scan, partition)) keys.push(...toTuples(batch).flat());
    partitions.push(keys.sort((a, b) => a - b));
  }
  return partitions;
}

/**
 * `database()` gives `{ options, fill(column, values) }`. The table has K INTEGER, N BIGINT, I SMALLINT, P DECIMAL(4,1),
 * F FLOAT, D DATE, TS TIMESTAMP and S VARCHAR; `fill` replaces its rows with one for each value, whose K counts from 1.
 */
export function testPartitioner(database) {
  const split = async (column, values, lowerBound, upperBound, numPartitions) => {
    const { options, fill } = database();
    await fill(column, values);
    return keysByPartition(
      await openJdbc({ ...options, partitionColumn: column, lowerBound, upperBound, numPartitions }),
    );
  };

  test("a null is in the first partition", async () => {
    assert.deepEqual(await split("N", [null, 3n, 8n], 0, 10, 2), [[1, 2], [3]]);
  });

  test("bounds set the stride and filter nothing", async () => {
    assert.deepEqual(await split("N", [-5n, 4n, 99n], 0, 10, 2), [[1, 2], [3]]);
    assert.deepEqual(await split("N", [-5n, 4n, 99n], 4, 4, 3), [[1, 2, 3]]);
    assert.deepEqual(await split("N", [-5n, 4n, 99n], 3, 5, 9), [[1], [2, 3]]);
  });

  test("a range wider than 63 bits does not overflow", async () => {
    const most = 9n * 10n ** 18n;
    assert.deepEqual(await split("N", [-most, 0n, most], -most, most, 4), [[1], [], [2], [3]]);
  });

  test("what whole strides leave over is shared by the first and the last partition", async () => {
    const sizes = (await split("N", [...Array(20).keys()].map(BigInt), 0, 19, 10)).map((keys) => keys.length);
    assert.deepEqual(sizes, [6, 1, 1, 1, 1, 1, 1, 1, 1, 6]);
  });

  test("bounds may lie beyond what the column can hold", async () => {
    assert.deepEqual(await split("I", [null, -32768, 32767], -200_000, 200_000, 4), [[1], [2], [3], []]);
    assert.deepEqual(await split("P", [null, "-0.1", "999.9"], -4000, 4000, 4), [[1], [2], [3], []]);
    assert.deepEqual(await split("F", [null, 2 ** 24 - 1, 2 ** 24, 2 ** 25], 0, 2 ** 25 + 2, 2), [
      [1, 2],
      [3, 4],
    ]);
  });

  test("dates and timestamps partition, and text does not", async () => {
    const days = ["2030-01-01", "2031-03-01", "2031-03-02", "2031-04-30", "2031-05-01"].map((day) => new Date(day));
    assert.deepEqual(await split("D", [null, ...days], "2031-01-01", "2031-07-01", 3), [[1, 2, 3], [4, 5], [6]]);
    const times = ["00:00:00.499", "00:00:00.5"].map((time) => new Date(`2031-01-01T${time}Z`));
    assert.deepEqual(await split("TS", times, "2031-01-01 00:00:00", "2031-01-01T00:00:01Z", 2), [[1], [2]]);
    await assert.rejects(split("S", [], 0, 1, 2), { name: "AnalysisError", message: /column S is string/i });
  });

  test("a bound may lie before the Gregorian calendar", async () => {
    const days = ["1700-01-01", "2031-01-01"].map((day) => new Date(day));
    assert.deepEqual(await split("D", days, "1500-01-01", "2100-01-01", 2), [[1], [2]]);
    assert.deepEqual(await split("TS", days, "0001-01-01 00:00:00", "2700-01-01", 3), [[], [1], [2]]);
  });

  test("each predicate is a partition", async () => {
    const { options, fill } = database();
    await fill("N", [null, 1n, 2n, 3n]);
    const source = await openJdbc(options, ["N IS NULL OR N = 3", "n BETWEEN 1 AND 3 -- overlaps", "N < 0"]);
    assert.deepEqual(await keysByPartition(source), [[1, 4], [2, 3, 4], []]);
    assert.deepEqual(await keysByPartition(await openJdbc(options)), [[1, 2, 3, 4]]);
  });
}
