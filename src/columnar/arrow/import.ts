// Arrow that other programs wrote, in any of the layouts that it has for one kind of value.
import { isUtf8 } from "node:buffer";
import * as arrow from "@uwdata/flechette";
import { CorruptDataError, PhoenixFramesError, UnsupportedError } from "../../common/errors.js";
import { VectorBuilder } from "../builder.js";
import { coerceValue } from "../coerce.js";
import { formatDecimal } from "../decimal.js";
import { timestampOf } from "../timestamp.js";
import * as types from "../types.js";
import type { Batch, Vector } from "../vector.js";
import { toVector } from "./decode.js";
import type { ArrowArray } from "./schema.js";

const { Type, TimeUnit } = arrow;

type Source = arrow.Batch<unknown>;
type Reader = (row: number) => unknown;

const OPTIONS = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };
const INTEGERS = [types.TINYINT, types.SMALLINT, types.INT, types.BIGINT, types.decimalType(20, 0)];
const NANOS_IN_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const MOST_DIGITS = 38;

/** Reads an IPC stream or file. The batches may share its memory, which must be aligned to 8 bytes. */
export function importArrow(bytes: Uint8Array): { fields: types.Field[]; batches: Batch[] } {
  try {
    const { schema, children } = arrow.tableFromIPC(bytes, OPTIONS);
    if (schema.fields.length === 0) throw new Error("it has no columns");
    const fields = schema.fields.map(({ name, type, nullable }, c) => ({
      name,
      type: typeOf(type, name),
      // Writers do not check the flag, and the optimiser relies on it.
      nullable: nullable || children[c].nullCount > 0 || !isPlain(type),
    }));
    const batches = children[0].data.map(({ length }, b) => ({
      length,
      columns: fields.map((field, c) => vectorFrom(children[c].data[b], length, field)),
    }));
    return { fields, batches: batches.filter(({ length }) => length > 0) };
  } catch (cause) {
    if (cause instanceof PhoenixFramesError) throw cause;
    const { message } = cause as Error;
    if (message.includes("compression codec")) {
      throw new UnsupportedError("Compressed Arrow is not supported. Write it uncompressed.", { cause });
    }
    throw new CorruptDataError(`The bytes are no whole Arrow IPC stream or file: ${message}`, { cause });
  }
}

/** Whether the array's own bitmap tells all its nulls. */
function isPlain({ typeId }: arrow.DataType): boolean {
  return typeId !== Type.Dictionary && typeId !== Type.RunEndEncoded;
}

function typeOf(type: arrow.DataType, column: string): types.DataType {
  switch (type.typeId) {
    case Type.Null:
      return types.VOID;
    case Type.Bool:
      return types.BOOLEAN;
    case Type.Int:
      return INTEGERS[Math.log2(type.bitWidth / 8) + (type.signed ? 0 : 1)];
    case Type.Float:
      return type.precision === arrow.Precision.DOUBLE ? types.DOUBLE : types.FLOAT;
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return types.STRING;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return types.BINARY;
    case Type.Decimal:
      if (type.precision > MOST_DIGITS || type.scale < 0 || type.scale > type.precision) break;
      return types.decimalType(type.precision, type.scale);
    case Type.Date:
      return type.unit === arrow.DateUnit.DAY ? types.DATE : { kind: "date", timeOfDay: true };
    case Type.Timestamp:
      return type.unit > TimeUnit.MILLISECOND ? types.TIMESTAMP : { kind: "timestamp", millis: true };
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList:
      return types.arrayType(typeOf(type.children[0].type, column));
    case Type.Map: {
      const [key, value] = (type.children[0].type as arrow.StructType).children.map((one) => typeOf(one.type, column));
      return { kind: "map", key, value };
    }
    case Type.Struct: {
      const fields = type.children.map((one) => ({ name: one.name, type: typeOf(one.type, column), nullable: true }));
      if (new Set(fields.map(({ name }) => name)).size < fields.length) break;
      return { kind: "struct", fields };
    }
    case Type.Dictionary:
      return typeOf(type.dictionary, column);
    case Type.RunEndEncoded:
      return typeOf(type.children[1].type, column);
  }
  const kind = Object.entries(Type).find(([, id]) => id === type.typeId)?.[0];
  const size = type.typeId === Type.Decimal ? `(${type.precision},${type.scale})` : "";
  throw new UnsupportedError(
    `Column ${column} has Arrow's type ${kind}${size}, which no DataFrame holds. Cast it to a number or a string first.`,
  );
}

