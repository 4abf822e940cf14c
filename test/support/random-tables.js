// Seeded Phoenix schemas and rows. Values are in the form in which we read them back, so rows compare as they are.
import { formatDecimal, stripTrailingZeros } from "#dist/columnar/decimal.js";
import { timestampOf } from "#dist/columnar/timestamp.js";

const NUMBERS = ["TINYINT", "SMALLINT", "FLOAT", "DOUBLE", "DATE", "TIME", "TIMESTAMP"];
/** Every type that Phoenix 5.1 has. */
export const SCALARS = [
  ...NUMBERS.flatMap((name) => [name, `UNSIGNED_${name}`]),
  ...[
    "INTEGER",
    "UNSIGNED_INT",
    "BIGINT",
    "UNSIGNED_LONG",
    "DECIMAL",
    "BOOLEAN",
    "CHAR",
    "VARCHAR",
    "BINARY",
    "VARBINARY",
  ],
];
const INTEGER_BITS = { TINYINT: 8, SMALLINT: 16, INTEGER: 32, INT: 32, BIGINT: 64, LONG: 64 };
const CHARACTERS = [..."abcxyzAZ09 _%'\\\"\u0001~", "é", "ÿ", "日", "😀"];

/** A `PhoenixType`: the named one, or any. */
export function randomType(random, name = random.pick(SCALARS), array = false) {
  if (name === "CHAR" || name === "BINARY") return { name, array, maxLength: random.int(1, 6) };
  if (name === "VARCHAR" && random.chance(0.3)) return { name, array, maxLength: random.int(2, 12) };
  if (name !== "DECIMAL" || random.chance(0.4)) return { name, array };
  const maxLength = random.pick([1, 5, 11, 19, 38]);
  // Phoenix refuses a zero where the scale is the whole precision.
  return { name, array, maxLength, scale: random.int(0, maxLength - 1) };
}

export function isVariableWidth({ name, array }) {
  return array || ["VARCHAR", "VARBINARY", "DECIMAL"].includes(name);
}

/** Never null or empty. Edges of the range are likely. NaN and the infinities are left out: the driver cannot bind them. */
export function randomValue(random, type) {
  if (type.array) {
    const element = { ...type, array: false };
    const draw = () => (isVariableWidth(element) && random.chance(0.25) ? null : randomValue(random, element));
    return random.shuffle([randomValue(random, element), ...random.array(random.int(0, 4), draw)]);
  }
  const unsigned = type.name.startsWith("UNSIGNED_");
  const name = type.name.replace("UNSIGNED_", "");
  if (name in INTEGER_BITS) return randomInteger(random, INTEGER_BITS[name], unsigned);
  const sign = unsigned || random.chance(0.5) ? 1 : -1;
  const millis = () => sign * random.pick([1, 999, 86_400_000, random.int(1, 4e12), random.int(1, 4e12)]);
  switch (name) {
    case "FLOAT":
      return sign * Math.fround(random.pick([1, 1e-45, 3.4e38, random.next() * 10 ** random.int(-20, 20)]));
    case "DOUBLE":
      return sign * random.pick([1, Number.MIN_VALUE, Number.MAX_VALUE, random.next() * 10 ** random.int(-99, 99)]);
    case "DATE":
    case "TIME":
      return new Date(millis());
    case "TIMESTAMP":
      return timestampOf(millis(), random.pick([0, 1, 999_999, random.int(0, 999_999)]));
    case "DECIMAL":
      return randomDecimal(random, type, sign);
    case "BOOLEAN":
      return random.chance(0.5);
    case "BINARY":
    case "VARBINARY": {
      const length = type.maxLength ?? random.int(1, 8);
      return Uint8Array.from(random.array(length, () => random.pick([0, 1, 0xff, random.int(0, 255)])));
    }
    default:
      return randomText(random, type);
  }
}

function randomInteger(random, bits, unsigned) {
  const most = 2n ** BigInt(bits - 1) - 1n;
  const any = BigInt.asIntN(bits, Buffer.from(random.bytes(8)).readBigInt64BE());
  const value = random.pick([most, -most - 1n, BigInt(random.int(-3, 3)), any, any]);
  const held = unsigned && value < 0n ? -value - 1n : value;
  return bits === 64 ? held : Number(held);
}

function randomDecimal(random, { maxLength, scale }, sign) {
  const count = random.pick([1, maxLength ?? 38, random.int(1, maxLength ?? 38)]);
  const unscaled = BigInt(sign) * BigInt(random.array(count, () => random.pick([0, 9, random.int(0, 9)])).join(""));
  if (maxLength !== undefined) return formatDecimal({ unscaled, scale });
  return formatDecimal(stripTrailingZeros({ unscaled, scale: random.int(0, 45) }));
}

function randomText(random, { name, maxLength = 12 }) {
  const characters = name === "CHAR" ? CHARACTERS.filter((character) => character < "\x7f") : CHARACTERS;
  let text = "";
  for (const character of random.array(random.int(1, maxLength), () => random.pick(characters))) {
    if (text.length + character.length <= maxLength) text += character;
  }
  return (name === "CHAR" ? text.trimEnd() : text) || "a";
}

