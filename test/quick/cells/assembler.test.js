import assert from "node:assert/strict";
import { test } from "node:test";
import { familiesOf } from "#dist/cells/row-layout.js";
import { deserialize, serialize } from "#dist/columnar/serialize.js";
import { tableLayout } from "#dist/phoenix/layout.js";
import { tableFromDdl, withDynamicColumns } from "#dist/phoenix/sql/ddl.js";
import { encodeValue } from "#dist/phoenix/types/encode.js";
import { assemble, hex } from "#test/support/cells.js";

const EMPTY = ["0", hex("00000000"), "x"];
const [Q1, Q2, Q3, Q4] = ["800b", "800c", "800d", "800e"].map(hex);
const table = (columns, properties = "") =>
  tableFromDdl(`CREATE TABLE T (K VARCHAR PRIMARY KEY, ${columns}) ${properties}`);
const read = (schema, rows, options) => assemble(tableLayout(schema, [...schema.columns.keys()], options), rows);

test("only the wanted cells and the empty cell are fetched", () => {
  const schema = table("A VARCHAR, F.B VARCHAR, G.C VARCHAR");
  assert.deepEqual(familiesOf(tableLayout(schema, [2, 0])), [
    { name: hex("30"), qualifiers: [EMPTY[1]] },
    { name: hex("46"), qualifiers: [Q2] },
  ]);
});

test("an absent cell is the default or null, an empty one is null, and an unknown one is passed over", async () => {
  const rows = [
    { key: "a", cells: [EMPTY] },
    { key: "b", cells: [EMPTY, ["0", Q1, ""], ["0", Q4, "dropped"], ["F", Q3, "z"]] },
    { key: "c", cells: [["0", Q2, "no empty cell"]] },
  ];
  assert.deepEqual(await read(table("A INTEGER DEFAULT -7, B VARCHAR, F.C VARCHAR"), rows), [
    ["a", -7, null, null],
    ["b", null, null, "z"],
    ["c", -7, "no empty cell", null],
  ]);
});

test("single cells are unpacked in both versions, with dynamic columns beside them", async () => {
  const schema = withDynamicColumns(
    table(
      "A VARCHAR, B VARCHAR DEFAULT 'b', C VARCHAR, D VARCHAR DEFAULT 'd', E VARCHAR DEFAULT 'e'",
      "IMMUTABLE_ROWS=true",
    ),
    "X TINYINT",
  );
  const rows = [
    { key: "v1", cells: [EMPTY, ["0", "1", hex("78 6161 00ff 63 0000 0001 0003 0005 00000006 00000004 02")]] },
    {
      key: "v2",
      cells: [EMPTY, ["0", "1", hex("78616163 00000001FFFD0003FFFC 00000004 00000005 03")], ["0", "X", hex("85")]],
    },
  ];
  assert.deepEqual(await read(schema, rows), [
    ["v1", "aa", null, "c", "d", "e", null],
    ["v2", "aa", "b", "c", "d", "e", 5],
  ]);
});

test("two columns may read one cell", async () => {
  const schema = table("A VARCHAR, B VARCHAR", "COLUMN_ENCODED_BYTES=0");
  const twice = {
    ...schema,
    columns: [...schema.columns, { ...schema.columns[1], name: "RAW", type: { name: "VARBINARY" } }],
  };
  assert.deepEqual(
    await read(twice, [
      {
        key: "k",
        cells: [
          ["0", "A", "a"],
          ["0", "B", "b"],
        ],
      },
    ]),
    [["k", "a", "b", hex("61")]],
  );
});

test("the wide-row map holds the cells that no column names", async () => {
  const schema = table("A VARCHAR");
  const cells = [
    EMPTY,
    ["0", Q1, "a"],
    ["0", "día", "1"],
    ["M", hex("00ff"), ""],
    ["M", "a\\b", "3"],
    ["L#0", "i", "x"],
  ];
  const layout = tableLayout(schema, [0, 2], { hbaseFamilies: ["0", "L#0", "M"] });
  assert.deepEqual(
    await assemble(layout, [
      { key: "k", cells },
      { key: "l", cells: [EMPTY] },
    ]),
    [
      [
        "k",
        new Map([
          ["0:día", hex("31")],
          ["M:\\x00\\xFF", hex("")],
          ["M:a\\x5Cb", hex("33")],
        ]),
      ],
      ["l", new Map()],
    ],
  );
});

