// Random tables and predicates, and what Spark would answer, worked out from the values alone.
import { Timestamp } from "#dist/columnar/timestamp.js";

const bytes = (...hex) => hex.map((text) => new Uint8Array(Buffer.from(text, "hex")));
const dates = (...millis) => millis.map((time) => new Date(time));
const TEXTS = ["a", "a\u0001", "a\u0001\u0001", "a b", "a%", "ab", "ab ", "abc", "b", "é", "\uffee", "😀"];

/** For each type, few values so that they meet often; and `literals` that no column of that type can hold. */
export const TYPES = {
  TINYINT: { values: [-128, -1, 0, 1, 127] },
  INTEGER: { values: [-(2 ** 31), -1, 0, 1, 255, 256, 2 ** 31 - 1] },
  UNSIGNED_INT: { values: [0, 1, 256, 2 ** 31 - 1], literals: [-1] },
  BIGINT: { values: [-(2n ** 63n), -256n, 0n, 1n, 2n ** 63n - 1n] },
  FLOAT: { values: [-1.5, -0, 0, 0.25, 2 ** 100], literals: [Number.NaN, Number.NEGATIVE_INFINITY] },
  DOUBLE: { values: [-1e300, -0, 0, 5e-324, 1.5], literals: [Number.NaN, Number.POSITIVE_INFINITY] },
  UNSIGNED_DOUBLE: { values: [-0, 0, 1.5, 1e300], literals: [-1, Number.NaN] },
  DECIMAL: { values: ["-100", "-1.0001", "-1", "0", "0.01", "1", "1.0001", "1.01", "100"], variable: true },
  BOOLEAN: { values: [false, true] },
  DATE: { values: dates(-86400001, -1, 0, 255, 1700000000000) },
  UNSIGNED_DATE: { values: dates(0, 255, 1700000000000), literals: dates(-1) },
  TIMESTAMP: {
    values: [
      new Timestamp(-1000, 5),
      new Timestamp(0),
      new Timestamp(0, 1),
      new Timestamp(0, 999999),
      new Timestamp(1),
    ],
  },
  "CHAR(3)": { values: ["a", "a\t", "a b", "a!", "ab", "abc", "b"], literals: ["", " ", "a ", "ab ", "abcd", "é"] },
  VARCHAR: { values: TEXTS, literals: ["", "a\0", "a\0b", "aa"], variable: true },
  "BINARY(2)": { values: bytes("0000", "0001", "01ff", "ff00", "ffff"), literals: bytes("", "00", "ff", "01ff00") },
  VARBINARY: { values: bytes("00", "09", "0900", "0901", "ff", "ffff"), literals: bytes(""), variable: true },
};

/** Columns K0.. make the key, and V0.. do not. Phoenix allows a VARBINARY only last, and ascending. */
export function randomColumns(random, valueCount) {
  const names = Object.keys(TYPES);
  const keyCount = random.int(1, 4);
  const keys = random.array(keyCount, (i) => {
    const allowed = names.filter((name) => name !== "VARBINARY" || i === keyCount - 1);
    const type = random.chance(0.4) ? random.pick(["VARCHAR", "VARCHAR", "DECIMAL"]) : random.pick(allowed);
    const nullable = TYPES[type].variable === true && keyCount > 1 && random.chance(0.7);
    return { name: `K${i}`, type, key: true, nullable, descending: type !== "VARBINARY" && random.chance(0.4) };
  });
  return [...keys, ...random.array(valueCount, (i) => ({ name: `V${i}`, type: random.pick(names), nullable: true }))];
}

export function createTable(name, columns, properties = "") {
  const definitions = columns.map(({ family, name, type, nullable }) =>
    [family ? `${family}.${name}` : name, type, nullable ? "" : "NOT NULL"].join(" "),
  );
  const key = columns.filter((column) => column.key).map(({ name, descending }) => name + (descending ? " DESC" : ""));
  return `CREATE TABLE ${name} (${definitions.join(", ")} CONSTRAINT PK PRIMARY KEY (${key.join(", ")})) ${properties}`;
}

