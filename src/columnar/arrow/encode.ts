import * as arrow from "@uwdata/flechette";
import { NO_BYTES } from "../../common/bytes.js";
import { badValue } from "../coerce.js";
import { valueReader } from "../rows.js";
import { timestampOf } from "../timestamp.js";
import { typeName } from "../types.js";
import { isNull, NO_INTS, type Vector } from "../vector.js";
import { writeDecimal128 } from "./decimal128.js";
import { type ArrowArray, arrowStream, wireFields } from "./schema.js";

const DAY = 86_400_000;
const WORD = 2 ** 32;

/** An Arrow stream of one batch. A value that Spark's type cannot hold is an error, which calls its column by `names`. */
export function encodeArrow(columns: readonly Vector[], names: readonly string[]): Uint8Array {
  const fields = wireFields(columns.map(({ type }) => type));
  return arrowStream(fields, [columns.map((vector, i) => toArray(vector, fields[i].type, names[i]))]);
}

/** `target` is what `arrowType` gave for the vector's type. */
export function toArray(vector: Vector, target: arrow.DataType, column: string): ArrowArray {
  const { length, type } = vector;
  const nullCount = type.kind === "void" ? length : countNulls(vector);
  const array: ArrowArray = {
    type: target,
    length,
    nullCount,
    validity: nullCount > 0 && vector.validity !== null ? vector.validity.subarray(0, (length + 7) >> 3) : NO_BYTES,
    values:
      target.typeId === arrow.Type.Timestamp && target.unit !== arrow.TimeUnit.MICROSECOND
        ? toTicks(vector, target.unit === arrow.TimeUnit.NANOSECOND, column)
        : toValues(vector, column),
    offsets: vector.offsets.length > 0 ? vector.offsets.subarray(0, length + 1) : new Int32Array(1),
    children: [],
  };
  const childLength = type.kind === "struct" ? length : array.offsets[length];
  const parent = (target.typeId === arrow.Type.Map ? target.children[0].type : target) as arrow.StructType;
  const children = vector.children.map((child, i) =>
    toArray({ ...child, length: childLength }, parent.children[i].type, column),
  );
  if (type.kind !== "map") return { ...array, children };
  const entries = { ...array, length: childLength, nullCount: 0, validity: NO_BYTES, children };
  return { ...array, children: [entries] };
}

function countNulls(vector: Vector): number {
  let count = 0;
  if (vector.validity !== null) for (let row = 0; row < vector.length; row++) if (isNull(vector, row)) count++;
  return count;
}

/** Instants as milliseconds, or nanoseconds, from 1970. */
function toTicks(vector: Vector, inNanos: boolean, column: string): BigInt64Array {
  const { length, values, nanos } = vector;
  const ticks = new BigInt64Array(length);
  for (let row = 0; row < length; row++) {
    if (isNull(vector, row)) continue;
    const count = inNanos ? BigInt(values[row]) * 1_000_000n + BigInt(nanos[row]) : BigInt(values[row]);
    ticks[row] = count;
    if (ticks[row] === count) continue;
    const reason = "the column needs nanoseconds, in which Arrow reaches from 1677 to 2262; cast it to string";
    throw badValue(column, "timestamp", valueReader(vector)(row), reason);
  }
  return ticks;
}

function toValues(vector: Vector, column: string): ArrayBufferView {
  const { type, length, values, offsets } = vector;
  const misfit = (value: unknown, reason: string): Error => badValue(column, typeName(type), value, reason);
  switch (type.kind) {
    case "void":
    case "array":
    case "map":
    case "struct":
      return NO_INTS;
    case "boolean": {
      const bits = new Uint8Array((length + 7) >> 3);
      for (let row = 0; row < length; row++) if (values[row] !== 0) bits[row >> 3] |= 1 << (row & 7);
      return bits;
    }
    case "bigint":
      return values.subarray(0, 2 * length);
    case "string":
    case "binary":
      return values.subarray(0, offsets[length] ?? 0);
    case "decimal": {
      const words = new Int32Array(4 * length);
      for (let row = 0; row < length; row++) {
        if (
          isNull(vector, row) ||
          writeDecimal128(values as Uint8Array, offsets[row], offsets[row + 1], type, words, row)
        )
          continue;
        throw misfit(valueReader(vector)(row), "that precision and scale would round it");
      }
      return words;
    }
    case "date": {
      const days = new Int32Array(length);
      for (let row = 0; row < length; row++) {
        days[row] = values[row] / DAY;
        if (days[row] * DAY === values[row] || isNull(vector, row)) continue;
        throw misfit(new Date(values[row]), "Spark's date has no time of day; read with the option dateAsTimestamp");
      }
      return days;
    }
    case "timestamp": {
      const words = new Int32Array(2 * length);
      const longs = new BigInt64Array(words.buffer);
      for (let row = 0; row < length; row++) {
        if (isNull(vector, row)) continue;
        const nanos = vector.nanos[row];
        if (nanos % 1000 !== 0)
          throw misfit(timestampOf(values[row], nanos), "Spark's timestamp keeps only microseconds");
        const micros = values[row] * 1000 + nanos / 1000;
        if (Math.abs(micros) < 2 ** 52) {
          words[2 * row] = micros;
          words[2 * row + 1] = Math.floor(micros / WORD);
        } else longs[row] = BigInt(values[row]) * 1000n + BigInt(nanos / 1000);
      }
      return words;
    }
    default:
      return values.subarray(0, length);
  }
}
