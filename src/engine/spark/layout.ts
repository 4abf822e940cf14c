import { arrowDecoder } from "../../columnar/arrow/decode.js";
import { encodeArrow } from "../../columnar/arrow/encode.js";
import { type DataType, TIMESTAMP, VOID } from "../../columnar/types.js";
import { type Batch, NO_INTS, type Vector } from "../../columnar/vector.js";
import { hasTimeOfDay } from "../../functions/coercion.js";
import { carrierType, mapLeaves } from "../../plan/carriers.js";
import { fromCarrier, toCarrier } from "../../query/carriers/vectors.js";

/** The columns of rows on their way into or out of Spark. */
export interface Layout {
  readonly columns: readonly { readonly name: string; readonly type: DataType }[];
  /** Whether values travel in their carriers, as in our own plans, or in Spark's types, as PySpark's users see them. */
  readonly carried: boolean;
}

const wireType = (type: DataType): DataType => mapLeaves(type, (leaf) => (hasTimeOfDay(leaf) ? TIMESTAMP : leaf));

/** Rows with no columns travel as one column of nulls. */
export function wireTypes({ columns, carried }: Layout): DataType[] {
  return columns.length === 0 ? [VOID] : columns.map(({ type }) => (carried ? wireType(carrierType(type)) : type));
}

function datesAsTimestamps(vector: Vector): Vector {
  if (hasTimeOfDay(vector.type)) return { ...vector, type: TIMESTAMP, nanos: new Int32Array(vector.length) };
  return { ...vector, type: wireType(vector.type), children: vector.children.map(datesAsTimestamps) };
}

export function encodeBatch({ columns, carried }: Layout, { length, columns: vectors }: Batch): Uint8Array {
  if (columns.length === 0) {
    const nulls: Vector = {
      type: VOID,
      length,
      validity: null,
      values: NO_INTS,
      offsets: NO_INTS,
      nanos: NO_INTS,
      children: [],
    };
    return encodeArrow([nulls], []);
  }
  return encodeArrow(
    carried ? vectors.map((vector, i) => datesAsTimestamps(toCarrier(vector, columns[i].type))) : vectors,
    columns.map((column) => column.name),
  );
}

export async function* decodeBatches(layout: Layout, messages: AsyncIterable<Uint8Array>): AsyncGenerator<Batch> {
  const { columns, carried } = layout;
  const decode = arrowDecoder(
    wireTypes(layout),
    columns.map((column) => column.name),
  );
  for await (const message of messages) {
    const vectors = decode(message);
    const { length } = vectors[0];
    if (length > 0)
      yield { length, columns: columns.map(({ type }, i) => (carried ? fromCarrier(vectors[i], type) : vectors[i])) };
  }
}
