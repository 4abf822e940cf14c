import type { DataType, Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import type { TableReference } from "../datasource/source.js";

/** A column to be saved. JavaScript values, as in an RDD, have no type until the table gives them one. */
export interface SavedColumn {
  readonly name: string;
  readonly type?: DataType;
}

/** A save whose table and columns have been checked. It is plain data that `serialize` keeps. */
export interface Save<Spec = unknown> {
  /** Names the module that writes it. */
  readonly writer: "phoenix" | "hbase" | "noop";
  /** The table or view, for errors. */
  readonly name?: string;
  /** The HBase table that holds the rows, named as in a source's `liveTable`. */
  readonly table: string;
  /** As a source's. Left out if a key column is not among those saved. */
  readonly keyMapping?: string;
  /** The table's column for each saved column, in the saved order. */
  readonly fields: readonly Field[];
  /** The most that one writer may send. */
  readonly rowsPerSecond?: number;
  readonly spec: Spec;
}

/** What each format's `index.ts` exports for saving. */
export interface SinkFormat {
  /** Fails, before anything is written, on a table that we cannot write or columns that do not fit it. */
  planSave(table: TableReference, columns: readonly SavedColumn[]): Promise<Save>;
  /**
   * Upserts batches whose columns are of the types in `save.fields`, and resolves once every row is acknowledged.
   * Of rows with one key, the last wins. It calls `acknowledge` with each count of rows newly written, and lets the
   * writes in flight settle before it rejects.
   */
  writeBatches(
    save: Save<never>,
    batches: AsyncIterable<Batch>,
    acknowledge: (rows: number) => void,
    signal?: AbortSignal,
  ): Promise<void>;
}