test("a bad cell names the table, the row and the column", async () => {
  await assert.rejects(read(table("F.N INTEGER"), [{ key: "a rather long key", cells: [["F", Q1, "abc"]] }]), {
    name: "CorruptDataError",
    message: "Row a rather long key of T, column F.N (INTEGER): it has 3 bytes, not 4.",
  });
});

test("a row of a sibling view, whose cell has another type, is dropped; the view's own is an error", async () => {
  const view = {
    ...table("KIND VARCHAR, V VARCHAR[]"),
    kind: "view",
    view: { type: "updatable", where: "KIND = 'tags'" },
  };
  const tags = encodeValue(view.columns[2], ["p", "q"]);
  const halfBad = tags.with(2, 0xc3);
  const row = (key, kind, value) => ({ key, cells: [EMPTY, ["0", Q1, kind], ["0", Q2, value]] });
  assert.deepEqual(await read(view, [row("a", "other", halfBad), row("b", "tags", tags)]), [["b", "tags", ["p", "q"]]]);
  await assert.rejects(read(view, [row("a", "tags", halfBad)]), /Row a of T, column V .* not UTF-8/);
});

test("checking a DDL fetches more cells, but gives the same rows", async () => {
  const rows = [
    { key: "a", cells: [["0", Q1, "wanted"]] },
    { key: "b", cells: [["0", Q2, "unwanted"]] },
    { key: "c", cells: [EMPTY] },
  ];
  for (const fromDdl of [false, true]) {
    const layout = tableLayout(table("A VARCHAR, B VARCHAR"), [0, 1], { fromDdl });
    assert.deepEqual(await assemble(layout, rows), [
      ["a", "wanted"],
      ["c", null],
    ]);
  }
});

test("keys and cells that contradict a DDL point to catalogSnapshot", async () => {
  const plain = tableFromDdl("CREATE TABLE T (K TINYINT PRIMARY KEY, A INTEGER)");
  const key = hex("81");
  const cases = [
    [plain, { key, cells: [EMPTY, ["0", Q2, "added"]] }, /its cell 0:\\x80\\x0C is in no column\./],
    [plain, { key, cells: [EMPTY, ["0", "EXTRA", "x"]] }, /needs dynamicColumns or wideRow/],
    [plain, { key, cells: [["0", "_0", "x"]] }, /not written with COLUMN_ENCODED_BYTES=2/],
    [plain, { key, cells: [EMPTY, ["0", Q1, "longer"]] }, /6 bytes, not 4/],
    [plain, { key: hex("0181"), cells: [EMPTY] }, /1 bytes after the last key column/],
    [{ ...plain, saltBuckets: 4 }, { key: hex("0181"), cells: [EMPTY] }, /not the salt/],
    [
      table("A VARCHAR", "IMMUTABLE_ROWS=true"),
      { key: "k", cells: [EMPTY, ["0", "1", hex("786162 000000010002 00000003 00000003 03")]] },
      /more columns than the schema/,
    ],
  ];
  for (const [schema, row, problem] of cases) {
    await assert.rejects(read(schema, [row], { fromDdl: true }), problem);
    await assert.rejects(read(schema, [row], { fromDdl: true }), /contradicts the ddl .* catalogSnapshot/);
  }
});

test("a layout is plain data, and reads the same rows after it has been sent", async () => {
  const view = {
    ...table("KIND VARCHAR, N DECIMAL(4,1) DEFAULT 2"),
    kind: "view",
    view: { type: "updatable", where: "KIND = 'a'" },
  };
  const layout = tableLayout(view, [0, 1, 2], { fromDdl: true });
  const rows = [{ key: "k", cells: [EMPTY, ["0", Q1, "a"]] }];
  assert.deepEqual(await assemble(deserialize(serialize(layout)), rows), [["k", "a", "2.0"]]);
});
