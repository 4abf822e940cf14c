import { tableFromIPC } from "@uwdata/flechette";
import { ValueError } from "../../common/errors.js";
import { VectorBuilder } from "../builder.js";
import { MOST_MILLIS } from "../calendar.js";
import { childTypes, type DataType } from "../types.js";
import { isNull, NO_INTS, type NumberArray, type Vector } from "../vector.js";
import { readDecimal128 } from "./decimal128.js";
import { type ArrowArray, arrowStream, wireFields } from "./schema.js";

const DAY = 86_400_000;
const WORD = 2 ** 32;

/** Returns a function that reads one record batch of these types, as Spark sends it: without a schema. */
export function arrowDecoder(types: readonly DataType[], names: readonly string[]): (message: Uint8Array) => Vector[] {
  const schema = arrowStream(wireFields(types));
  return (message) => {
    const table = tableFromIPC([schema, message], { useBigInt: true, useDecimalInt: true });
    return table.children.map(({ data: [array] }, i) =>
      array ? toVector(array as unknown as ArrowArray, types[i], names[i]) : new VectorBuilder(types[i], 0).finish(),
    );
  };
}

/** The array must be of `arrowType(type)`. */
export function toVector(array: ArrowArray, type: DataType, column: string): Vector {
  const { length, values } = array;
  const children = type.kind === "map" ? array.children[0].children : array.children;
  const vector: Vector = {
    type,
    length,
    validity: array.nullCount > 0 ? (array.validity ?? new Uint8Array((length + 7) >> 3)) : null,
    values: (values as NumberArray | undefined) ?? NO_INTS,
    offsets: array.offsets?.length === 0 ? new Int32Array(1) : (array.offsets ?? NO_INTS),
    nanos: NO_INTS,
    children: childTypes(type).map((child, i) => toVector(children[i], child, column)),
  };
  const checked = (millis: number, row: number): number => {
    if (Math.abs(millis) <= MOST_MILLIS || isNull(vector, row)) return millis;
    throw new ValueError(`Column ${column} holds a ${type.kind} ${millis} ms from 1970, which is beyond any Date.`);
  };
  switch (type.kind) {
    case "boolean": {
      const bytes = new Uint8Array(length);
      for (let row = 0; row < length; row++) bytes[row] = (vector.values[row >> 3] >> (row & 7)) & 1;
      return { ...vector, values: bytes };
    }
    case "bigint":
      return { ...vector, values: new Int32Array(values.buffer, values.byteOffset, 2 * length) };
    case "decimal": {
      const longs = new BigUint64Array(values.buffer, values.byteOffset, 2 * length);
      const builder = new VectorBuilder(type, length);
      for (let row = 0; row < length; row++)
        builder.append(isNull(vector, row) ? null : readDecimal128(longs, row, type.scale));
      return builder.finish();
    }
    case "date": {
      const millis = new Float64Array(length);
      for (let row = 0; row < length; row++) millis[row] = checked(vector.values[row] * DAY, row);
      return { ...vector, values: millis };
    }
    case "timestamp": {
      const words = new Int32Array(values.buffer, values.byteOffset, 2 * length);
      const millis = new Float64Array(length);
      const nanos = new Int32Array(length);
      for (let row = 0; row < length; row++) {
        // Long division by 1000, a word at a time, stays within a double's whole numbers.
        const high = Math.floor(words[2 * row + 1] / 1000);
        const rest = (words[2 * row + 1] - high * 1000) * WORD + (words[2 * row] >>> 0);
        const low = Math.floor(rest / 1000);
        millis[row] = checked(high * WORD + low, row);
        nanos[row] = (rest - low * 1000) * 1000;
      }
      return { ...vector, values: millis, nanos };
    }
    default:
      return vector;
  }
}
