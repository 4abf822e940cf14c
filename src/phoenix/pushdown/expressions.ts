// Phoenix's expressions, as the Writables that its coprocessors read. Their ordinals are the same from 5.1 on.
import { ByteWriter } from "../../common/byte-writer.js";
import { writeVint } from "../../common/vint.js";
import { writeColumnExpression, writeColumnType, writeLiteral } from "../indexes/writables.js";
import { keyParts } from "../row-key.js";
import type { PhoenixTable, PhoenixType } from "../table.js";
import { fixedWidth, typeOrdinal } from "../types/types.js";

/** Writes an expression, with its children. */
export type ServerExpression = (out: ByteWriter) => void;

const ROW_KEY_COLUMN = 1;
const COMPARISON = 23;
const COERCE = 19;
const NOT = 29;
const CASE = 30;
const IS_NULL = 32;
const ASCENDING = 2;
const FUNCTIONS = {
  and: 21,
  or: 22,
  count: 24,
  sum: 25,
  min: 26,
  max: 27,
  like: 28,
  coalesce: 43,
  invert: 68,
  octetLength: 131,
};
/** Ordinals of HBase's `CompareOperator`. */
const OPERATORS = { "<": 0, "<=": 1, "=": 2, "!=": 3, ">=": 4, ">": 5 };

export type ServerComparison = keyof typeof OPERATORS;

export const VARBINARY: PhoenixType = { name: "VARBINARY", array: false };

export function serializeExpressions(expressions: readonly ServerExpression[], ...header: number[]): Uint8Array {
  const out = new ByteWriter();
  for (const number of header) writeVint(out, number);
  for (const write of expressions) write(out);
  return out.copy();
}

export function compound(header: readonly number[], children: readonly ServerExpression[]): ServerExpression {
  return (out) => out.slice(serializeExpressions(children, ...header, children.length));
}

/** `and` and `or` must never meet a null: in a group key, Phoenix would remember it for every later row. */
export function call(name: keyof typeof FUNCTIONS, ...children: ServerExpression[]): ServerExpression {
  return compound([FUNCTIONS[name]], children);
}

export function literal(bytes: Uint8Array, type: PhoenixType | undefined): ServerExpression {
  return (out) => writeLiteral(out, bytes, type);
}

export function isComparison(name: string): name is ServerComparison {
  return Object.hasOwn(OPERATORS, name);
}

export function compare(left: ServerExpression, op: ServerComparison, right: ServerExpression): ServerExpression {
  return compound([COMPARISON, OPERATORS[op]], [left, right]);
}

export function compareBytesOf(value: ServerExpression, op: ServerComparison, to: Uint8Array): ServerExpression {
  return compare(value, op, literal(to, VARBINARY));
}

export function not(test: ServerExpression): ServerExpression {
  return (out) => out.slice(serializeExpressions([test], NOT));
}

/** To the ascending form of `type`. */
export function coerce(value: ServerExpression, type: PhoenixType, maxLength = -1): ServerExpression {
  return (out) => {
    writeVint(out, COERCE);
    value(out);
    for (const number of [-1 - typeOrdinal(type), ASCENDING, maxLength]) writeVint(out, number);
  };
}

/** CASE. Each value comes before its test, and all are of `type`. */
export function choose(children: readonly ServerExpression[], type: PhoenixType): ServerExpression {
  return (out) => {
    compound([CASE], children)(out);
    writeVint(out, typeOrdinal(type));
  };
}

export function isNull(value: ServerExpression, wanted: boolean): ServerExpression {
  return (out) => {
    writeVint(out, IS_NULL);
    value(out);
    out.byte(wanted ? 0 : 1);
  };
}

/** Whether the server finds a column's bytes just where our decoders do. */
export function isReadableOnServer(table: PhoenixTable, position: number): boolean {
  const column = table.columns.at(position);
  if (column === undefined || column.dynamic || column.type.array) return false;
  // Phoenix takes any 00 or FF in a key for a separator.
  const upToIt = table.primaryKey.slice(0, table.primaryKey.indexOf(position) + 1);
  return upToIt.every((part) => !table.columns[part].type.array && !table.columns[part].type.name.startsWith("VARB"));
}

/** The type as which the server takes a column for mere bytes. It needs the width of a key part, to find its end. */
export function bytesType(table: PhoenixTable, position: number): PhoenixType {
  const { cell, type } = table.columns[position];
  const width = cell === undefined ? fixedWidth(type) : undefined;
  return width === undefined ? VARBINARY : { name: "BINARY", array: false, maxLength: width };
}

/**
 * A column's stored bytes, or its DEFAULT's, read as `type`.
 *
 * @param descending whether the server is to invert them before it adds them
 */
export function column(
  table: PhoenixTable,
  position: number,
  type: PhoenixType,
  descending = false,
  nullable = true,
): ServerExpression {
  const seenAs = { type, descending, nullable };
  const part = table.primaryKey.indexOf(position);
  if (part < 0) return (out) => writeColumnExpression(out, table, table.columns[position], seenAs);
  const widths = keyParts(table).map(({ width }) => width);
  // The way to the part: so many bytes on, or for a negative number, past so many separators.
  const steps: number[] = table.saltBuckets > 0 ? [1] : [];
  for (const step of widths.slice(0, part).map((width) => width ?? -1)) {
    if (step * (steps.at(-1) ?? 0) > 0) steps[steps.length - 1] += step;
    else steps.push(step);
  }
  const ending = widths[part] !== undefined ? 1 : part < widths.length - 1 ? 2 : 0;
  return (out) => {
    writeVint(out, ROW_KEY_COLUMN);
    writeColumnType(out, seenAs);
    for (const number of [(steps.length << 2) | ending, ...steps]) writeVint(out, number);
  };
}
