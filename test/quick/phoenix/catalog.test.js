// Catalog rows that the sandbox's Phoenix cannot be made to write: those of 5.3, of old versions, and damaged ones.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readTable } from "#dist/phoenix/catalog/read-table.js";
import { hex, memoryReader } from "#test/support/cells.js";

function int(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value + 2 ** 31);
  return bytes;
}

const row = (key, cells) => ({ key: `\0\0${key}`, cells: Object.entries(cells).map((cell) => ["0", ...cell]) });
const column = (key, ordinal, type) =>
  row(key, { DATA_TYPE: int(type), ORDINAL_POSITION: int(ordinal), NULLABLE: int(1) });
const table = (header = {}, type = 12) => [
  row("T", { TABLE_TYPE: "u", ...header }),
  column("T\0K", 1, 12),
  column("T\0V\0F", 2, type),
];
const view = (header = {}) => [
  row("W", { TABLE_TYPE: "v", VIEW_TYPE: hex("03"), ...header }),
  row("W\0\0T", { LINK_TYPE: hex("02") }),
];
const read = (rows, name = "T") => readTable((selection) => memoryReader(rows, selection), name);

test("a table from before column encoding and the DESC fix has its old layout", async () => {
  const { columns, rowKeyOrderOptimizable, emptyCell } = await read(table({}, -2));
  assert.equal(rowKeyOrderOptimizable, false);
  assert.deepEqual(emptyCell, { family: "F", qualifier: hex("5f30") });
  assert.deepEqual([columns[1].type.name, columns[1].cell.qualifier], ["VARBINARY", hex("56")]);
});

test("a view from before 4.15 holds its own copy of every column", async () => {
  const copies = [column("W\0K", 1, 12), column("W\0X\0F", 3, 4)];
  const names = async (rows) => (await read([...table(), ...rows], "W")).columns.map(({ name }) => name);
  assert.deepEqual(await names([...view(), ...copies, column("W\0V\0F", 2, 12)]), ["K", "V", "X"]);
  assert.deepEqual(await names([...view({ BASE_COLUMN_COUNT: int(-100) }), ...copies]), ["K", "X"]);
});

test("5.3's VARBINARY_ENCODED and TTL are read, and a view inherits the TTL", async () => {
  const rows = [...table({ TTL: "60", IS_STRICT_TTL: hex("00") }, 9000), ...view({ IS_STRICT_TTL: hex("00") })];
  const { columns, ttlSeconds, strictTtl } = await read(rows, "W");
  assert.deepEqual([columns[1].type.name, ttlSeconds, strictTtl], ["VARBINARY_ENCODED", 60, false]);
  for (const TTL of ["FOREVER", "-1"]) assert.equal((await read(table({ TTL }))).ttlSeconds, undefined);
});

test("what we would get wrong is refused, through a view too", async () => {
  const cases = [
    [table({ TRANSACTION_PROVIDER: hex("82") }), /transactional/],
    [table({ TRANSACTIONAL: hex("01") }), /transactional/],
    [table({ TTL: "V IS NULL" }), /conditional TTL \(V IS NULL\)/],
    [table({ PHOENIX_TTL: hex("8000000000000100") }), /PHOENIX_TTL/],
    [table({ IMMUTABLE_STORAGE_SCHEME: hex("83") }), /storage scheme 3/],
    [table({ TABLE_TYPE: "c" }), /table type CDC/],
    [table({}, 7000), /Column V of T has the type BSON/],
    [table({}, 1234), /type number 1234/],
    [[...table(), row("T\0\0T_1", { LINK_TYPE: hex("07") })], /being rewritten into T_1/],
  ];
  for (const [rows, message] of cases) {
    for (const name of ["T", "W"])
      await assert.rejects(read([...rows, ...view()], name), { name: "UnsupportedError", message });
  }
});

test("a damaged catalog is reported", async () => {
  const loop = (name, parent) => [
    row(name, { TABLE_TYPE: "v", VIEW_TYPE: hex("03") }),
    row(`${name}\0\0${parent}`, { LINK_TYPE: hex("03") }),
  ];
  const cases = [
    [view(), "W", /its parent T is missing/],
    [[...loop("A", "B"), ...loop("B", "A")], "A", /its own ancestor/],
    [table().slice(0, 1), "T", /no key column/],
    [table({ SALT_BUCKETS: "x" }), "T", /SALT_BUCKETS is not/],
  ];
  for (const [rows, name, message] of cases)
    await assert.rejects(read(rows, name), { name: "CorruptDataError", message });
});
