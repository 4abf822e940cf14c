// The edge, where columns become JavaScript values.
import { TextReader } from "./text-reader.js";
import { timestampOf } from "./timestamp.js";
import { isNumeric } from "./types.js";
import { type Batch, isNull, type Value, type Vector } from "./vector.js";

export type ValueReader = (row: number) => Value;

/** Picks the conversion once for the whole vector. */
export function valueReader(vector: Vector): ValueReader {
  const read = presentReader(vector);
  return vector.validity === null ? read : (row) => (isNull(vector, row) ? null : read(row));
}

function presentReader(vector: Vector): ValueReader {
  const { type, values, offsets, nanos } = vector;
  const children = vector.children.map(valueReader);
  switch (type.kind) {
    case "void":
      return () => null;
    case "boolean":
      return (row) => values[row] !== 0;
    case "bigint": {
      const longs = longsOf(vector);
      return (row) => longs[row];
    }
    case "date":
      return (row) => new Date(values[row]);
    case "timestamp":
      return type.millis ? (row) => new Date(values[row]) : (row) => timestampOf(values[row], nanos[row]);
    case "string":
    case "decimal": {
      const text = new TextReader(vector);
      return (row) => text.read(row);
    }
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
      return objectReader(
        type.fields.map((field) => field.name),
        children,
      );
    default:
      return (row) => values[row];
  }
}

const longsOf = ({ values, length }: Vector): BigInt64Array =>
  new BigInt64Array(values.buffer, values.byteOffset, length);

type RowObject = Record<string, Value>;
type MakeRows = (start: number, end: number) => RowObject[];

/** How generated code reads a value: from `source`, which it knows as `$`. It may not be a null. */
interface Access {
  readonly source: unknown;
  readonly code: string;
}

function accessOf(vector: Vector): Access {
  const { type, values } = vector;
  if (type.kind === "string" || type.kind === "decimal") return { source: new TextReader(vector), code: "$.read(row)" };
  if (type.kind === "bigint") return { source: longsOf(vector), code: "$[row] /* bigint */" };
  if (type.kind === "boolean") return { source: values, code: "$[row] !== 0" };
  if (type.kind === "date" || (type.kind === "timestamp" && type.millis))
    return { source: values, code: "new Date($[row])" };
  // The comments give each class of array a loop of its own.
  if (isNumeric(type)) return { source: values, code: `$[row] /* ${type.kind} */` };
  return { source: presentReader(vector), code: "$(row)" };
}

const MOST_COMPILED = 256;
/** By their text, so that a service's next query of the same shape runs code that V8 has already optimised. */
const compiled = new Map<string, unknown>();

/** Undefined if the process forbids generated code. */
function compile<Made>(parameters: string, body: string): Made | undefined {
  if (!compiled.has(body)) {
    if (compiled.size === MOST_COMPILED) compiled.delete(compiled.keys().next().value as string);
    try {
      compiled.set(body, new Function(parameters, body));
    } catch {
      compiled.set(body, undefined);
    }
  }
  return compiled.get(body) as Made | undefined;
}

/** An object literal is several times faster than assigning by name. Names enter the code only as JSON strings. */
function literal(names: readonly string[], value: (position: number) => string): string {
  // A literal's plain `__proto__` key would set the prototype; a computed one makes a field.
  const key = (name: string): string => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name));
  return `{${names.map((name, i) => `${key(name)}: ${value(i)}`).join(",")}}`;
}

function objectReader(names: readonly string[], readers: readonly ValueReader[]): (row: number) => RowObject {
  const bind = names.map((_, i) => `const r${i} = readers[${i}];`).join("");
  const body = `${bind} return (row) => (${literal(names, (i) => `r${i}(row)`)});`;
  const make = compile<(readers: readonly ValueReader[]) => (row: number) => RowObject>("readers", body);
  return make?.(readers) ?? ((row) => Object.fromEntries(names.map((name, i) => [name, readers[i](row)])));
}

/** One loop for all the columns, with no call for a number. */
function rowMaker(names: readonly string[], { columns }: Batch): MakeRows {
  const accesses = columns.map(accessOf);
  const bind = names.map((_, i) => `const s${i} = sources[${i}], v${i} = columns[${i}].validity;`).join("");
  const value = (i: number): string =>
    `v${i} !== null && (v${i}[row >> 3] & (1 << (row & 7))) === 0 ? null : ${accesses[i].code.replace("$", `s${i}`)}`;
  const loop = compile<(sources: unknown[], vectors: readonly Vector[], start: number, end: number) => RowObject[]>(
    "sources, columns, start, end",
    `${bind} const rows = new Array(end - start);
    for (let row = start; row < end; row++) rows[row - start] = ${literal(names, value)};
    return rows;`,
  );
  const sources = accesses.map(({ source }) => source);
  if (loop !== undefined) return (start, end) => loop(sources, columns, start, end);
  const read = objectReader(names, columns.map(valueReader));
  return (start, end) => Array.from({ length: end - start }, (_, i) => read(start + i));
}

/** Returns a function that turns batches into plain objects with these keys. */
export function rowConverter(names: readonly string[]): (batch: Batch) => RowObject[] {
  return (batch) => rowMaker(names, batch)(0, batch.length);
}

/** Few enough that rows which are used and dropped die in the young generation, where that costs nothing. */
const CHUNK_ROWS = 1024;

/** As `rowConverter`, making a batch's rows some at a time, as they are asked for. */
export function rowChunker(names: readonly string[]): (batch: Batch) => Generator<RowObject[]> {
  return function* (batch) {
    const make = rowMaker(names, batch);
    for (let start = 0; start < batch.length; start += CHUNK_ROWS) {
      yield make(start, Math.min(start + CHUNK_ROWS, batch.length));
    }
  };
}

/** Rows as arrays, in column order. */
export function toTuples(batch: Batch): Value[][] {
  const readers = batch.columns.map(valueReader);
  return Array.from({ length: batch.length }, (_, row) => readers.map((read) => read(row)));
}
