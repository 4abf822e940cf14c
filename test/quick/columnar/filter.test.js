import assert from "node:assert/strict";
import { test } from "node:test";
import { batchOf } from "#dist/columnar/builder.js";
import { compileFilter } from "#dist/columnar/filter.js";
import { toTuples } from "#dist/columnar/rows.js";
import { Timestamp } from "#dist/columnar/timestamp.js";
import { BIGINT, DOUBLE, FLOATING_DECIMAL, INT, STRING, TIMESTAMP } from "#dist/columnar/types.js";
import { seededRandom } from "#test/support/random.js";

const kept = (type, values, predicate) =>
  toTuples(
    compileFilter(
      [predicate],
      [type],
    )(
      batchOf(
        [type],
        values.map((value) => [value]),
      ),
    ),
  ).flat();

const ASCENDING = [
  [BIGINT, [-(2n ** 63n), -(2n ** 32n), -1n, 0n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 32n, 2n ** 63n - 1n]],
  [DOUBLE, [-Infinity, -1.5, 0, 5e-324, Infinity, Number.NaN]],
  [STRING, ["", "a", "a\0", "ab", "é", "\uffff", "😀"]],
  [FLOATING_DECIMAL, ["-100", "-99.5", "-99", "-0.01", "0", "0.001", "0.01", "9.99", "10", "10.5", "100"]],
  [TIMESTAMP, [new Timestamp(-1000, 999_999_999), new Timestamp(0), new Timestamp(0, 1), new Timestamp(1)]],
];

test("comparisons and IN follow Spark's order, and a null passes none", () => {
  for (const [type, values] of ASCENDING) {
    const all = [null, ...values];
    for (const [i, value] of values.entries()) {
      const compare = (op) => ({ kind: "compare", column: 0, op, value });
      assert.deepEqual(kept(type, all, compare("<")), values.slice(0, i));
      assert.deepEqual(kept(type, all, compare("=")), [value]);
      assert.deepEqual(kept(type, all, { kind: "not", child: compare("<=") }), values.slice(i + 1));
      assert.deepEqual(kept(type, all, { kind: "in", column: 0, values: values.slice(i).reverse() }), values.slice(i));
    }
  }
  assert.deepEqual(kept(DOUBLE, [-0, 1], { kind: "compare", column: 0, op: "=", value: 0 }), [-0]);
});

test("AND, OR and NOT have three values", () => {
  const isOne = (column) => ({ kind: "compare", column, op: "=", value: 1 });
  const rows = [1, 0, null].flatMap((a) => [1, 0, null].map((b) => [a, b]));
  const run = (predicate) =>
    toTuples(compileFilter([predicate], [INT, INT])(batchOf([INT, INT], rows))).map((row) => row.map(String).join());
  const [and, or] = ["and", "or"].map((kind) => ({ kind, children: [isOne(0), isOne(1)] }));
  assert.deepEqual(run(and), ["1,1"]);
  assert.deepEqual(run({ kind: "not", child: and }), ["1,0", "0,1", "0,0", "0,null", "null,0"]);
  assert.deepEqual(run(or), ["1,1", "1,0", "1,null", "0,1", "null,1"]);
  assert.deepEqual(run({ kind: "not", child: or }), ["0,0"]);
});

test("LIKE agrees with a regular expression on random text", () => {
  const random = seededRandom(1);
  const letter = () => random.pick(["a", "b", "é", "😀", "\n"]);
  const texts = random.array(200, () => random.array(random.int(0, 5), letter).join(""));
  for (let round = 0; round < 300; round++) {
    const pattern = random.array(random.int(0, 5), () => random.pick(["%", "_", { text: letter() }]));
    const source = pattern.map((part) => part.text ?? (part === "%" ? ".*" : ".")).join("");
    const expected = texts.filter((text) => new RegExp(`^${source}$`, "su").test(text));
    assert.deepEqual(kept(STRING, texts, { kind: "like", column: 0, pattern }), expected, source);
  }
});
