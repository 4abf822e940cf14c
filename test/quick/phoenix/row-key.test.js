import assert from "node:assert/strict";
import { test } from "node:test";
import { ByteWriter } from "#dist/common/byte-writer.js";
import { tableLayout } from "#dist/phoenix/layout.js";
import { encodeRowKey, rowKeyEncoder } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { assemble, hex } from "#test/support/cells.js";

const keyed = (columns, key, properties = "") =>
  tableFromDdl(`CREATE TABLE T (${columns} CONSTRAINT PK PRIMARY KEY (${key})) ${properties}`);

async function decode(table, key) {
  const cells = [["0", table.emptyCell.qualifier, "x"]];
  return (await assemble(tableLayout(table, table.primaryKey), [{ key, cells }]))[0];
}

async function check(table, values, bytes) {
  assert.deepEqual(encodeRowKey(table, values), hex(bytes));
  assert.deepEqual(await decode(table, hex(bytes)), values);
}

test("a null is a bare separator, and nulls at the end are left out", async () => {
  const table = keyed("A VARCHAR, B VARCHAR, C VARCHAR", "A, B, C");
  await check(table, ["d", null, "p"], "64 00 00 70");
  await check(table, [null, "u", null], "00 75");
  await check(table, ["d", null, null], "64");
  assert.throws(() => encodeRowKey(table, [null, "", null]), /whole primary key of T cannot be null/);
});

test("a descending value ends in FF even at the key's end, and its null in 00", async () => {
  const table = keyed("A VARCHAR, B VARCHAR", "A DESC, B DESC");
  await check(table, ["r", "o"], "8d ff 90 ff");
  await check(table, [null, "o"], "00 90 ff");
  await check(table, ["r", null], "8d ff");
  await check(keyed("K CHAR(4)", "K DESC"), ["ox"], "9087dfdf");
});

test("a table from before that rule ends descending values in 00", async () => {
  const old = (table) => ({ ...table, rowKeyOrderOptimizable: false });
  await check(old(keyed("A VARCHAR, B VARCHAR", "A DESC, B DESC")), ["r", "o"], "8d 00 90");
  await check(old(keyed("K VARCHAR[]", "K DESC")), [["r"]], "8d00 0000 8001 00000004 00000001 01");
});

test("VARBINARY_ENCODED escapes its zeros and may sit anywhere", async () => {
  const columns = "A VARBINARY_ENCODED, B VARBINARY_ENCODED, C VARBINARY_ENCODED";
  const values = [hex("0001"), null, hex("ff00")];
  await check(keyed(columns, "A, B, C"), values, "00ff01 0001 0001 ff00ff");
  await check(keyed(columns, "A DESC, B DESC, C DESC"), values, "ff00fe fffe 0001 00ff00 fffe");
});

test("a descending VARBINARY_ENCODED that begins FFFE is told from a null by what follows", async () => {
  const required = keyed("A VARBINARY_ENCODED NOT NULL, B VARBINARY_ENCODED", "A DESC, B DESC");
  await check(required, [hex("fffe01"), null], "0001fe fffe");
  const beforeText = keyed("A VARBINARY_ENCODED, B VARCHAR", "A DESC, B");
  assert.deepEqual(await decode(beforeText, hex("0001fe fffe 6b")), [hex("fffe01"), "k"]);
  await check(beforeText, [null, "k"], "0001 6b");
  const beforeNumber = keyed("A VARBINARY_ENCODED, B INTEGER NOT NULL", "A DESC, B");
  assert.deepEqual(await decode(beforeNumber, hex("0001 fffe 80000001")), [hex("fffe"), 1]);
  await check(beforeNumber, [null, 0xfffe], "0001 8000fffe");
  assert.throws(() => encodeRowKey(beforeText, [hex("fffe"), "k"]), { name: "ValueError", message: /begins FFFE/ });
});

test("the salt of a key whose hash is -2^31 is not negative", async () => {
  await check(keyed("K BINARY(7)", "K", "SALT_BUCKETS=5"), [hex("000e040517011a")], "03 000e040517011a");
});

test("a key column that is left out takes its DEFAULT", () => {
  const out = new ByteWriter();
  rowKeyEncoder(keyed("A TINYINT NOT NULL, B VARCHAR DEFAULT 'y'", "A, B"), [{ constant: 1 }, undefined])([], 0, out);
  assert.deepEqual(out.copy(), hex("81 79"));
});

test("values that would make another row's key are refused", async () => {
  const table = keyed("A VARCHAR NOT NULL, B INTEGER, C VARCHAR", "A, B, C");
  assert.throws(() => encodeRowKey(table, ["a\0b", 1, "c"]), /Column A .* a zero byte/);
  assert.throws(() => encodeRowKey(table, ["", 1, "c"]), /Column A .* cannot be null or empty/);
  assert.throws(() => encodeRowKey(table, ["a", null, "c"]), /Column B .* cannot be null/);
  await check(table, ["a", 1, "c\0"], "6100 80000001 6300");
});

test("a key that is cut short names the row and the column", async () => {
  const table = keyed("A INTEGER NOT NULL, B BIGINT NOT NULL", "A, B");
  await assert.rejects(decode(table, hex("80000041 8000")), {
    name: "CorruptDataError",
    message: "Row \\x80\\x00\\x00A\\x80\\x00 of T: key column B is not a BIGINT: it has 2 bytes, not 8.",
  });
  await assert.rejects(decode(table, hex("80000001")), /key column B is not a BIGINT: it is missing/);
});
