// Which types meet in which, and which casts exist, in Spark's ANSI mode.
import {
  arrayType,
  BIGINT,
  childTypes,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  isIntegral,
  isNumeric,
  TIMESTAMP,
} from "../columnar/types.js";

const INTEGER_DIGITS: Readonly<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export const isExact = (type: DataType): boolean => isIntegral(type) || type.kind === "decimal";
export const isFloating = ({ kind }: DataType): boolean => kind === "float" || kind === "double";
export const isDatetime = ({ kind }: DataType): boolean => kind === "date" || kind === "timestamp";
export const isNested = ({ kind }: DataType): boolean => kind === "array" || kind === "map" || kind === "struct";
export const hasTimeOfDay = (type: DataType): boolean => type.kind === "date" && type.timeOfDay === true;

/** Maps cannot be compared, sorted or joined on. */
export function isOrderable(type: DataType): boolean {
  return type.kind !== "map" && childTypes(type).every(isOrderable);
}

/** Equal in everything, the flags of Phoenix's types too, but for the nullability of fields. */
export function sameType(a: DataType, b: DataType): boolean {
  if (a === b || a.kind !== b.kind) return a === b;
  const key = (type: DataType): string => {
    if (type.kind === "decimal") return `decimal(${type.precision},${type.scale},${type.floating === true})`;
    if (type.kind === "struct") return JSON.stringify(type.fields.map((field) => [field.name, key(field.type)]));
    const flagged = hasTimeOfDay(type) || (type.kind === "timestamp" && type.millis === true);
    return `${type.kind}${flagged ? "*" : ""}<${childTypes(type).map(key)}>`;
  };
  return key(a) === key(b);
}

/** The decimal type that holds every value of an integral or decimal type. */
export function asDecimal(type: DataType): DecimalType {
  return type.kind === "decimal" ? decimalType(type.precision, type.scale) : decimalType(INTEGER_DIGITS[type.kind], 0);
}

export function boundedDecimal(precision: number, scale: number): DecimalType {
  return decimalType(Math.min(precision, 38), Math.min(scale, 38));
}

/** The type that values of both types take in a CASE, a union or an array; undefined if there is none. */
export function widerOfTwo(a: DataType, b: DataType): DataType | undefined {
  if (b.kind === "void" || sameType(a, b)) return a;
  if (a.kind === "void") return b;
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b);
  if (isDatetime(a) && isDatetime(b)) return a.kind === "date" && b.kind === "date" ? (a.timeOfDay ? a : b) : TIMESTAMP;
  if (a.kind === "string" || b.kind === "string") {
    const other = a.kind === "string" ? b : a;
    if (isNumeric(other)) return isIntegral(other) ? BIGINT : DOUBLE;
    return isNested(other) ? undefined : other.kind === "timestamp" ? TIMESTAMP : other;
  }
  const others = childTypes(b);
  if (a.kind !== b.kind || childTypes(a).length !== others.length) return undefined;
  const children = childTypes(a).map((child, i) => widerOfTwo(child, others[i]));
  if (!children.every((child) => child !== undefined)) return undefined;
  if (a.kind !== "struct" || b.kind !== "struct") {
    return a.kind === "array" ? arrayType(children[0]) : { kind: "map", key: children[0], value: children[1] };
  }
  if (a.fields.some((field, i) => field.name.toLowerCase() !== b.fields[i].name.toLowerCase())) return undefined;
  const fields = a.fields.map((f, i) => ({ ...f, type: children[i], nullable: f.nullable || b.fields[i].nullable }));
  return { kind: "struct", fields };
}

function widerNumber(a: DataType, b: DataType): DataType {
  if (isFloating(a) || isFloating(b)) return DOUBLE;
  const [x, y] = [asDecimal(a), asDecimal(b)];
  if (isIntegral(a) && isIntegral(b)) return x.precision > y.precision ? a : b;
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), 38 - whole);
  return decimalType(whole + scale, scale);
}

export function widerType(types: readonly DataType[]): DataType | undefined {
  return types.reduce<DataType | undefined>((wider, type) => wider && widerOfTwo(wider, type), { kind: "void" });
}

/** Whether CAST accepts the pair. */
export function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || to.kind === "string") return true;
  if (isNested(from) || isNested(to)) return childrenAllow(from, to, canCast);
  if (from.kind === to.kind) return true;
  if (from.kind === "string") return to.kind !== "void";
  if (isNumeric(from)) return isNumeric(to) || to.kind === "boolean" || to.kind === "timestamp";
  if (isNumeric(to)) return from.kind === "boolean" || from.kind === "timestamp";
  return isDatetime(from) && isDatetime(to);
}

/** Whether a function that wants `to` takes `from` without a CAST. */
export function canCastImplicitly(from: DataType, to: DataType): boolean {
  if (from.kind === "void") return true;
  if (isNested(from) || isNested(to)) return childrenAllow(from, to, canCastImplicitly);
  if (from.kind === to.kind || from.kind === "string" || to.kind === "string") return true;
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

function childrenAllow(from: DataType, to: DataType, allows: (from: DataType, to: DataType) => boolean): boolean {
  const [sources, targets] = [childTypes(from), childTypes(to)];
  return from.kind === to.kind && sources.length === targets.length && sources.every((s, i) => allows(s, targets[i]));
}

/** Whether Spark calls the cast nullable whatever its input. */
export function castMayGiveNull(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || from.kind === to.kind) {
    if (from.kind !== "decimal" || to.kind !== "decimal") return false;
  }
  if (from.kind === "string") return to.kind !== "binary";
  if (to.kind === "string") return false;
  if (from.kind === "timestamp" && isIntegral(to)) return to.kind !== "bigint";
  if (to.kind === "timestamp") return isFloating(from);
  if (to.kind === "decimal") {
    if (from.kind === "boolean") return to.precision - to.scale < 1;
    if (!isIntegral(from) && from.kind !== "decimal") return true;
    const { precision, scale } = asDecimal(from);
    const spare = to.precision - to.scale - (precision - scale);
    return spare < 0 || (spare === 0 && to.scale < scale);
  }
  return isIntegral(to) && (isFloating(from) || from.kind === "decimal");
}
