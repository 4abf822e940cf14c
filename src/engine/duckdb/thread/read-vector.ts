// Copies DuckDB's vectors out, into memory of their own.
import { vectorOf } from "../../../columnar/builder.js";
import { MILLIS_PER_DAY, MOST_MILLIS } from "../../../columnar/calendar.js";
import { valueReader } from "../../../columnar/rows.js";
import { childTypes, type DataType, type DecimalType, STRING } from "../../../columnar/types.js";
import { NO_INTS, type NumberArray, type Vector } from "../../../columnar/vector.js";
import { copySlice } from "../../../common/bytes.js";
import { ValueError } from "../../../common/errors.js";
import { duckdb, entryVectors, LONGEST_INLINE, STRING_SIZE, TWO_TO_32 } from "./bindings.js";

/** Strings this close together are read at once. What lies between them is less than a page, and so is mapped. */
const LARGEST_GAP = 256;

const ARRAYS = {
  boolean: Uint8Array,
  tinyint: Int8Array,
  smallint: Int16Array,
  int: Int32Array,
  bigint: Int32Array,
  float: Float32Array,
  double: Float64Array,
};

/** Some rows of one of DuckDB's vectors. Its other rows, and its nulls, may hold anything, stray pointers too. */
class Selection {
  readonly validity: Uint8Array | null = null;

  /** @param rows each row's position among `size`, or -1 for a null; left out for all of them */
  constructor(
    readonly vector: duckdb.Vector,
    readonly size: number,
    readonly rows?: Int32Array,
  ) {
    const bits: Uint8Array | null = size === 0 ? null : duckdb.vector_get_validity(vector, (size + 7) >> 3);
    if (rows === undefined) this.validity = bits && new Uint8Array(bits);
    else if (bits !== null || rows.includes(-1)) {
      this.validity = new Uint8Array((rows.length + 7) >> 3);
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        if (row >= 0 && (bits === null || (bits[row >> 3] >> (row & 7)) & 1)) this.validity[i >> 3] |= 1 << (i & 7);
      }
    }
  }

  get length(): number {
    return this.rows?.length ?? this.size;
  }

  isValid(i: number): boolean {
    return this.validity === null || ((this.validity[i >> 3] >> (i & 7)) & 1) === 1;
  }

  /** The rows' fixed-width data, with zeros for nulls. */
  data(width: number): ArrayBuffer {
    const { rows, length } = this;
    const data = new Uint8Array(length * width);
    if (this.size === 0) return data.buffer;
    const source = duckdb.vector_get_data(this.vector, this.size * width);
    if (rows === undefined) data.set(source);
    for (let i = 0; i < length && (rows !== undefined || this.validity !== null); i++) {
      if (!this.isValid(i)) for (let b = i * width; b < (i + 1) * width; b++) data[b] = 0;
      else if (rows !== undefined) copySlice(source, rows[i] * width, (rows[i] + 1) * width, data, i * width);
    }
    return data.buffer;
  }
}

export function readVector(vector: duckdb.Vector, type: DataType, size: number, rows?: Int32Array): Vector {
  const selection = new Selection(vector, size, rows);
  const { length, validity } = selection;
  const empty: Vector = { type, length, validity, values: NO_INTS, offsets: NO_INTS, nanos: NO_INTS, children: [] };
  switch (type.kind) {
    case "void":
      return { ...empty, validity: new Uint8Array((length + 7) >> 3) };
    case "date":
    case "timestamp":
      return { ...empty, ...readInstants(selection, type.kind === "date" && !type.timeOfDay) };
    case "string":
    case "binary":
      return { ...empty, ...readBytes(selection) };
    case "decimal":
      return tidyDecimals({ ...empty, ...readBytes(selection) }, type);
    case "array":
    case "map":
      return { ...empty, ...readLists(selection, type) };
    case "struct": {
      const present = validity
        ? Int32Array.from({ length }, (_, i) => (selection.isValid(i) ? (rows?.[i] ?? i) : -1))
        : rows;
      const children = type.fields.map((field, i) =>
        readVector(duckdb.struct_vector_get_child(vector, i), field.type, size, present),
      );
      return { ...empty, children };
    }
    default: {
      const array: { new (buffer: ArrayBuffer): NumberArray; BYTES_PER_ELEMENT: number } = ARRAYS[type.kind];
      return { ...empty, values: new array(selection.data(type.kind === "bigint" ? 8 : array.BYTES_PER_ELEMENT)) };
    }
  }
}

