// A column and two bounds become one filter for each partition. The bounds set the stride, and filter nothing.
import { MILLIS_PER_DAY, parseTimestamp } from "../columnar/calendar.js";
import { tryCoerceValue } from "../columnar/coerce.js";
import type { Predicate } from "../columnar/predicate.js";
import { timestampOf } from "../columnar/timestamp.js";
import { type DataType, type Field, isNumeric, typeName } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { AnalysisError, ConfigurationError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { JdbcOptions } from "./options.js";
import { strideCuts } from "./strides.js";

const NEVER: Predicate = { kind: "constant", value: false };

/** For each partition, the filters that its rows pass. Every row passes those of exactly one. */
export function strideFilters(fields: readonly Field[], options: JdbcOptions): Predicate[][] {
  const { partitionColumn, lowerBound = "", upperBound = "", numPartitions = 1 } = options;
  if (partitionColumn === undefined) return [[]];
  const column = findColumn(fields, partitionColumn);
  const { name, type } = fields[column];
  if (!isNumeric(type) && type.kind !== "date" && type.kind !== "timestamp") {
    throw new AnalysisError(
      `The partition column ${name} is ${typeName(type)}. It must be numeric, date or timestamp.`,
      { column: name, option: "partitionColumn" },
    );
  }
  const [lower, upper] = [parseBound("lowerBound", lowerBound, type), parseBound("upperBound", upperBound, type)];
  if (lower > upper)
    throw new ConfigurationError(`"lowerBound" (${lowerBound}) is above "upperBound" (${upperBound}).`, {
      option: "lowerBound",
    });

  const isNull: Predicate = { kind: "isNull", column };
  const sides = strideCuts(lower, upper, numPartitions).map((cut): { below: Predicate; from: Predicate } => {
    const value = toValue(cut, type);
    if (value !== undefined) {
      return { below: { kind: "compare", column, op: "<", value }, from: { kind: "compare", column, op: ">=", value } };
    }
    // The cut is beyond all that the column can hold.
    const always: Predicate = { kind: "not", child: isNull };
    return cut < 0n ? { below: NEVER, from: always } : { below: always, from: NEVER };
  });
  if (sides.length === 0) return [[]];
  return [
    [{ kind: "or", children: [sides[0].below, isNull] }],
    ...sides.map(({ from }, i) => (i + 1 < sides.length ? [from, sides[i + 1].below] : [from])),
  ];
}

/** In double quotes a name is exact. Otherwise it matches as it is written, or else in any letter case. */
function findColumn(fields: readonly Field[], given: string): number {
  const names = fields.map(({ name }) => name);
  const quoted = /^"(.*)"$/s.exec(given)?.[1].replaceAll('""', '"');
  const alike = names.filter((name) => name.toLowerCase() === given.toLowerCase());
  const position = names.indexOf(quoted ?? (alike.length === 1 ? alike[0] : given));
  if (position >= 0) return position;
  throw new AnalysisError(`There is no partition column ${given}.${didYouMean(given, names)}`, {
    column: given,
    option: "partitionColumn",
  });
}

/** As Spark counts: a number as it is, a date in days, and a timestamp in microseconds. */
function parseBound(option: string, text: string, type: DataType): bigint {
  if (isNumeric(type)) {
    const bound = /^\s*[+-]?\d{1,19}\s*$/.test(text) ? BigInt(text) : undefined;
    if (bound !== undefined && BigInt.asIntN(64, bound) === bound) return bound;
    throw new ConfigurationError(`Option "${option}" must be a whole number of at most 64 bits, not "${text}".`, {
      option,
    });
  }
  const instant = parseTimestamp(text.trim());
  if (instant === undefined) {
    throw new ConfigurationError(`Option "${option}" must be a ${type.kind} such as "2031-01-31", not "${text}".`, {
      option,
    });
  }
  if (type.kind === "date") return BigInt(Math.floor(instant.getTime() / MILLIS_PER_DAY));
  return BigInt(instant.getTime()) * 1000n + BigInt(Math.floor(instant.nanosOfMilli / 1000));
}

/** Rounding a cut to the column's precision keeps the cuts in order, which is all that matters. */
function toValue(cut: bigint, type: DataType): Value | undefined {
  switch (type.kind) {
    case "date":
      return new Date(Number(cut) * MILLIS_PER_DAY);
    case "timestamp": {
      const micros = ((cut % 1000n) + 1000n) % 1000n;
      const millis = Number((cut - micros) / 1000n);
      return type.millis ? new Date(millis) : timestampOf(millis, Number(micros) * 1000);
    }
    case "float":
      return Math.fround(Number(cut));
    case "double":
      return Number(cut);
    default:
      return tryCoerceValue(cut, type);
  }
}
