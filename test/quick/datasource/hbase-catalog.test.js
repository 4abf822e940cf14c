import assert from "node:assert/strict";
import { test } from "node:test";
import { describeRange } from "#dist/cells/key-range.js";
import { parseCatalog } from "#dist/datasource/hbase/catalog.js";
import { keyRanges } from "#dist/datasource/hbase/key-ranges.js";
import { among, compare, not, startsWith } from "#test/support/source.js";

const catalog = (rowkey, columns, table = { name: "t" }) => JSON.stringify({ table, rowkey, columns });
const key = (col, type, length) => ({ cf: "rowkey", col, type, length });

test("a catalog gives the table, the key's order and the columns", () => {
  const columns = { b: key("k2", "STRING"), a: key("k1", "binary", "3"), v: { cf: "f", col: "q", type: "long" } };
  const parsed = parseCatalog(`\ufeff${catalog("k1:k2", columns, { namespace: "ns", name: "t" })}`, "rest");
  assert.deepEqual([parsed.table, parsed.key], ["ns:t", [1, 0]]);
  assert.deepEqual(
    parsed.columns.map(({ name, type }) => `${name} ${type.kind}`),
    ["b string", "a binary", "v bigint", "rest map"],
  );
  assert.equal(parseCatalog(catalog("k", { a: key("k", "int") }, { namespace: "default", name: "t" })).table, "t");
});

test("a catalog that would make us guess is refused", () => {
  const a = key("k", "int");
  for (const [json, message] of [
    ["{", /it is not JSON/],
    [catalog("k", { a, b: { cf: "f", col: "gr\ufffde", type: "int" } }), /wrong encoding/],
    ["[]", /expected object/],
    [catalog("k", { a: { ...a, lenght: 4 } }), /at columns.a, .*lenght/],
    [catalog("k", { a }, { name: "t", tableCoder: "Phoenix" }), /only PrimitiveType/],
    [catalog("k:x", { a }), /no column has "cf": "rowkey" and "col": "x"/],
    [catalog("k:k", { a }), /names a part twice/],
    [catalog("k", { a, b: key("x", "int") }), /column b is in the row key, but/],
    [catalog("x:k", { a, b: key("x", "string") }), /column b needs a "length"/],
    [catalog("k", { a: key("k", "int", 3) }), /"length" of column a must be 4/],
    [catalog("k", { a: key("k", "string", "many") }), /must be a whole number/],
    [catalog("k", { a: key("k", "itn") }), /Did you mean "int"/],
    [catalog("k", { a: key("k", "decimal(5,2)") }), /Give it the type binary/],
    [catalog("k", { a, b: { cf: "f", col: "q", avro: "schema" } }), /uses "avro"/],
    [catalog("k", { a, rest: { cf: "f", col: "q", type: "int" } }), /give "wideRow" another name/],
  ]) {
    assert.throws(() => parseCatalog(json, "rest"), { message });
  }
});

test("filters on the key become ranges", () => {
  const parsed = parseCatalog(catalog("a:b", { a: key("a", "smallint"), b: key("b", "string") }));
  const ranges = (...filters) => keyRanges(parsed, filters).map(describeRange);
  assert.deepEqual(ranges(), ["[*, *)"]);
  assert.deepEqual(ranges(compare(1, "=", "x")), ["[*, *)"]);
  assert.deepEqual(ranges(compare(0, ">=", 5)), ["[\\x00\\x05, \\x80)"]);
  assert.deepEqual(ranges(compare(0, "<", 5), compare(0, ">=", -2)), ["[*, \\x00\\x05)", "[\\xFF\\xFE, *)"]);
  assert.deepEqual(ranges(among(0, [255, 256]), compare(1, "=", "x")), ["\\x00\\xFFx", "\\x01\\x00x"]);
  assert.deepEqual(ranges(compare(0, "=", 1), startsWith(1, "ab")), ["[\\x00\\x01ab, \\x00\\x01ac)"]);
  assert.deepEqual(ranges(compare(0, "=", 1), not(compare(0, "<", 2))), []);
  assert.deepEqual(ranges(compare(0, "=", 1), compare(1, "=", "x".repeat(40_000))), ["[*, *)"]);
});