function readInstants(selection: Selection, inDays: boolean): Pick<Vector, "values" | "nanos"> {
  const words = new Int32Array(selection.data(inDays ? 4 : 8));
  const values = new Float64Array(selection.length);
  const nanos = inDays ? NO_INTS : new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (inDays) values[i] = words[i] * MILLIS_PER_DAY;
    else {
      // Long division, since the microseconds may have more than 53 bits.
      const high = Math.floor(words[2 * i + 1] / 1000);
      const low = (words[2 * i + 1] - high * 1000) * TWO_TO_32 + (words[2 * i] >>> 0);
      const millis = Math.floor(low / 1000);
      values[i] = high * TWO_TO_32 + millis;
      nanos[i] = (low - millis * 1000) * 1000;
    }
    if (Math.abs(values[i]) > MOST_MILLIS) {
      throw new ValueError(`[DATETIME_OVERFLOW] A Date cannot hold the result, ${values[i]} ms from 1970.`);
    }
  }
  return { values, nanos };
}

function readBytes(selection: Selection): Pick<Vector, "values" | "offsets"> {
  const { length } = selection;
  const buffer = selection.data(STRING_SIZE);
  const words = new Uint32Array(buffer);
  const inline = new Uint8Array(buffer);
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) offsets[i + 1] = offsets[i] + words[4 * i];
  const values = new Uint8Array(offsets[length]);
  // Long strings mostly lie one after another, so that a run of them takes one native call.
  let run: Uint8Array = inline;
  let runStart = 0;
  let runRows = 0;
  for (let i = 0; i < length; i++) {
    const size = words[4 * i];
    if (size <= LONGEST_INLINE) {
      copySlice(inline, STRING_SIZE * i + 4, STRING_SIZE * i + 4 + size, values, offsets[i]);
      continue;
    }
    if (i >= runRows) {
      runStart = words[4 * i + 2];
      let end = runStart + size;
      for (runRows = i + 1; runRows < length; runRows++) {
        if (words[4 * runRows] <= LONGEST_INLINE) continue;
        const next = words[4 * runRows + 2];
        if (words[4 * runRows + 3] !== words[4 * i + 3] || next < runStart || next > end + LARGEST_GAP) break;
        end = Math.max(end, next + words[4 * runRows]);
      }
      run = duckdb.get_data_from_pointer(buffer, STRING_SIZE * i + 8, end - runStart);
    }
    const from = words[4 * i + 2] - runStart;
    copySlice(run, from, from + size, values, offsets[i]);
  }
  return { values, offsets };
}

/** DuckDB prints no zero before the point where the type has no whole digits, and pads a floating decimal. */
function tidyDecimals(vector: Vector, type: DecimalType): Vector {
  if (!type.floating && type.precision > type.scale) return vector;
  const read = valueReader({ ...vector, type: STRING });
  const tidy = (text: string): string => (type.floating ? text.replace(/\.?0+$/, "") : text.replace(/^(-?)\./, "$10."));
  return vectorOf(
    type,
    Array.from({ length: vector.length }, (_, row) => read(row)).map((text) => text && tidy(text as string)),
  );
}

function readLists(selection: Selection, type: DataType): Pick<Vector, "offsets" | "children"> {
  const { length, vector } = selection;
  const words = new Uint32Array(selection.data(16));
  const offsets = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) offsets[i + 1] = offsets[i] + words[4 * i + 2];
  const rows = new Int32Array(offsets[length]);
  for (let i = 0; i < length; i++)
    for (let at = offsets[i]; at < offsets[i + 1]; at++) rows[at] = words[4 * i] + at - offsets[i];
  const size = duckdb.list_vector_get_size(vector);
  const types = childTypes(type);
  return {
    offsets,
    children: entryVectors(vector, type).map((entries, i) => readVector(entries, types[i], size, rows)),
  };
}
