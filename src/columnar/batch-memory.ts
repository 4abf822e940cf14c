// Who owns a batch: whoever receives it, for good, so that it never changes. The one exception is a loan, which the
// receiver has to ask for, by `lendBatches` or by the option `borrows`. A lent batch is good until the next is asked
// for, and `copyBatch` makes it one's own. Memory is reused only after a loan.
import { SpareMemory } from "../common/spare-memory.js";
import { selectRows } from "./select.js";
import { type Batch, NO_INTS, type NumberArray, type Vector } from "./vector.js";

/** This thread's. It takes the buffers of batches whose loan has ended. */
export const batchMemory = new SpareMemory(16 << 20);

/** A batch of one's own, in one buffer. Only flat vectors are ever lent, so nested ones are not copied. */
export function copyBatch(batch: Batch): Batch {
  const aligned = (array: NumberArray | null): number => ((array?.byteLength ?? 0) + 7) & ~7;
  const sizeOf = ({ validity, values, offsets, nanos, children }: Vector): number =>
    children.length > 0 ? 0 : aligned(validity) + aligned(values) + aligned(offsets) + aligned(nanos);
  const buffer = batchMemory.take(batch.columns.reduce((size, vector) => size + sizeOf(vector), 0));
  let used = 0;
  function copy<T extends NumberArray>(array: T): T {
    if (array === NO_INTS) return array;
    const Type = array.constructor as new (buffer: ArrayBuffer, byteOffset: number, length: number) => T;
    const copied = Buffer.isBuffer(array)
      ? (new Uint8Array(buffer, used, array.length) as T)
      : new Type(buffer, used, array.length);
    copied.set(array);
    used += aligned(array);
    return copied;
  }
  const columns = batch.columns.map((vector): Vector => {
    const { type, length, validity, values, offsets, nanos, children } = vector;
    if (children.length > 0) return vector;
    return {
      type,
      length,
      validity: validity && copy(validity),
      values: copy(values),
      offsets: copy(offsets),
      nanos: copy(nanos),
      children,
    };
  });
  return { ...batch, columns };
}

/** As `copyBatch`, of some of its rows, in ascending order. */
export function copyRows(batch: Batch, rows: Int32Array): Batch {
  return rows.length === batch.length ? copyBatch(batch) : selectRows(batch, rows);
}
