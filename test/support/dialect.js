// A table of awkward values, and a comparison of a query's answer with that of Phoenix's driver.
import { inspect, isDeepStrictEqual } from "node:util";
import { Timestamp } from "phoenix-frames";
import { formatDecimal, parseDecimal, stripTrailingZeros } from "#dist/columnar/decimal.js";
import { seededRandom } from "./random.js";

const dates = (...texts) => texts.map((text) => new Date(`${text}Z`));

/** By column: its type, and the values that it draws from. */
const COLUMNS = {
  I: ["INTEGER", [-7, -2, -1, 0, 1, 2, 3, 10, 250]],
  L: ["BIGINT", [-40n, -1n, 0n, 2n, 3n, 1000n, 5000000000n]],
  S: ["SMALLINT", [-3, 1, 2, 5]],
  X: ["DECIMAL(6,2)", ["100", "8.6", "-8.5", "0.25", "0", "2", "-0.05", "1234.56"]],
  Y: ["DECIMAL", ["1.5", "-2.125", "0.0000004", "30", "2", "1234.5678"]],
  F: ["FLOAT", [0.1, -2.5, 0, 2, 100.25].map(Math.fround)],
  R: ["DOUBLE", [2.7, -2.7, 0, -0, 0.1, 2, 1500.125, 0.5]],
  C: ["CHAR(4)", ["ab", "abcd", "b", "A%", " a"]],
  V: ["VARCHAR", ["ab", "ab  ", "abc", "b", " a b ", "A%", "a_b", "Éa", "a,b,c", "12"]],
  D: [
    "DATE",
    dates(
      "2031-03-02T00:00",
      "2031-03-03T17:45:10.123",
      "2032-01-01T12:00",
      "2028-02-29T23:59:59.999",
      "1969-12-31T10:00",
      "1500-03-11T06:00",
      "2031-03-16T12:00",
    ),
  ],
  T: [
    "TIMESTAMP",
    ["2031-03-02T10:00:00.123456789Z", "2031-03-03T17:45:10.123Z", "2027-01-03T00:00:00.0007Z"].map(
      (text) => new Timestamp(text),
    ),
  ],
  "M.B": ["BOOLEAN", [true, false]],
  A: ["VARCHAR ARRAY", [["a", "b"], ["b", "ab"], ["ab"], ["a", null, "b"]]],
  N: ["INTEGER ARRAY", [[1, 2], [3], [2, -1, 2]]],
};

/** Keyed by (P, K). Every third row has nulls. */
export async function createValues(phoenix, table) {
  const random = seededRandom(5);
  const columns = Object.entries(COLUMNS);
  const definitions = columns.map(([name, [type]]) => `${name} ${type}`);
  await phoenix.sql(
    `CREATE TABLE ${table} (P VARCHAR NOT NULL, K INTEGER NOT NULL, ${definitions} CONSTRAINT PK PRIMARY KEY (P, K))`,
  );
  const rows = random.array(36, (k) => [
    ["ab", "abc", "b"][k % 3 === 0 ? random.int(0, 2) : k % 3],
    k,
    ...columns.map(([, [, values]]) => (k % 3 === 0 && random.chance(0.5) ? null : random.pick(values))),
  ]);
  await phoenix.batch(`UPSERT INTO ${table} VALUES (${rows[0].map(() => "?")})`, rows);
}

/** A DECIMAL has no zeros at its end, and a DOUBLE gives up its last two digits, in which libraries differ. */
function plain(value, type) {
  if (Array.isArray(value)) return value.map((element) => plain(element, type.replace(" ARRAY", "")));
  if (value instanceof Date) return new Timestamp(value).toISOString();
  if (typeof value === "string" && type === "DECIMAL") return formatDecimal(stripTrailingZeros(parseDecimal(value)));
  return typeof value === "number" && type === "DOUBLE" && value !== 0 ? Number(value.toPrecision(14)) : value;
}

export async function tuplesOf(frame) {
  const { fields } = await frame.schema();
  const rows = await frame.toDF(...fields.map((_, i) => `c${i}`)).collect();
  return rows.map((row) => Object.values(row));
}

/** Undefined where the rows are the driver's, in its order if the query has one. Otherwise, how they differ. */
export async function difference(driver, phoenix, query) {
  const expected = await driver.sql(query);
  const ordered = /ORDER BY (?!K (ASC|DESC)\))|LIMIT/.test(query);
  const normal = (rows) => {
    const texts = rows.map((row) =>
      inspect(
        row.map((value, i) => plain(value, expected.columns[i].type)),
        { breakLength: Infinity, compact: true, depth: 3 },
      ),
    );
    return ordered ? texts : texts.sort();
  };
  const [theirs, ours] = [normal(expected.rows), normal(await tuplesOf(phoenix.sql(query)))];
  if (isDeepStrictEqual(ours, theirs)) return undefined;
  const only = (a, b) => a.filter((row) => !b.includes(row)).slice(0, 3);
  return `Phoenix alone: ${only(theirs, ours)}\nwe alone: ${only(ours, theirs)}\n${theirs.length} and ${ours.length} rows`;
}
