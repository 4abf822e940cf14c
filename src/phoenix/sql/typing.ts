// The types of Phoenix's expressions. The type of a bare NULL is undefined.
import type { PhoenixType, ScalarName } from "../table.js";

export type Family = "whole" | "floating" | "decimal" | "text" | "instant" | "boolean" | "bytes" | "array";

export const scalar = (name: ScalarName): PhoenixType => ({ name, array: false });

export const [BOOLEAN, INTEGER, BIGINT, DOUBLE, DECIMAL, VARCHAR, VARBINARY, DATE, TIMESTAMP] = (
  ["BOOLEAN", "INTEGER", "BIGINT", "DOUBLE", "DECIMAL", "VARCHAR", "VARBINARY", "DATE", "TIMESTAMP"] as const
).map(scalar);

export const MAX_PRECISION = 38;
const WHOLE_DIGITS: Readonly<Record<string, number>> = { TINYINT: 3, SMALLINT: 5, INTEGER: 10, BIGINT: 19 };
/** Each can be coerced to those after it. */
const WIDENING = ["TINYINT", "SMALLINT", "INTEGER", "BIGINT", "FLOAT", "DOUBLE", "DECIMAL"];

/** The name of the type, or of its signed twin. */
export function signedName({ name }: PhoenixType): ScalarName {
  if (name === "UNSIGNED_INT") return "INTEGER";
  return name === "UNSIGNED_LONG" ? "BIGINT" : (name.replace("UNSIGNED_", "") as ScalarName);
}

export function familyOf(type: PhoenixType | undefined): Family | undefined {
  if (type === undefined) return undefined;
  if (type.array) return "array";
  const name = signedName(type);
  if (name in WHOLE_DIGITS) return "whole";
  if (name === "FLOAT" || name === "DOUBLE") return "floating";
  if (name === "DECIMAL" || name === "BOOLEAN") return name === "DECIMAL" ? "decimal" : "boolean";
  return name.endsWith("CHAR") ? "text" : name.includes("BINARY") ? "bytes" : "instant";
}

export function isNumeric(type: PhoenixType | undefined): boolean {
  const family = familyOf(type);
  return family === "whole" || family === "floating" || family === "decimal";
}

export const isTimestamp = (type: PhoenixType | undefined): boolean => type?.name.endsWith("TIMESTAMP") === true;

/** The type that the values of a CASE, an array or a union share. Null where they have none. */
export function commonType(types: readonly (PhoenixType | undefined)[]): PhoenixType | undefined | null {
  let common: PhoenixType | undefined;
  for (const type of types) {
    if (type === undefined) continue;
    const wider = common === undefined ? type : widerOfTwo(common, type);
    if (wider === undefined) return null;
    common = wider;
  }
  return common;
}

function widerOfTwo(a: PhoenixType, b: PhoenixType): PhoenixType | undefined {
  if (a.array !== b.array) return undefined;
  const [x, y] = [a, b].map((type) => scalar(signedName(type)));
  const { array } = a;
  if (isNumeric(x) && isNumeric(y)) {
    const names = [x.name, y.name].sort((m, n) => WIDENING.indexOf(m) - WIDENING.indexOf(n));
    return { name: names.join() === "BIGINT,FLOAT" ? "DOUBLE" : names[1], array };
  }
  if (familyOf(x) !== familyOf(y)) return undefined;
  return { name: isTimestamp(y) ? y.name : x.name, array };
}

/**
 * The type in which a chain of one operator is worked out. Null where Phoenix refuses the operands. Between whole and
 * floating numbers the first decides, but for a subtraction: so `N * 1.5e0` cuts the 1.5 to 1.
 */
export function arithmeticType(
  op: string,
  given: readonly (PhoenixType | undefined)[],
): PhoenixType | undefined | null {
  const types = given.filter((type) => type !== undefined);
  const families = types.map(familyOf);
  const instants = types.filter((type) => familyOf(type) === "instant");
  if (types.filter(isNumeric).length + instants.length < types.length) return null;
  if (op === "%") return families.every((family) => family === "whole") ? BIGINT : null;
  if (instants.length > 0) return instantType(op, given, instants);
  if (families.includes("decimal")) return given.reduce((a, b) => decimalResult(op, a, b));
  if (families.length === 0) return undefined;
  return families[0] === "floating" || (op === "-" && families.includes("floating")) ? DOUBLE : BIGINT;
}

function instantType(
  op: string,
  given: readonly (PhoenixType | undefined)[],
  instants: PhoenixType[],
): PhoenixType | null {
  const result = instants.some(isTimestamp) ? TIMESTAMP : DATE;
  if (op === "+") return instants.length === 1 ? result : null;
  if (op !== "-" || given.slice(2).some((type) => familyOf(type) === "instant")) return null;
  if (given[0] === undefined || given[1] === undefined) return result;
  if (familyOf(given[0]) !== "instant") return null;
  // The difference of two timestamps is, to Phoenix, a timestamp near 1970.
  return instants.length === 1 || instants.every(isTimestamp) ? result : result === DATE ? DECIMAL : null;
}

/** A result has a scale only if both operands do. Digits past it are dropped, which only a quotient has. */
function decimalResult(op: string, a: PhoenixType | undefined, b: PhoenixType | undefined): PhoenixType {
  const [[p1, s1], [p2, s2]] = [a, b].map((type) => {
    const digits = type && WHOLE_DIGITS[signedName(type)];
    return digits ? [digits, 0] : [type?.maxLength ?? MAX_PRECISION, type?.scale];
  }) as [number, number | undefined][];
  if (s1 === undefined || s2 === undefined) return DECIMAL;
  const scale = op === "*" ? s1 + s2 : op === "/" ? Math.max(s1 - s2, 0) : Math.max(s1, s2);
  const precision = op === "*" ? p1 + p2 : op === "/" ? MAX_PRECISION : scale + Math.max(p1 - s1, p2 - s2) + 1;
  return { ...DECIMAL, maxLength: Math.min(precision, MAX_PRECISION), scale: Math.min(scale, MAX_PRECISION) };
}
