import { ByteWriter } from "../common/byte-writer.js";
import { nanosOfMilli } from "./timestamp.js";
import { childTypes, type DataType } from "./types.js";
import { type Batch, isNull, NO_INTS, type NumberArray, type Value, type Vector } from "./vector.js";

const scratch64 = new BigInt64Array(1);
const scratchWords = new Int32Array(scratch64.buffer);

/** Builds vectors of one type. Each `append` method serves the layouts that it names, and checks nothing. */
export class VectorBuilder {
  length = 0;
  /** The bytes of a string, binary or decimal. Write a value here, then call `endBytes`. */
  data!: ByteWriter;
  /** After `reserve`, a hot loop may write to these and advance `length` itself. */
  values: NumberArray = NO_INTS;
  offsets = NO_INTS;
  readonly children: readonly VectorBuilder[];
  private validity: Uint8Array | null = null;
  private nanos = NO_INTS;
  private readonly hasBytes: boolean;
  private readonly hasOffsets: boolean;

  constructor(
    readonly type: DataType,
    private capacity = 64,
  ) {
    this.hasBytes = type.kind === "string" || type.kind === "binary" || type.kind === "decimal";
    this.hasOffsets = this.hasBytes || type.kind === "array" || type.kind === "map";
    this.children = childTypes(type).map((child) => new VectorBuilder(child, capacity));
    this.reset(capacity, this.hasBytes ? capacity * 8 : 0);
  }

  /** Makes room for so many more values. */
  reserve(count: number): void {
    while (this.length + count > this.capacity) this.grow();
  }

  appendNull(): void {
    const row = this.nextRow();
    this.validity ??= new Uint8Array((this.capacity + 7) >> 3).fill(0xff);
    this.validity[row >> 3] &= ~(1 << (row & 7));
    if (this.hasOffsets) this.offsets[row + 1] = this.offsets[row];
    else if (this.type.kind === "struct") for (const child of this.children) child.appendNull();
  }

  /** A boolean (0 or 1), a number of up to 32 bits, a double, or a date's milliseconds. */
  appendNumber(value: number): void {
    const row = this.nextRow();
    this.values[row] = value;
  }

  appendInt64(high: number, low: number): void {
    const row = this.nextRow();
    this.values[2 * row] = low;
    this.values[2 * row + 1] = high;
  }

  appendTimestamp(millis: number, nanosOfMilli: number): void {
    const row = this.nextRow();
    this.values[row] = millis;
    this.nanos[row] = nanosOfMilli;
  }

  appendBytes(source: Uint8Array, start: number, end: number): void {
    this.data.slice(source, start, end);
    this.endBytes();
  }

  /** Makes a value of what was written to `data` since the last one. */
  endBytes(): void {
    const row = this.nextRow();
    this.offsets[row + 1] = this.data.length;
  }

  /** Makes an array, map or struct of what was appended to `children` since the last one. */
  endNested(): void {
    const row = this.nextRow();
    if (this.hasOffsets) this.offsets[row + 1] = this.children[0].length;
  }

  /** Appends a value that is already of this type, as `coerceValue` leaves it. */
  append(value: Value): void {
    const { type, children } = this;
    if (value === null) this.appendNull();
    else if (typeof value === "number" || typeof value === "boolean") this.appendNumber(Number(value));
    else if (typeof value === "string") {
      this.data.text(value);
      this.endBytes();
    } else if (typeof value === "bigint") {
      scratch64[0] = value;
      this.appendInt64(scratchWords[1], scratchWords[0]);
    } else if (value instanceof Date) {
      if (type.kind === "date") this.appendNumber(value.getTime());
      else this.appendTimestamp(value.getTime(), nanosOfMilli(value));
    } else if (value instanceof Uint8Array) this.appendBytes(value, 0, value.length);
    else {
      if (Array.isArray(value)) for (const element of value) children[0].append(element);
      else if (value instanceof Map) {
        for (const [key, entry] of value) {
          children[0].append(key);
          children[1].append(entry);
        }
      } else if (type.kind === "struct") {
        for (const [i, field] of type.fields.entries()) children[i].append(value[field.name]);
      }
      this.endNested();
    }
  }