/** Arrays of values, with distinct keys that are not all null. */
export function randomRows(random, columns, count) {
  const rows = new Map();
  for (let i = 0; i < count; i++) {
    const row = columns.map(({ type, nullable }) =>
      nullable && random.chance(0.2) ? null : random.pick(TYPES[type].values),
    );
    const key = row.filter((_, c) => columns[c].key);
    if (key.some((value) => value !== null)) rows.set(rowText(key), row);
  }
  return [...rows.values()];
}

export function randomPredicate(random, columns, depth = 2) {
  if (depth > 0 && random.chance(0.6)) {
    if (random.chance(0.2)) return { kind: "not", child: randomPredicate(random, columns, depth - 1) };
    const children = random.array(random.int(2, 3), () => randomPredicate(random, columns, depth - 1));
    return { kind: random.pick(["and", "or"]), children };
  }
  return random.chance(0.02)
    ? { kind: "constant", value: null }
    : randomTest(random, columns, random.int(0, columns.length - 1));
}

/** Filters of any shape; or ones that pin some parts of a row's key, as those that reach the later parts must. */
export function randomFilters(random, columns, rows) {
  if (random.chance(0.4)) return random.array(random.int(1, 2), () => randomPredicate(random, columns));
  const pinned = () =>
    random.pick(rows).flatMap((value, column) => {
      if (random.chance(columns[column].key ? 0.2 : 0.85)) return [];
      if (random.chance(0.3)) return randomTest(random, columns, column);
      return value === null ? { kind: "isNull", column } : { kind: "compare", column, op: "=", value };
    });
  if (random.chance(0.75)) return pinned();
  return [{ kind: "or", children: random.array(3, () => ({ kind: "and", children: pinned() })) }];
}

function randomTest(random, columns, column) {
  const { values, literals = [] } = TYPES[columns[column].type];
  const value = () => random.pick([...values, ...literals]);
  const tests = [
    { kind: "isNull", column },
    { kind: "in", column, values: random.array(random.int(1, 4), value) },
    ...random.array(3, () => ({ kind: "compare", column, op: random.pick(Object.keys(HOLDS)), value: value() })),
  ];
  if (columns[column].type.includes("CHAR")) {
    const text = { text: random.pick(["a", "a ", "ab", "b", "é", "%"]) };
    const patterns = [[text], [text, "%"], [text, "%"], ["%", text], ["%", text, "%"], [text, "_"], ["_"], ["%"]];
    tests.push(...random.array(2, () => ({ kind: "like", column, pattern: random.pick(patterns) })));
  }
  const test = random.pick(tests);
  return random.chance(0.2) ? { kind: "not", child: test } : test;
}

const HOLDS = {
  "=": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

export function matchingRows(columns, rows, filters) {
  return rows.filter((row) => filters.every((filter) => evaluate(filter, columns, row) === true));
}

function evaluate(predicate, columns, row) {
  const { kind, column } = predicate;
  if (kind === "constant") return predicate.value;
  if (kind === "not") {
    const result = evaluate(predicate.child, columns, row);
    return result === null ? null : !result;
  }
  if (kind === "and" || kind === "or") {
    const results = predicate.children.map((child) => evaluate(child, columns, row));
    if (results.includes(kind === "or")) return kind === "or";
    return results.includes(null) ? null : kind === "and";
  }
  const value = row[column];
  if (kind === "isNull") return value === null;
  if (value === null) return null;
  if (kind === "like") {
    const parts = predicate.pattern.map((part) => part.text ?? (part === "%" ? ".*" : "."));
    return new RegExp(`^${parts.join("")}$`, "su").test(value);
  }
  const order = (literal) => compareValues(columns[column].type, value, literal);
  return kind === "in"
    ? predicate.values.some((each) => order(each) === 0)
    : HOLDS[predicate.op](order(predicate.value));
}

export function compareValues(type, a, b) {
  if (type.includes("CHAR") || type.includes("BINARY")) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (a instanceof Date) return a - b || (a.nanosOfMilli ?? 0) - (b.nanosOfMilli ?? 0);
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  const [left, right] = type.startsWith("DECIMAL") ? [Number(a), Number(b)] : [a, b];
  return left < right ? -1 : Number(left > right);
}

/** Text that tells any two rows apart, for sorting and comparing them. */
export function rowText(row) {
  const text = (value) => {
    if (value instanceof Date) return value.toISOString();
    if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
    return Object.is(value, -0) ? "-0" : value === null ? null : String(value);
  };
  return JSON.stringify(row.map(text));
}
