import assert from "node:assert/strict";
import { test } from "node:test";
import { Timestamp } from "phoenix-frames";
import { AnalysisError, UnsupportedError } from "#dist/common/errors.js";
import { fieldsOf, findColumn, parseTableName } from "#dist/phoenix/names.js";
import { checkDdlFamilies, tableFromDdl, withDynamicColumns } from "#dist/phoenix/sql/ddl.js";
import { defaultValue } from "#dist/phoenix/sql/defaults.js";
import { viewConstants, viewFilters } from "#dist/phoenix/sql/view.js";
import { seededRandom } from "#test/support/random.js";

const table = (columns, properties = "") =>
  tableFromDdl(`CREATE TABLE T (K INTEGER PRIMARY KEY, ${columns}) ${properties}`);

const WRITTEN = `-- one row a day
create table if not exists shop."Sales" (
  day date not null, /* UTC */
  "région" varchar(8), // free text
  m.total decimal(9,2) default -1.5
  constraint pk primary key (day desc, "région")
) salt_buckets=4, m.compression='GZ' split on ('a', 'b');`;

test("DDL may have comments, any line ends and a byte order mark", () => {
  const expected = tableFromDdl(WRITTEN);
  assert.deepEqual([expected.physicalName, expected.saltBuckets, expected.primaryKey], ["SHOP.Sales", 4, [0, 1]]);
  for (const text of [WRITTEN.replaceAll("\n", "\r\n"), WRITTEN.replaceAll("\n", "\r"), `\ufeff${WRITTEN} -- end`]) {
    assert.deepEqual(tableFromDdl(text), expected);
  }
});

test("a mistake in DDL is pointed at", () => {
  assert.throws(() => tableFromDdl("CREATE TABLE T (\n  K INTEGER PRIMARY KEY,\n  V VARCAHR)"), {
    name: "ParseError",
    message:
      'Unknown type VARCAHR. Did you mean "VARCHAR"? It is at line 3, column 5 of the ddl option:\n  V VARCAHR)\n    ^',
  });
  const cases = [
    ["CREATE TABLE T (K INTEGER)", /Expected a PRIMARY KEY/],
    ["CREATE TABLE T (K INTEGER PRIMARY KEY, L INTEGER PRIMARY KEY)", /another PRIMARY KEY/],
    ["CREATE TABLE T (KEY1 INTEGER CONSTRAINT P PRIMARY KEY (KEY2))", /Did you mean "KEY1"/],
    ["CREATE TABLE T (K CHAR PRIMARY KEY)", /CHAR needs a length/],
    ["CREATE TABLE T (K INTEGER PRIMARY KEY, K VARCHAR)", /declared twice/],
    ["CREATE TABLE T (A VARBINARY, B INTEGER CONSTRAINT P PRIMARY KEY (A, B))", /may only end the key/],
    ["CREATE TABLE T (K INTEGER PRIMARY KEY) SALT_BUCKETS=257", /must be 0 to 256/],
    ["CREATE TABLE T (K VARCHAR DEFAULT 'x PRIMARY KEY)", /never closed/],
    ["CREATE TABLE T (K INTEGER PRIMARY KEY); ALTER TABLE T ADD V VARCHAR", /Expected the end/],
    ["CREATE VIEW V AS SELECT * FROM T", /use catalogSnapshot/],
  ];
  for (const [text, message] of cases) assert.throws(() => tableFromDdl(text), { name: "ParseError", message });
  assert.throws(() => tableFromDdl(`CREATE TABLE T (K INTEGER DEFAULT ${"(".repeat(100_000)}`), { name: "LimitError" });
});

test("damaged DDL gives a table or one of our errors", () => {
  const random = seededRandom(21);
  const words = WRITTEN.split(/(?<=[ (),\n])/);
  for (let i = 0; i < 2000; i++) {
    const text = words.toSpliced(random.int(0, words.length), random.int(0, 2), random.pick(["", ...words])).join("");
    try {
      assert.ok(tableFromDdl(text).primaryKey.length > 0);
    } catch (error) {
      assert.ok(error instanceof AnalysisError, error);
    }
  }
});

test("DDL of a table that we cannot read is refused", () => {
  assert.throws(() => table("V VARCHAR", "TRANSACTIONAL=true"), { name: "UnsupportedError", message: /transactional/ });
  assert.throws(() => table("V VARCHAR", "TTL='V IS NULL'"), { name: "UnsupportedError", message: /conditional TTL/ });
  assert.throws(() => table("V BSON"), { name: "UnsupportedError", message: /BSON/ });
  assert.throws(
    () => checkDdlFamilies(table("F.V VARCHAR"), { name: "T", families: [{ name: "0" }] }),
    /no family F.*catalogSnapshot/,
  );
});

