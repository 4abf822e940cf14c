// The contract of all that takes rows: plan a save, write each task's share of it, and then commit or abort.
import type { DataType, Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import type { TableReference } from "../datasource/source.js";
import type { Leeway } from "./assign.js";

/** A column to be saved. JavaScript values, as in an RDD, have no type until the table gives them one. */
export interface SavedColumn {
  readonly name: string;
  readonly type?: DataType;
  readonly nullable?: boolean;
}

/** What `df.write` says beside the options. */
export interface Placement {
  readonly mode: string;
  /** The rows come sorted by these columns. */
  readonly partitionBy: readonly string[];
}

/** A save whose table and columns have been checked. It is plain data that `serialize` keeps. */
export interface Save<Spec = unknown> {
  /** Names its sink. */
  readonly writer: "phoenix" | "delete" | "hbase" | "files" | "noop";
  /** The table or view, for errors. */
  readonly name?: string;
  /** The HBase table that holds the rows, named as in a source's `liveTable`. Empty if there is none. */
  readonly table: string;
  /** As a source's. Left out if a key column is not among those saved. */
  readonly keyMapping?: string;
  /** The table's column for each saved column, in the saved order. */
  readonly fields: readonly Field[];
  /** How values are assigned to `fields`. Without it, those are the saved columns as they come. */
  readonly leeway?: Leeway;
  /**
   * Nobody sees a row before the commit. Rows then keep their order, and a plan that ends by asking for partitions has
   * a task for each. Otherwise a row counts as soon as it is acknowledged, and a failure says how many were.
   */
  readonly isStaged?: boolean;
  /** To write a row twice is not as to write it once, so a task must never be run again. */
  readonly isUnrepeatable?: boolean;
  /** Its mode says to write nothing. */
  readonly isSkipped?: boolean;
  /** The most that one task may send. */
  readonly rowsPerSecond?: number;
  readonly spec: Spec;
}

export interface WriteTask {
  /** None is empty, and their columns are of the types in `save.fields`. */
  readonly batches: AsyncIterable<Batch>;
  /** To be called with each count of rows newly written. */
  acknowledge(rows: number): void;
  readonly signal?: AbortSignal;
}

/** What a task that succeeded hands to the commit. It is plain data. */
export interface Written<Result = unknown> {
  readonly rows: number;
  readonly result: Result;
}

/** `write` runs here or on an executor, and Spark may run it again. The rest runs once, in the application. */
export interface Sink<Spec = unknown, Result = unknown> {
  /** Writes no row, though it may create the table. It fails on a table that we cannot write, or columns that do not fit it. */
  plan(table: TableReference, columns: readonly SavedColumn[], placement?: Placement): Promise<Save<Spec>>;
  /** Makes what the tasks need, such as a staging folder. The rest is given the save that it returns. */
  begin?(save: Save<Spec>): Promise<Save<Spec>>;
  /** Resolves once every row is acknowledged. It lets the writes in flight settle before it rejects. */
  write(save: Save<Spec>, task: WriteTask): Promise<Result>;
  /** Takes the tasks' results in the order of their rows. It resolves to false if it has discarded them instead. */
  commit?(save: Save<Spec>, results: readonly Result[], signal?: AbortSignal): Promise<boolean>;
  /** Clears up after a failure of `begin`, a task or the commit. */
  abort?(save: Save<Spec>): Promise<void>;
}
