import { VectorBuilder } from "./builder.js";
import type { Batch } from "./vector.js";

/** A copy of the listed rows. */
export function selectRows(batch: Batch, rows: ArrayLike<number>): Batch {
  const columns = batch.columns.map((vector) => {
    const builder = new VectorBuilder(vector.type, rows.length);
    for (let i = 0; i < rows.length; i++) builder.appendFrom(vector, rows[i]);
    return builder.finish();
  });
  return { length: rows.length, columns };
}

/** The rows of one or more batches as one. A lone batch is not copied. */
export function concatBatches(batches: readonly Batch[]): Batch {
  if (batches.length === 1) return batches[0];
  const length = batches.reduce((sum, batch) => sum + batch.length, 0);
  const columns = batches[0].columns.map(({ type }, c) => {
    const builder = new VectorBuilder(type, length);
    for (const batch of batches) for (let row = 0; row < batch.length; row++) builder.appendFrom(batch.columns[c], row);
    return builder.finish();
  });
  return { length, columns };
}

export function selectColumns(batch: Batch, columns: readonly number[]): Batch {
  return { length: batch.length, columns: columns.map((c) => batch.columns[c]) };
}

/** The first `count` rows, sharing the batch's memory. */
export function firstRows(batch: Batch, count: number): Batch {
  if (count >= batch.length) return batch;
  return { length: count, columns: batch.columns.map((vector) => ({ ...vector, length: count })) };
}

/** Ends a stream, and so closes its source, as soon as `limit` rows have passed. */
export async function* limitBatches(batches: AsyncIterable<Batch>, limit: number | undefined): AsyncGenerator<Batch> {
  let wanted = limit ?? Number.POSITIVE_INFINITY;
  if (wanted <= 0) return;
  for await (const batch of batches) {
    yield firstRows(batch, wanted);
    wanted -= batch.length;
    if (wanted <= 0) return;
  }
}
