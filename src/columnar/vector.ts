import type { DataType } from "./types.js";

/** The `offsets` or `nanos` of a vector whose type has none. */
export const NO_INTS: Int32Array = new Int32Array(0);

export type NumberArray = Uint8Array | Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/**
 * One column of a batch: plain data that a structured clone keeps. Arrays may be longer than `length`.
 *
 * | Type | Layout |
 * |---|---|
 * | boolean | `values`: Uint8Array, a byte each |
 * | tinyint, smallint, int, float, double | `values`: the typed array of that width |
 * | bigint | `values`: Int32Array, low word then high word. These are Arrow's bytes, and need no BigInt to read |
 * | date | `values`: Float64Array of milliseconds since 1970, UTC |
 * | timestamp | the same, and `nanos` beyond the millisecond. No Arrow unit has Phoenix's range and precision |
 * | string, binary | `offsets` into `values`: Uint8Array |
 * | decimal | as a string: the exact text that the user gets, so that a floating scale loses nothing |
 * | array, map | `offsets` into `children`: the elements, or the keys and the values |
 * | struct | `children`, one for each field |
 */
export interface Vector {
  readonly type: DataType;
  readonly length: number;
  /** Arrow's bitmap, in which a null is a 0 bit. It is null when no value is. */
  readonly validity: Uint8Array | null;
  readonly values: NumberArray;
  readonly offsets: Int32Array;
  readonly nanos: Int32Array;
  readonly children: readonly Vector[];
}

/** Rows, by column. A batch with no columns still counts rows. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Vector[];
  /** For the partial rows of an aggregate: how many rows of the table they stand for. */
  readonly sourceRows?: number;
}

/** A value as the user sees it. A struct is a plain object, and a map a `Map`. */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | Uint8Array
  | Value[]
  | Map<Value, Value>
  | { [field: string]: Value };

export function isNull({ validity }: Vector, row: number): boolean {
  return validity !== null && (validity[row >> 3] & (1 << (row & 7))) === 0;
}

/** The memory of a batch, to move it to another thread without a copy. The batch must own all of it. */
export function buffersOf(batch: Batch): ArrayBuffer[] {
  const buffers = new Set<ArrayBuffer>();
  const visit = (vector: Vector): void => {
    for (const array of [vector.validity, vector.values, vector.offsets, vector.nanos]) {
      if (array !== null && array.byteLength > 0) buffers.add(array.buffer as ArrayBuffer);
    }
    vector.children.forEach(visit);
  };
  batch.columns.forEach(visit);
  return [...buffers];
}

export function byteSize(batch: Batch): number {
  return buffersOf(batch).reduce((size, buffer) => size + buffer.byteLength, 0);
}

/** The size of a batch's values, without their offsets, null marks and spare room. */
export function valueBytes({ columns }: Pick<Batch, "columns">): number {
  let size = 0;
  for (const { type, length, values, offsets, children } of columns) {
    if (children.length > 0) size += valueBytes({ columns: children });
    else if (offsets.length > 0) size += offsets[length] - offsets[0];
    else size += length * (type.kind === "bigint" ? 8 : values.BYTES_PER_ELEMENT);
  }
  return size;
}
