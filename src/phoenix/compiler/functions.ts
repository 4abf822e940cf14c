// The operators and functions that we can hand to a server. Numbers are ordinals of Phoenix's `ExpressionType`.
import { writeVint } from "../../common/vint.js";
import { compound } from "../pushdown/expressions.js";
import { isNumber, refuse } from "../sql/constants.js";
import * as types from "../sql/typing.js";
import type { PhoenixType } from "../table.js";
import { fixedWidth } from "../types/types.js";
import { type Compiled, constant, isNullConstant, mismatch, nullOf, orElse, typeOfEither } from "./compiled.js";

const { BIGINT, DECIMAL, familyOf, INTEGER, VARCHAR } = types;

const ARITHMETIC: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  "+": { BIGINT: 36, DECIMAL: 37, DOUBLE: 60, DATE: 38, TIMESTAMP: 70 },
  "-": { BIGINT: 33, DECIMAL: 35, DOUBLE: 61, DATE: 34, TIMESTAMP: 71 },
  "*": { BIGINT: 39, DECIMAL: 40, DOUBLE: 62 },
  "/": { BIGINT: 41, DECIMAL: 42, DOUBLE: 63 },
  "%": { BIGINT: 89 },
};
const ROUND_DECIMAL = 12;
const CONCAT = 47;

type Accepts = (type: PhoenixType | undefined) => boolean;
const text: Accepts = (type) => familyOf(type) === "text";
const whole: Accepts = (type) => familyOf(type) === "whole";
const instant: Accepts = (type) => familyOf(type) === "instant";

interface Signature {
  readonly ordinal: number;
  readonly takes: readonly Accepts[];
  /** What Phoenix fills in for the last argument. */
  readonly last?: () => Compiled;
  /** Left out, it is the first argument's. */
  readonly type?: PhoenixType;
  /** Whether only the first argument can make it null. */
  readonly nullAsFirst?: boolean;
}

const SIGNATURES: Readonly<Record<string, Signature>> = {
  UPPER: { ordinal: 51, takes: [text, () => false], last: () => nullOf(VARCHAR), nullAsFirst: true },
  LOWER: { ordinal: 52, takes: [text, () => false], last: () => nullOf(VARCHAR), nullAsFirst: true },
  SUBSTR: { ordinal: 20, takes: [text, whole, whole], last: () => nullOf(BIGINT), type: VARCHAR },
  LPAD: { ordinal: 81, takes: [text, whole, text], last: () => constant({ type: VARCHAR, value: " " }), type: VARCHAR },
  TRIM: { ordinal: 53, takes: [text], type: VARCHAR },
  LTRIM: { ordinal: 49, takes: [text], type: VARCHAR },
  RTRIM: { ordinal: 50, takes: [text], type: VARCHAR },
  REVERSE: { ordinal: 0, takes: [text], type: VARCHAR },
  LENGTH: { ordinal: 48, takes: [text], type: INTEGER },
  INSTR: { ordinal: 110, takes: [text, text], type: INTEGER },
  MD5: { ordinal: 65, takes: [() => true], type: { name: "BINARY", array: false, maxLength: 16 } },
  ABS: { ordinal: 117, takes: [types.isNumeric] },
  YEAR: { ordinal: 104, takes: [instant], type: INTEGER },
  MONTH: { ordinal: 105, takes: [instant], type: INTEGER },
  DAYOFMONTH: { ordinal: 112, takes: [instant], type: INTEGER },
  HOUR: { ordinal: 108, takes: [instant], type: INTEGER },
  MINUTE: { ordinal: 111, takes: [instant], type: INTEGER },
  SECOND: { ordinal: 106, takes: [instant], type: INTEGER },
};

