import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { inspect } from "node:util";
import { containsKey, describeRange, isPoint, pointRange } from "#dist/cells/key-range.js";
import { conditionOf } from "#dist/phoenix/pushdown/condition.js";
import { keyBoxes, primaryKeyTests } from "#dist/phoenix/pushdown/key-boxes.js";
import { planKeys } from "#dist/phoenix/pushdown/key-plan.js";
import { groupOf, mayHoldMatch, skipFilter } from "#dist/phoenix/pushdown/skip-scan.js";
import { encodeRowKey } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { createTable, matchingRows, randomColumns, randomFilters, randomRows } from "#test/support/pushdown.js";
import { seededRandom } from "#test/support/random.js";
import { among, compare, not, startsWith } from "#test/support/source.js";

function plan(table, filters, extensible = false) {
  return planKeys(table, keyBoxes(primaryKeyTests(table), conditionOf({ kind: "and", children: filters })), extensible);
}

const rangesOf = (table, ...filters) => plan(table, filters).ranges.map(describeRange);
const tableOf = (columns, key, properties = "") =>
  tableFromDdl(`CREATE TABLE T (${columns} CONSTRAINT PK PRIMARY KEY (${key})) ${properties}`);

describe("key ranges", () => {
  it("hold the key of every matching row, on random tables", () => {
    const random = seededRandom(1);
    const seen = { matches: 0, excluded: 0, skipped: 0 };
    for (let round = 0; round < 150; round++) {
      const columns = randomColumns(random, 0);
      const ddl = createTable("T", columns, random.chance(0.3) ? "SALT_BUCKETS=3" : "");
      const table = { ...tableFromDdl(ddl), rowKeyOrderOptimizable: random.chance(0.7) };
      const rows = randomRows(random, columns, 80);
      const keys = new Map(rows.map((row) => [row, encodeRowKey(table, row)]));
      for (let i = 0; i < 30; i++) {
        const filters = randomFilters(random, columns, rows);
        const { ranges, skip } = plan(table, filters, random.chance(0.2));
        const pattern = skip && new RegExp(skipFilter(skip).comparator.pattern);
        const matching = new Set(matchingRows(columns, rows, filters));
        for (const [row, key] of keys) {
          const inRanges = ranges.some((range) => containsKey(range, key));
          const inGroup = !skip || groupOf(skip, key).ranges.some((range) => containsKey(range, key));
          const passes = !skip || pattern.test(Buffer.from(key).toString("latin1"));
          if (inGroup !== passes || (matching.has(row) && !(inRanges && inGroup))) {
            const old = !table.rowKeyOrderOptimizable;
            assert.fail(inspect({ ddl, old, filters, row, key, inRanges, inGroup, passes }, { depth: 8 }));
          }
          if (skip && matching.has(row)) {
            const other = () => keys.get(random.pick(rows));
            const [start, , last] = [key, other().slice(0, random.int(1, 20)), other()].sort(Buffer.compare);
            assert.ok(mayHoldMatch(skip, { start, stop: pointRange(last).stop }));
          }
          if (matching.has(row)) seen.matches++;
          else if (!inRanges) seen.excluded++;
          else if (!inGroup) seen.skipped++;
        }
      }
    }
    for (const count of Object.values(seen)) assert.ok(count > 5000, inspect(seen));
  });

  it("follow a composite key as far as its parts are single values", () => {
    const table = tableOf("A VARCHAR NOT NULL, B TINYINT NOT NULL, C VARCHAR", "A, B, C");
    assert.deepEqual(rangesOf(table), ["[*, *)"]);
    assert.deepEqual(rangesOf(table, compare(0, ">", "a"), compare(0, "<=", "c")), ["[a\\x01, c\\x01)"]);
    assert.deepEqual(rangesOf(table, among(0, ["b", "a"]), compare(1, ">=", 2)), [
      "[a\\x00\\x82, a\\x01)",
      "[b\\x00\\x82, b\\x01)",
    ]);
    assert.deepEqual(rangesOf(table, compare(0, "=", "a"), compare(1, "=", 1), compare(2, "=", "z")), ["a\\x00\\x81z"]);
    assert.deepEqual(rangesOf(table, compare(0, "=", "a"), compare(0, "=", "b")), []);
  });

  it("come from LIKE prefixes, NOT and OR", () => {
    const table = tableOf("K VARCHAR NOT NULL, V INTEGER", "K");
    assert.deepEqual(rangesOf(table, startsWith(0, "hig")), ["[hig, hih)"]);
    assert.deepEqual(rangesOf(table, not(startsWith(0, "hig"))), ["[\\x00, hig)", "[hih, *)"]);
    const either = (...children) => ({ kind: "or", children });
    assert.deepEqual(rangesOf(table, not(either(compare(0, "<", "b"), compare(0, ">=", "d")))), ["[b, d)"]);
    assert.deepEqual(rangesOf(table, either(compare(0, "=", "b"), startsWith(0, "x"))), ["b", "[x, y)"]);
    assert.deepEqual(rangesOf(table, either(compare(0, "=", "b"), compare(1, "=", 1))), ["[*, *)"]);
  });

  it("are turned round for a descending part, whose separator an old table does not invert", () => {
    const table = tableOf("K VARCHAR NOT NULL", "K DESC");
    assert.deepEqual(rangesOf(table, compare(0, "=", "r")), ["\\x8D\\xFF"]);
    assert.deepEqual(rangesOf(table, compare(0, "<=", "ro")), ["[\\x8D\\x90, *)"]);
    const old = { ...table, rowKeyOrderOptimizable: false };
    assert.deepEqual(rangesOf(old, compare(0, "=", "r")), ["\\x8D"]);
    assert.deepEqual(rangesOf(old, compare(0, "<=", "ro")), ["[\\x8D, *)"]);
  });

  it("are repeated in each salt bucket, unless the whole key is known", () => {
    const table = tableOf("A TINYINT NOT NULL, B TINYINT NOT NULL", "A, B", "SALT_BUCKETS=2");
    assert.deepEqual(rangesOf(table, compare(0, "=", 1)), ["[\\x00\\x81, \\x00\\x82)", "[\\x01\\x81, \\x01\\x82)"]);
    const whole = [compare(0, "=", 1), compare(1, "=", 2)];
    assert.deepEqual(
      plan(table, whole).ranges.map(({ start }) => start),
      [encodeRowKey(table, [1, 2])],
    );
    assert.deepEqual(plan(table, whole, true).ranges.map(isPoint), [false, false]);
  });

  it("stay bounded in number when lists multiply", () => {
    const table = tableOf("A INTEGER NOT NULL, B INTEGER NOT NULL, C INTEGER NOT NULL", "A, B, C", "SALT_BUCKETS=256");
    const evens = Array.from({ length: 2000 }, (_, i) => 2 * i);
    const { ranges, skip } = plan(table, [among(0, evens), among(1, evens), among(2, evens)]);
    assert.ok(ranges.length <= 50_000 && skip.ranges.length <= 1000);
    const pairs = evens.map((value) => ({ kind: "and", children: [compare(1, "=", value), compare(2, "=", value)] }));
    const shared = plan(table, [among(0, evens), { kind: "or", children: pairs }]).ranges;
    assert.ok(shared.length <= 50_000);
    for (const value of [0, 1998, 3998]) {
      const key = encodeRowKey(table, [value, value, value]);
      assert.ok(ranges.some((range) => containsKey(range, key)));
      assert.ok(shared.some((range) => containsKey(range, key)));
      assert.ok(groupOf(skip, key).ranges.some((range) => containsKey(range, key)));
    }
  });
});
