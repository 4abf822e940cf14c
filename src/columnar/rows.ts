// The edge, where columns become JavaScript values.
import { isAscii } from "node:buffer";
import { asBuffer } from "../common/bytes.js";
import { timestampOf } from "./timestamp.js";
import { type Batch, isNull, type Value, type Vector } from "./vector.js";

export type ValueReader = (row: number) => Value;

/** Picks the conversion once for the whole vector. */
export function valueReader(vector: Vector): ValueReader {
  const read = presentReader(vector);
  return vector.validity === null ? read : (row) => (isNull(vector, row) ? null : read(row));
}

function presentReader(vector: Vector): ValueReader {
  const { type, values, offsets, nanos, length } = vector;
  const children = vector.children.map(valueReader);
  switch (type.kind) {
    case "void":
      return () => null;
    case "boolean":
      return (row) => values[row] !== 0;
    case "bigint": {
      const longs = new BigInt64Array(values.buffer, values.byteOffset, length);
      return (row) => longs[row];
    }
    case "date":
      return (row) => new Date(values[row]);
    case "timestamp":
      return type.millis ? (row) => new Date(values[row]) : (row) => timestampOf(values[row], nanos[row]);
    case "string":
    case "decimal":
      return textReader(vector);
    case "binary":
      return (row) => new Uint8Array(values.subarray(offsets[row], offsets[row + 1]));
    case "array":
      return (row) => {
        const elements: Value[] = [];
        for (let i = offsets[row]; i < offsets[row + 1]; i++) elements.push(children[0](i));
        return elements;
      };
    case "map":
      return (row) => {
        const entries = new Map<Value, Value>();
        for (let i = offsets[row]; i < offsets[row + 1]; i++) entries.set(children[0](i), children[1](i));
        return entries;
      };
    case "struct":
      return objectMaker(type.fields.map((field) => field.name))(children);
    default:
      return (row) => values[row];
  }
}

/** V8 keeps a whole string alive for as long as a slice of it lives, so text is decoded in pieces of this size. */
const TEXT_WINDOW = 4096;

function textReader({ values, offsets, length }: Vector): ValueReader {
  const bytes = asBuffer(values as Uint8Array).subarray(0, offsets[length]);
  if (!isAscii(bytes)) return (row) => bytes.toString("utf8", offsets[row], offsets[row + 1]);
  let window = "";
  let windowStart = 0;
  return (row) => {
    const start = offsets[row];
    const end = offsets[row + 1];
    if (start < windowStart || end > windowStart + window.length) {
      windowStart = start;
      window = bytes.toString("latin1", start, Math.max(end, start + TEXT_WINDOW));
    }
    return window.substring(start - windowStart, end - windowStart);
  };
}

type ObjectMaker = (readers: readonly ValueReader[]) => (row: number) => Record<string, Value>;

/** An object literal is several times faster than assigning by name. Names enter the code only as JSON strings. */
function objectMaker(names: readonly string[]): ObjectMaker {
  // A literal's plain `__proto__` key would set the prototype; a computed one makes a field.
  const key = (name: string): string => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name));
  const bind = names.map((_, i) => `const r${i} = readers[${i}];`).join("");
  const fields = names.map((name, i) => `${key(name)}: r${i}(row)`).join(",");
  try {
    return new Function("readers", `${bind} return (row) => ({${fields}});`) as ObjectMaker;
  } catch {
    // The process forbids generated code.
    return (readers) => (row) => Object.fromEntries(names.map((name, i) => [name, readers[i](row)]));
  }
}

/** Returns a function that turns batches into plain objects with these keys. Make it once for a result. */
export function rowConverter(names: readonly string[]): (batch: Batch) => Record<string, Value>[] {
  const maker = objectMaker(names);
  return (batch) => makeRows(maker(batch.columns.map(valueReader)), 0, batch.length);
}

/** Few enough that rows which are used and dropped die in the young generation, where that costs nothing. */
const CHUNK_ROWS = 1024;

/** As `rowConverter`, making a batch's rows some at a time, as they are asked for. */
export function rowChunker(names: readonly string[]): (batch: Batch) => Generator<Record<string, Value>[]> {
  const maker = objectMaker(names);
  return function* (batch) {
    const make = maker(batch.columns.map(valueReader));
    for (let start = 0; start < batch.length; start += CHUNK_ROWS) {
      yield makeRows(make, start, Math.min(start + CHUNK_ROWS, batch.length));
    }
  };
}

function makeRows<Row>(make: (row: number) => Row, start: number, end: number): Row[] {
  const rows = new Array<Row>(end - start);
  for (let row = start; row < end; row++) rows[row - start] = make(row);
  return rows;
}

/** Rows as arrays, in column order. */
export function toTuples(batch: Batch): Value[][] {
  const readers = batch.columns.map(valueReader);
  return Array.from({ length: batch.length }, (_, row) => readers.map((read) => read(row)));
}