function vectorFrom(array: Source, length: number, { name, type }: types.Field): Vector {
  if (array.length !== length) throw new Error(`column ${name} has ${array.length} of a batch's ${length} rows`);
  if (length > 0 && isOurLayout(array)) return toVector(array as unknown as ArrowArray, type, name);
  const read = readerOf(array);
  const builder = new VectorBuilder(type, length);
  for (let row = 0; row < length; row++) builder.append(coerceValue(read(row), type, name));
  return builder.finish();
}

/** Whether the buffers are whole, and can be taken as they are. */
function isOurLayout(array: Source): boolean {
  const { type, length, values, offsets, validity, nullCount } = array as unknown as ArrowArray;
  if (nullCount > 0 && validity?.length < length / 8) throw new Error("a bitmap of nulls is too short");
  switch (type.typeId) {
    case Type.Int:
    case Type.Float:
    case Type.Timestamp:
    case Type.Date:
      if ((values as Int32Array).length < length) throw new Error("a buffer of values is too short");
      if (type.typeId === Type.Int) return type.signed;
      if (type.typeId === Type.Float) return type.precision !== arrow.Precision.HALF;
      return type.unit === (type.typeId === Type.Date ? arrow.DateUnit.DAY : TimeUnit.MICROSECOND);
    case Type.Utf8:
    case Type.Binary: {
      const bytes = values as Uint8Array;
      for (let row = 0; row < length; row++) {
        if (!(offsets[row] <= offsets[row + 1] && offsets[row + 1] <= bytes.length)) throw new Error("a bad offset");
      }
      if (type.typeId === Type.Utf8 && !isUtf8(bytes.subarray(offsets[0], offsets[length]))) {
        throw new Error("a string is not UTF-8");
      }
      return offsets[0] === 0;
    }
    default:
      return false;
  }
}

/** Gives values that `coerceValue` takes. */
function readerOf(array: Source): Reader {
  const convert = converterOf(array.type);
  return (row) => convert(array.at(row));
}

/** From the value that Flechette gives for a type. */
function converterOf(type: arrow.DataType): (value: unknown) => unknown {
  const convert = presentConverter(type);
  return (value) => {
    if (value === undefined) throw new Error("a value lies outside its buffer");
    return value === null ? null : convert(value as never);
  };
}

function presentConverter(type: arrow.DataType): (value: never) => unknown {
  switch (type.typeId) {
    case Type.Decimal:
      return (unscaled: bigint | number) => formatDecimal({ unscaled: BigInt(unscaled), scale: type.scale });
    case Type.Date:
      return (millis: number) => new Date(millis);
    case Type.Timestamp:
      return (count: bigint) => {
        const nanos = count * NANOS_IN_UNIT[type.unit];
        const rest = ((nanos % 1_000_000n) + 1_000_000n) % 1_000_000n;
        return timestampOf(Number((nanos - rest) / 1_000_000n), Number(rest));
      };
    case Type.List:
    case Type.LargeList:
    case Type.ListView:
    case Type.LargeListView:
    case Type.FixedSizeList: {
      const element = converterOf(type.children[0].type);
      return (list: ArrayLike<unknown>) => Array.from(list, element);
    }
    case Type.Map: {
      const [key, value] = (type.children[0].type as arrow.StructType).children.map((one) => converterOf(one.type));
      return (entries: [unknown, unknown][]) => new Map(entries.map(([k, v]) => [key(k), value(v)]));
    }
    case Type.Struct: {
      const fields = type.children.map((one) => converterOf(one.type));
      return (struct: Record<string, unknown>) => type.children.map(({ name }, i) => fields[i](struct[name]));
    }
    case Type.Dictionary:
      return converterOf(type.dictionary);
    case Type.RunEndEncoded:
      return converterOf(type.children[1].type);
    default:
      return (value) => value;
  }
}
