import assert from "node:assert/strict";
import { test } from "node:test";
import { batchOf } from "#dist/columnar/builder.js";
import { coerceValue } from "#dist/columnar/coerce.js";
import { rowConverter, toTuples } from "#dist/columnar/rows.js";
import { selectRows } from "#dist/columnar/select.js";
import { deserialize, serialize } from "#dist/columnar/serialize.js";
import { Timestamp } from "#dist/columnar/timestamp.js";
import * as types from "#dist/columnar/types.js";

test("a Timestamp's nanos are the fraction of the second, also before 1970", () => {
  assert.equal(new Timestamp("2031-03-04T17:45:10.123456789Z").nanos, 123_456_789);
  const early = new Timestamp(-1500, 500_000_001);
  assert.equal(early.getTime(), -1500);
  assert.equal(early.toISOString(), "1969-12-31T23:59:58.500000001Z");
  assert.equal(new Timestamp(0, 1000).toISOString(), "1970-01-01T00:00:00.000001Z");
  assert.equal(new Timestamp(0, 100_000).toISOString(), "1970-01-01T00:00:00.000100Z");
  assert.notDeepEqual(new Timestamp(0, 1), new Timestamp(0, 2));
});

test("values that fit are taken exactly", () => {
  for (const [type, given, expected] of [
    [types.BIGINT, 2 ** 53 - 1, 2n ** 53n - 1n],
    [types.TINYINT, -128n, -128],
    [types.FLOAT, 0.1, Math.fround(0.1)],
    [types.decimalType(11, 4), 70.0625, "70.0625"],
    [types.decimalType(5, 2), "-.5", "-0.50"],
    [types.FLOATING_DECIMAL, "1.2300e40", `123${"0".repeat(38)}`],
    [types.arrayType(types.BIGINT), [1, undefined], [1n, null]],
  ]) {
    assert.deepEqual(coerceValue(given, type, "C"), expected);
  }
  assert.equal(coerceValue("12.00", types.BIGINT, "C", types.decimalType(4, 2)), 12n);
  assert.equal(coerceValue("0.10", types.DOUBLE, "C", types.decimalType(4, 2)), 0.1);
});

test("nothing is rounded, cut or wrapped: the error names the column and the value", () => {
  for (const [type, given, shown, from] of [
    [types.TINYINT, 128, "128"],
    [types.INT, 1.5, "1.5"],
    [types.INT, "1", "'1'"],
    [types.BIGINT, 2 ** 53, "9007199254740992"],
    [types.BIGINT, 2n ** 63n, "9223372036854775808"],
    [types.BIGINT, "1.50", "1.50", types.decimalType(4, 2)],
    [types.FLOAT, 16_777_217, "16777217"],
    [types.FLOAT, 1e39, "1e+39"],
    [types.DOUBLE, 2n ** 53n + 1n, "9007199254740993"],
    [types.decimalType(5, 2), "1.005", "1.005"],
    [types.decimalType(5, 2), "1000", "1000"],
    [types.decimalType(5, 2), Number.NaN, "NaN"],
    [types.STRING, "\ud800", "ud800"],
    [types.DATE, new Timestamp(0, 1), "00.000000001Z"],
  ]) {
    assert.throws(
      () => coerceValue(given, type, "PRICE", from),
      (error) =>
        error.name === "ValueError" &&
        error.message.includes("PRICE") &&
        error.message.toLowerCase().includes(shown.toLowerCase()),
      shown,
    );
  }
});

test("nested values and nulls survive a builder's growth, a selection and a structured clone", () => {
  const point = { kind: "struct", fields: [{ name: "at", type: types.TIMESTAMP, nullable: true }] };
  const columns = [types.arrayType(types.STRING), { kind: "map", key: types.BIGINT, value: point }, types.BINARY];
  const rows = Array.from({ length: 100 }, (_, i) => [
    i % 7 === 0 ? null : Array.from({ length: i % 5 }, (_, j) => (j === 2 ? null : "é".repeat(i + j))),
    new Map([
      [BigInt(-i), { at: new Timestamp(-i * 1000, i) }],
      [2n ** 40n, null],
    ]),
    new Uint8Array(i * 3).fill(i),
  ]);
  const reversed = selectRows(batchOf(columns, rows), [...rows.keys()].reverse());
  assert.deepEqual(toTuples(structuredClone(reversed)), rows.toReversed());
});

test("any column name is only a key", () => {
  const names = ["__proto__", '"}); throw 1; ({"', "a\u2028b"];
  const [row] = rowConverter(names)(batchOf([types.INT, types.INT, types.INT], [[1, 2, 3]]));
  assert.deepEqual(
    Object.entries(row),
    names.map((name, i) => [name, i + 1]),
  );
});

test("serialize keeps what JSON would lose, and refuses what it cannot keep", () => {
  const value = {
    numbers: [-0, Number.NaN, -Infinity, 2n ** 70n, undefined],
    instants: [new Date(5), new Timestamp(-1000, 7)],
    lookalike: { $: "bigint", v: "1" },
    nested: new Map([[Uint8Array.of(0, 255), new Set([Float64Array.of(1.5)])]]),
  };
  assert.deepEqual(deserialize(serialize(value)), value);
  assert.throws(() => serialize({ url: new URL("file:///") }), /cannot be sent/);
});