export function compileCall(name: string, args: readonly Compiled[]): Compiled {
  if (Object.hasOwn(ARITHMETIC, name)) return arithmetic(name, args);
  if (name === "||") return concatenation(args);
  if (name === "COALESCE" && args.length === 2) return coalescing(args[0], args[1]);
  if (name === "ROUND") return rounding(args);
  if (!Object.hasOwn(SIGNATURES, name)) return refuse(name === "ROW" ? "a row value" : name);
  const { ordinal, takes, last, type = args[0]?.type, nullAsFirst } = SIGNATURES[name];
  const all = last && args.length === takes.length - 1 ? [...args, last()] : args;
  if (all.length !== takes.length || args.some((arg, i) => isNullConstant(arg) || !takes[i](arg.type))) {
    return refuse(`this use of ${name}`);
  }
  const result = node(ordinal, nullAsFirst ? args : all, type, all);
  return name === "SUBSTR" ? { ...result, ...substring(args) } : result;
}

function node(
  ordinal: number,
  nullWith: readonly Compiled[],
  type: PhoenixType | undefined,
  children = nullWith,
): Compiled {
  const write = compound(
    [ordinal],
    children.map((child) => child.write),
  );
  return { write, type, nullable: nullWith.some(({ nullable }) => nullable) };
}

function arithmetic(op: string, args: readonly Compiled[]): Compiled {
  const given = args.map((arg) => arg.type);
  const type = types.arithmeticType(op, given);
  if (type === null) throw mismatch(op, args);
  if (type === undefined || args.some(isNullConstant)) return nullOf(type);
  // On a server a quotient keeps 38 digits, whatever its operands' scales.
  return node(ARITHMETIC[op][type.name], args, op === "/" && type.name === "DECIMAL" ? DECIMAL : type);
}

function concatenation(args: readonly Compiled[]): Compiled {
  if (args.some(({ type }) => familyOf(type) === "bytes")) throw mismatch("||", args);
  // A date's text would depend on the server's zone.
  if (args.some(({ type }) => instant(type) || type?.array)) refuse("|| on a date or an array");
  return node(CONCAT, args, VARCHAR);
}

/** Its type is the first's, so the second must fit that. */
function coalescing(first: Compiled, second: Compiled): Compiled {
  const { type } = first;
  const common = types.commonType([type, second.type]);
  if (common === null) throw mismatch("COALESCE", [first, second]);
  const isCut = whole(type) ? !whole(common) : types.isTimestamp(common) && !types.isTimestamp(type);
  const isUnpadded = type !== undefined && text(type) && fixedWidth(type) !== undefined;
  if (type === undefined || isCut || isUnpadded) return refuse("COALESCE of these types");
  return { ...orElse(first, second), type: typeOfEither(type, [first, second]) };
}

/** A piece of a CHAR whose length is known is a CHAR. */
function substring([string, start, length]: readonly Compiled[]): Pick<Compiled, "type" | "nullable"> {
  const [from, count] = [start, length].map(wholeOf);
  const width = string.type?.name === "CHAR" ? string.type.maxLength : undefined;
  if (width === undefined || (length ? count : from) === undefined) {
    return { type: { ...VARCHAR, maxLength: count }, nullable: true };
  }
  const rest = (from as number) < 0 ? -(from as number) : width - Math.max((from as number) - 1, 0);
  return {
    type: { name: "CHAR", array: false, maxLength: count ?? rest },
    nullable: string.nullable || start.nullable,
  };
}

function rounding(args: readonly Compiled[]): Compiled {
  const [value, digits = constant({ type: INTEGER, value: { unscaled: 0n, scale: 0 } })] = args;
  const scale = wholeOf(digits);
  if (args.length > 2 || !types.isNumeric(value?.type) || scale === undefined || scale < 0) refuse("this use of ROUND");
  if (whole(value.type)) return value;
  // Phoenix fills in a third argument, which only the rounding of a date reads.
  const one = constant({ type: INTEGER, value: { unscaled: 1n, scale: 0 } });
  const call = node(ROUND_DECIMAL, [value], { ...DECIMAL, scale }, [value, digits, one]);
  return {
    ...call,
    write(out) {
      call.write(out);
      writeVint(out, scale as number);
    },
  };
}

function wholeOf(argument: Compiled | undefined): number | undefined {
  const value = argument?.known?.value ?? null;
  return whole(argument?.type) && isNumber(value) ? Number(value.unscaled) : undefined;
}