test("dynamic columns need a family that exists and a name that is free", () => {
  const schema = table("F.A VARCHAR");
  const added = withDynamicColumns(schema, 'extra INTEGER, f."note" VARCHAR');
  assert.deepEqual(
    fieldsOf(added, [2, 3]).map((field) => field.name),
    ["F.EXTRA", "F.note"],
  );
  assert.throws(() => withDynamicColumns(schema, "G.X INTEGER"), /no family G. Did you mean "F"/);
  assert.throws(() => withDynamicColumns(schema, "A INTEGER"), /already has a column A/);
  assert.throws(() => withDynamicColumns(schema, "X"), /Expected a type/);
});

test("table names are upper-cased unless quoted", () => {
  const cases = { t: ["", "T"], "s.t": ["S", "T"], "s:t": ["S", "T"], 's."t 1"': ["S", "t 1"], '"a.b"': ["", "a.b"] };
  for (const [text, names] of Object.entries(cases)) assert.deepEqual(Object.values(parseTableName(text)), names);
  for (const text of ["", "a.b.c", '"a', "a b", '"a\0b"'])
    assert.throws(() => parseTableName(text), /not a table name/);
});

test("column names follow Phoenix's rules", () => {
  const schema = table(
    '"hue" VARCHAR, HUE VARCHAR, M.TEMP FLOAT, N.TEMP FLOAT, M.HUE VARCHAR, N.ONE FLOAT, "a.b" FLOAT, "low" FLOAT',
  );
  const found = { hue: 2, '"hue"': 1, "m.temp": 3, '"N"."TEMP"': 4, "M.HUE": 5, "0.HUE": 2, one: 6, '"a.b"': 7 };
  for (const [name, position] of Object.entries(found)) assert.equal(findColumn(schema, name), position, name);
  const raw = (name) => findColumn(schema, name, { skipNormalizingIdentifier: true });
  assert.deepEqual(["hue", "HUE", "N.TEMP", "a.b"].map(raw), [1, 2, 4, 7]);
  assert.throws(() => findColumn(schema, "temp"), /TEMP of T is ambiguous: it may be M.TEMP or N.TEMP/);
  assert.deepEqual([findColumn(schema, "low"), raw("LOW"), raw("n.one")], [8, 8, 6]);
  assert.throws(() => findColumn(schema, '"LOW"'), { table: "T", column: '"LOW"' });
  assert.throws(() => findColumn(table('"ab" FLOAT, "Ab" FLOAT'), "ab"), /skipNormalizingIdentifier/);
  assert.throws(() => findColumn(schema, "M.TMP"), /Did you mean "M.TEMP"/);
  assert.throws(() => fieldsOf(schema, [3, 4], { doNotMapColumnFamily: true }), /ambiguous/);
});

test("a DEFAULT is evaluated, or refused by name", () => {
  const valueFor = (definition) => defaultValue(table(`V ${definition}`).columns[1]);
  assert.equal(valueFor("BIGINT DEFAULT -9223372036854775808"), -(2n ** 63n));
  assert.deepEqual(
    valueFor("TIMESTAMP DEFAULT TO_TIMESTAMP('2031-03-04T10:00:00+09:00')"),
    new Timestamp("2031-03-04T01:00:00Z"),
  );
  assert.equal(valueFor("DATE DEFAULT TO_DATE('0001-01-01')").getTime(), -62135769600000);
  assert.equal(valueFor("INTEGER DEFAULT 7 / 2"), 3);
  for (const definition of [
    "VARCHAR DEFAULT MD5('a')",
    "INTEGER DEFAULT 7 / 0",
    "DECIMAL(6,2) DEFAULT 1.239",
    "DATE DEFAULT TO_DATE('1582-10-10')",
    "DATE DEFAULT TO_DATE('2031-02-30')",
  ]) {
    assert.throws(
      () => valueFor(definition),
      { name: "UnsupportedError", message: /^Column V has DEFAULT/ },
      definition,
    );
  }
});

test("a view's constants are its equalities; a WHERE that Phoenix reads in its own way is refused", () => {
  const view = (where) => ({ ...table("C CHAR(3), D DOUBLE, S VARCHAR"), view: { type: "readOnly", where } });
  assert.deepEqual(
    viewConstants(view("(K = (3 * -1) AND ('x ' = C AND D > 1))")),
    new Map([
      [0, -3],
      [1, "x"],
    ]),
  );
  for (const where of [
    "UPPER(S) = 'A'",
    "S ILIKE 'a%'",
    "C LIKE '%a'",
    "D >= 0",
    "K != 2.5",
    "C != 'abcd'",
    "K > (1.5 * -1)",
    "K NOT IN (1, null)",
    "K + 1 = 2",
    "(K, S) > (1, 'a')",
    "CASE WHEN K = 1 THEN true END",
  ]) {
    assert.throws(
      () => viewFilters(view(where)),
      (error) => error instanceof UnsupportedError && error.message.includes(where),
      where,
    );
  }
});