/**
 * `{ name, ddl, columns }` from columns of `{ name, type, family?, key?, descending?, nullable? }`, keys in key order.
 * Each column gains `sql`, its quoted name in Phoenix's SQL, and `field`, its name in a DataFrame.
 */
export function tableOf(name, given, properties = []) {
  const columns = given.map((column) => ({
    nullable: !column.key,
    ...column,
    sql: `${column.family ? `"${column.family}".` : ""}"${column.name}"`,
    field: column.family ? `${column.family}.${column.name}` : column.name,
  }));
  const definitions = columns.map(({ sql, type, nullable }) => {
    const size = type.maxLength ? `(${[type.maxLength, type.scale ?? []].flat()})` : "";
    return `${sql} ${type.name}${size}${type.array ? " ARRAY" : ""}${nullable ? "" : " NOT NULL"}`;
  });
  const key = columns.filter((column) => column.key).map(({ sql, descending }) => (descending ? `${sql} DESC` : sql));
  const ddl = `CREATE TABLE ${name} (${definitions.join(", ")} CONSTRAINT PK PRIMARY KEY (${key.join(", ")}))`;
  return { name, columns, ddl: `${ddl} ${properties.join(", ")}` };
}

/**
 * A table with a composite key, several families and any storage. `properties` replaces the drawn table properties.
 * There is no descending BOOLEAN, which Phoenix always reads as false.
 */
export function randomTable(random, name, { values = random.int(1, 10), arrays = true, properties } = {}) {
  const keyCount = random.int(1, 4);
  const keys = random.array(keyCount, (i) => {
    const allowed = SCALARS.filter((scalar) => scalar !== "VARBINARY" || i === keyCount - 1);
    const type = randomType(random, random.pick(random.chance(0.4) ? ["VARCHAR", "DECIMAL"] : allowed));
    const descending = !["BOOLEAN", "VARBINARY"].includes(type.name) && random.chance(0.4);
    return { name: `K${i}`, type, key: true, descending, nullable: i > 0 && isVariableWidth(type) };
  });
  const cells = random.array(values, (i) => {
    const scalar = random.pick(SCALARS);
    const type = randomType(random, scalar, arrays && scalar !== "VARBINARY" && random.chance(0.25));
    return { name: `V${i}`, type, family: random.pick([undefined, undefined, "A", "B"]) };
  });
  return tableOf(name, [...keys, ...cells], properties ?? randomProperties(random));
}

function randomProperties(random) {
  const encodedBytes = random.pick([0, 0, 1, 2, 2, 3, 4]);
  const scheme = encodedBytes > 0 && random.chance(0.7) ? "SINGLE_CELL_ARRAY_WITH_OFFSETS" : "ONE_CELL_PER_COLUMN";
  return [
    `COLUMN_ENCODED_BYTES=${encodedBytes}`,
    ...(random.chance(0.35) ? [`SALT_BUCKETS=${random.int(1, 3)}`] : []),
    ...(random.chance(0.3) ? ["IMMUTABLE_ROWS=true", `IMMUTABLE_STORAGE_SCHEME=${scheme}`] : []),
  ];
}

/** Up to `count` tuples in column order, with distinct keys. */
export function randomRows(random, { columns }, count) {
  const rows = random.array(count, () =>
    columns.map(({ type, nullable }) => (nullable && random.chance(0.2) ? null : randomValue(random, type))),
  );
  return [...new Map(rows.map((row) => [rowText(row.filter((_, i) => columns[i].key)), row])).values()];
}

/** Writes tuples through Phoenix's driver. */
export function upsertRows(phoenix, { name, columns }, rows, options) {
  const names = columns.map((column) => column.sql);
  return phoenix.batch(`UPSERT INTO ${name} (${names}) VALUES (${columns.map(() => "?")})`, rows, options);
}

/** The table's tuples as Phoenix's driver reads them. */
export async function selectRows(phoenix, { name, columns }, options) {
  const { rows } = await phoenix.sql(`SELECT ${columns.map((column) => column.sql)} FROM ${name}`, [], options);
  return rows.map((row) => row.map((value, i) => normalize(value, columns[i].type)));
}

/** The driver gives a DECIMAL at its own scale, and pads the CHARs of an array to the longest of them. */
function normalize(value, type) {
  if (Array.isArray(value)) return value.map((element) => normalize(element, type));
  if (value !== null && type.name === "CHAR") return value.replace(/ +$/, "");
  if (value === null || type.name !== "DECIMAL") return value;
  const [whole, fraction = ""] = value.split(".");
  const digits = fraction.replace(/0+$/, "").padEnd(type.scale ?? 0, "0");
  return digits === "" ? whole : `${whole}.${digits}`;
}

function rowText(row) {
  return JSON.stringify(row, (_, value) => (typeof value === "bigint" ? `${value}` : value));
}

/** Rows in an order that depends only on their values, for comparing results that come in any order. */
export function sorted(rows) {
  return rows
    .map((row) => [rowText(row), row])
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
    .map(([, row]) => row);
}
