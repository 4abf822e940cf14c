// What a Parquet file's columns mean: each one's type, and the way from what is stored to a value.
import type { SchemaElement, SchemaTree } from "hyparquet";
import { MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { formatDecimal } from "../../columnar/decimal.js";
import { divideRounding } from "../../columnar/numbers.js";
import { timestampOf } from "../../columnar/timestamp.js";
import * as types from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { asBuffer } from "../../common/bytes.js";
import { UnsupportedError, ValueError } from "../../common/errors.js";

export interface ParquetColumn {
  readonly type: types.DataType;
  /** Takes what hyparquet gives for a schema without annotations, and never a null. */
  read(stored: never): Value;
}

type Group = Record<string, unknown>;

/** hyparquet would round decimals, cut timestamps and turn a map's keys into strings, so it is not told of them. */
export function withoutAnnotations(schema: readonly SchemaElement[]): SchemaElement[] {
  return schema.map((element) => ({ ...element, converted_type: undefined, logical_type: undefined }));
}

function readOrNull({ read }: ParquetColumn, stored: unknown): Value {
  return stored === null || stored === undefined ? null : read(stored as never);
}

/** @param firstInstant instants before it are refused, as being of the Julian calendar */
export function columnOf(node: SchemaTree, firstInstant: number, isElement = false): ParquetColumn {
  const { element, children } = node;
  const inner = (child: SchemaTree, asElement = false): ParquetColumn => columnOf(child, firstInstant, asElement);
  if (element.repetition_type === "REPEATED" && !isElement) {
    const each = inner(node, true);
    return {
      type: types.arrayType(each.type),
      read: (all: unknown[]) => Array.from(all, (one) => readOrNull(each, one)),
    };
  }
  if (children.length === 0) return leafOf(node, firstInstant);
  const annotation = element.logical_type?.type ?? element.converted_type;
  const [entries] = children;
  const entriesName = entries.element.name;
  const entriesOf = (group: Group): Group[] => group[entriesName] as Group[];
  const isRepeated = children.length === 1 && entries.element.repetition_type === "REPEATED";
  if (annotation === "LIST" && isRepeated) {
    // Old writers leave out the middle level.
    if (entries.children.length !== 1 || entriesName === "array" || entriesName === `${element.name}_tuple`) {
      const list = inner(entries);
      return { type: list.type, read: (group: Group) => readOrNull(list, entriesOf(group)) };
    }
    const each = inner(entries.children[0]);
    const { name } = entries.children[0].element;
    return {
      type: types.arrayType(each.type),
      read: (group: Group) => entriesOf(group).map((entry) => readOrNull(each, entry[name])),
    };
  }
  if ((annotation === "MAP" || annotation === "MAP_KEY_VALUE") && isRepeated && entries.children.length === 2) {
    const [key, value] = entries.children.map((child) => inner(child));
    const [keyName, valueName] = entries.children.map((child) => child.element.name);
    return {
      type: { kind: "map", key: key.type, value: value.type },
      read: (group: Group) =>
        new Map(
          entriesOf(group).map((entry) => [readOrNull(key, entry[keyName]), readOrNull(value, entry[valueName])]),
        ),
    };
  }
  if (annotation !== undefined) throw unknownType(node, annotation);
  const members = children.map((child) => [child.element.name, inner(child)] as const);
  return {
    type: { kind: "struct", fields: members.map(([name, { type }]) => ({ name, type, nullable: true })) },
    read: (group: Group) =>
      Object.fromEntries(members.map(([name, member]) => [name, readOrNull(member, group[name])])),
  };
}

const same = (stored: Value): Value => stored;
const PLAIN: Readonly<Record<string, types.DataType>> = {
  BOOLEAN: types.BOOLEAN,
  INT32: types.INT,
  INT64: types.BIGINT,
  FLOAT: types.FLOAT,
  DOUBLE: types.DOUBLE,
  BYTE_ARRAY: types.BINARY,
  FIXED_LEN_BYTE_ARRAY: types.BINARY,
};
const NANOS_IN: Readonly<Record<string, bigint>> = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const MOST_MILLIS = 8.64e15;

function leafOf(node: SchemaTree, firstInstant: number): ParquetColumn {
  const { type: physical = "", logical_type: logical, converted_type: converted } = node.element;
  const checked = (millis: number): number => {
    if (millis >= firstInstant && Math.abs(millis) <= MOST_MILLIS) return millis;
    const problem =
      Math.abs(millis) > MOST_MILLIS ? "is out of range" : "is before 1900, in an old writer's Julian calendar";
    throw new ValueError(`Column ${node.path.join(".")} has a date that ${problem}.`);
  };
  const timestamps = (unit: bigint): ParquetColumn => ({
    type: types.TIMESTAMP,
    read(count: bigint) {
      const millis = divideRounding(count * unit, 1_000_000n, "floor");
      return timestampOf(checked(Number(millis)), Number(count * unit - millis * 1_000_000n));
    },
  });
  if (physical === "INT96") return timestamps(1n);
  let annotation: string | undefined = logical?.type ?? converted;
  if (logical?.type === "INTEGER") annotation = `${logical.isSigned ? "" : "U"}INT_${logical.bitWidth}`;
  if (logical?.type === "TIMESTAMP") annotation = `TIMESTAMP_${logical.unit}`;
  switch (annotation) {
    case undefined:
    case "NULL":
    case "INT_32":
    case "INT_64":
      return { type: PLAIN[physical], read: same };
    case "STRING":
    case "UTF8":
    case "ENUM":
    case "JSON":
      return { type: types.STRING, read: (bytes: Uint8Array) => asBuffer(bytes).toString() };
    case "INT_8":
      return { type: types.TINYINT, read: same };
    case "INT_16":
    case "UINT_8":
      return { type: types.SMALLINT, read: same };
    case "UINT_16":
      return { type: types.INT, read: same };
    case "UINT_32":
      return { type: types.BIGINT, read: (stored: number) => BigInt(stored >>> 0) };
    case "UINT_64":
      return { type: types.decimalType(20, 0), read: (stored: bigint) => String(BigInt.asUintN(64, stored)) };
    case "DATE":
      return { type: types.DATE, read: (days: number) => new Date(checked(days * MILLIS_PER_DAY)) };
    case "TIMESTAMP_MILLIS":
    case "TIMESTAMP_MICROS":
    case "TIMESTAMP_NANOS":
      return timestamps(NANOS_IN[annotation.slice("TIMESTAMP_".length)]);
    case "DECIMAL": {
      const { precision = 0, scale = 0 } = logical?.type === "DECIMAL" ? logical : node.element;
      if (precision > 38) throw unknownType(node, `DECIMAL(${precision},${scale})`);
      return {
        type: types.decimalType(precision, scale),
        read: (stored: number | bigint | Uint8Array) => formatDecimal({ unscaled: unscaledOf(stored), scale }),
      };
    }
    default:
      throw unknownType(node, annotation);
  }
}

function unscaledOf(stored: number | bigint | Uint8Array): bigint {
  if (typeof stored !== "object") return BigInt(stored);
  return BigInt.asIntN(8 * stored.length, BigInt(`0x0${asBuffer(stored).toString("hex")}`));
}

function unknownType({ path }: SchemaTree, annotation: string): UnsupportedError {
  return new UnsupportedError(
    `Column ${path.join(".")} is Parquet's ${annotation}, which is not supported. Give a schema without it.`,
  );
}
