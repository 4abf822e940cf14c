// What a leaf's stored bytes mean: its type, and the way from a value's bytes into a vector.
import type { VectorBuilder } from "../../columnar/builder.js";
import { MILLIS_PER_DAY, MOST_MILLIS } from "../../columnar/calendar.js";
import { formatDecimal } from "../../columnar/decimal.js";
import { divideRounding } from "../../columnar/numbers.js";
import * as types from "../../columnar/types.js";
import { UnsupportedError, ValueError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import type { Values } from "./encodings.js";
import type { Physical, SchemaNode } from "./schema.js";

export interface LeafType {
  readonly type: types.DataType;
  append(to: VectorBuilder, from: Values, start: number, end: number): void;
}

const YEAR_1900 = Date.UTC(1900, 0, 1);
const JULIAN_DAY_OF_1970 = 2_440_588;
const PER_MILLI: Readonly<Record<string, number>> = {
  TIMESTAMP_MILLIS: 1,
  TIMESTAMP_MICROS: 1e3,
  TIMESTAMP_NANOS: 1e6,
};

const bytesAs = (type: types.DataType): LeafType => ({
  type,
  append: (to, { bytes }, start, end) => to.appendBytes(bytes, start, end),
});

const PLAIN: Readonly<Record<Exclude<Physical, "INT96">, LeafType>> = {
  BOOLEAN: { type: types.BOOLEAN, append: (to, { bytes }, at) => to.appendNumber(bytes[at]) },
  INT32: { type: types.INT, append: (to, { view }, at) => to.appendNumber(view.getInt32(at, true)) },
  INT64: {
    type: types.BIGINT,
    append: (to, { view }, at) => to.appendInt64(view.getInt32(at + 4, true), view.getInt32(at, true)),
  },
  FLOAT: { type: types.FLOAT, append: (to, { view }, at) => to.appendNumber(view.getFloat32(at, true)) },
  DOUBLE: { type: types.DOUBLE, append: (to, { view }, at) => to.appendNumber(view.getFloat64(at, true)) },
  BYTE_ARRAY: bytesAs(types.BINARY),
  FIXED_LEN_BYTE_ARRAY: bytesAs(types.BINARY),
};

/** Before 1900, the instants of a writer with the Julian calendar differ from ours. */
export const earliestMillis = (isJulian: boolean): number => (isJulian ? YEAR_1900 : -MOST_MILLIS);

export function leafTypeOf(node: SchemaNode, physical: Physical, isJulian: boolean): LeafType {
  const { annotation, path } = node;
  const earliest = earliestMillis(isJulian);
  const checked = (millis: number): number => {
    if (millis >= earliest && millis <= MOST_MILLIS) return millis;
    const problem =
      Math.abs(millis) > MOST_MILLIS ? "is out of range" : "is before 1900, in an old writer's Julian calendar";
    throw new ValueError(`Column ${path} has a date that ${problem}.`, { column: path });
  };
  const storedAs = (allowed: RegExp, leafType: LeafType): LeafType => {
    if (allowed.test(physical)) return leafType;
    throw new Malformed(`column ${path} is ${annotation}, which cannot be stored as ${physical}`);
  };
  const narrow = (type: types.DataType, least: number, most: number): LeafType =>
    storedAs(/INT32/, {
      type,
      append(to, { view }, at) {
        const value = view.getInt32(at, true);
        if (value < least || value > most) throw new Malformed(`column ${path} is ${annotation}, and holds ${value}`);
        to.appendNumber(value);
      },
    });
  if (physical === "INT96") {
    return timestamps(1e6, checked, (view, at) => (view.getInt32(at + 8, true) - JULIAN_DAY_OF_1970) * MILLIS_PER_DAY);
  }
  switch (annotation) {
    case undefined:
    case "NULL":
    case "INT_32":
    case "INT_64":
      return PLAIN[physical];
    case "UTF8":
    case "ENUM":
    case "JSON":
      return storedAs(/BYTE_ARRAY/, bytesAs(types.STRING));
    case "INT_8":
      return narrow(types.TINYINT, -128, 127);
    case "INT_16":
      return narrow(types.SMALLINT, -32_768, 32_767);
    case "UINT_8":
      return narrow(types.SMALLINT, 0, 255);
    case "UINT_16":
      return narrow(types.INT, 0, 65_535);
    case "UINT_32":
      return storedAs(/INT32/, {
        type: types.BIGINT,
        append: (to, { view }, at) => to.appendInt64(0, view.getInt32(at, true)),
      });
    case "UINT_64":
      return storedAs(/INT64/, {
        type: types.decimalType(20, 0),
        append: (to, { view }, at) => to.append(String(view.getBigUint64(at, true))),
      });
    case "DATE":
      return storedAs(/INT32/, {
        type: types.DATE,
        append: (to, { view }, at) => to.appendNumber(checked(view.getInt32(at, true) * MILLIS_PER_DAY)),
      });
    case "TIMESTAMP_MILLIS":
    case "TIMESTAMP_MICROS":
    case "TIMESTAMP_NANOS":
      return storedAs(
        /INT64/,
        timestamps(PER_MILLI[annotation], checked, () => 0),
      );
    case "DECIMAL":
      return storedAs(/INT|BYTE_ARRAY/, decimals(node, physical));
    default:
      throw unknownType(node, annotation);
  }
}

/** A value starts with a 64-bit count of units since `origin`, which is in milliseconds. */
function timestamps(
  perMilli: number,
  checked: (millis: number) => number,
  origin: (view: DataView, at: number) => number,
): LeafType {
  const divisor = BigInt(perMilli);
  return {
    type: types.TIMESTAMP,
    append(to, { view }, at) {
      const count = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
      let millis = Math.floor(count / perMilli);
      let rest = count - millis * perMilli;
      if (Math.abs(count) > 2 ** 52) {
        const exact = view.getBigInt64(at, true);
        const whole = divideRounding(exact, divisor, "floor");
        [millis, rest] = [Number(whole), Number(exact - whole * divisor)];
      }
      to.appendTimestamp(checked(origin(view, at) + millis), rest * (1e6 / perMilli));
    },
  };
}

function decimals(node: SchemaNode, physical: Physical): LeafType {
  const { precision = 0, scale = 0 } = node.decimal ?? {};
  if (precision > 38) throw unknownType(node, `DECIMAL(${precision},${scale})`);
  if (precision === 0 || scale > precision)
    throw new Malformed(`column ${node.path} is DECIMAL(${precision},${scale})`);
  const limit = 10n ** BigInt(precision);
  return {
    type: types.decimalType(precision, scale),
    append(to, { bytes, view }, start, end) {
      let unscaled: bigint;
      if (physical === "INT32") unscaled = BigInt(view.getInt32(start, true));
      else if (physical === "INT64") unscaled = view.getBigInt64(start, true);
      else unscaled = BigInt.asIntN(8 * (end - start), BigInt(`0x0${bytes.toString("hex", start, end)}`));
      if (unscaled >= limit || unscaled <= -limit)
        throw new Malformed(`column ${node.path} has a value of more than ${precision} digits`);
      to.append(formatDecimal({ unscaled, scale }));
    },
  };
}

export function unknownType({ path }: SchemaNode, annotation: string): UnsupportedError {
  return new UnsupportedError(
    `Column ${path} is Parquet's ${annotation}, which is not supported. Give a schema without it.`,
    { column: path },
  );
}