  /** Copies one row of a vector with the same layout. */
  appendFrom(source: Vector, row: number): void {
    const { kind } = this.type;
    const { values, offsets } = source;
    if (isNull(source, row)) this.appendNull();
    else if (this.hasBytes) this.appendBytes(values as Uint8Array, offsets[row], offsets[row + 1]);
    else if (kind === "bigint") this.appendInt64(values[2 * row + 1], values[2 * row]);
    else if (kind === "timestamp") this.appendTimestamp(values[row], source.nanos[row]);
    else if (kind === "struct" || this.hasOffsets) {
      const start = this.hasOffsets ? offsets[row] : row;
      const end = this.hasOffsets ? offsets[row + 1] : row + 1;
      for (let c = 0; c < this.children.length; c++) {
        for (let i = start; i < end; i++) this.children[c].appendFrom(source.children[c], i);
      }
      this.endNested();
    } else this.appendNumber(values[row]);
  }

  /** The bytes held for values of variable size, to tell when a batch is heavy enough. */
  get dataSize(): number {
    let size = this.data.length;
    for (const child of this.children) size += child.length * 8 + child.dataSize;
    return size;
  }

  /** Hands the vector over, with memory of its own, and starts the next. */
  finish(): Vector {
    const { type, length, validity, offsets, nanos } = this;
    const values = this.hasBytes ? this.data.view() : this.values;
    const children = this.children.map((child) => child.finish());
    // The next vector is likely to be about as large as this one.
    this.reset(length + (length >> 4), this.data.length + (this.data.length >> 4));
    return { type, length, validity, values, offsets, nanos, children };
  }

  private nextRow(): number {
    if (this.length === this.capacity) this.grow();
    return this.length++;
  }

  private reset(capacity: number, dataCapacity: number): void {
    this.length = 0;
    this.validity = null;
    this.data = new ByteWriter(dataCapacity);
    this.allocate(Math.max(capacity, 8));
  }

  private allocate(capacity: number): void {
    this.capacity = capacity;
    this.values = allocateValues(this.type, capacity);
    if (this.hasOffsets) this.offsets = new Int32Array(capacity + 1);
    if (this.type.kind === "timestamp") this.nanos = new Int32Array(capacity);
  }

  private grow(): void {
    const { validity, values, offsets, nanos } = this;
    this.allocate(this.capacity * 2);
    this.values.set(values);
    this.offsets.set(offsets);
    this.nanos.set(nanos);
    if (validity !== null) {
      this.validity = new Uint8Array((this.capacity + 7) >> 3).fill(0xff);
      this.validity.set(validity);
    }
  }
}

function allocateValues({ kind }: DataType, capacity: number): NumberArray {
  switch (kind) {
    case "boolean":
      return new Uint8Array(capacity);
    case "tinyint":
      return new Int8Array(capacity);
    case "smallint":
      return new Int16Array(capacity);
    case "int":
      return new Int32Array(capacity);
    case "bigint":
      return new Int32Array(2 * capacity);
    case "float":
      return new Float32Array(capacity);
    case "double":
    case "date":
    case "timestamp":
      return new Float64Array(capacity);
    default:
      return NO_INTS;
  }
}

/** A vector of values that are already of `type`. */
export function vectorOf(type: DataType, values: readonly Value[]): Vector {
  const builder = new VectorBuilder(type, values.length);
  for (const value of values) builder.append(value);
  return builder.finish();
}

/** A batch of rows whose values are already of `types`. */
export function batchOf(types: readonly DataType[], rows: readonly (readonly Value[])[]): Batch {
  const columns = types.map((type, c) => {
    const builder = new VectorBuilder(type, rows.length);
    for (const row of rows) builder.append(row[c]);
    return builder.finish();
  });
  return { length: rows.length, columns };
}
