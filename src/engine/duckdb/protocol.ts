// What the application's thread and DuckDB's thread tell each other.
import type { DataType } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import type { PortableError } from "../../common/errors.js";

export interface EngineSettings {
  /** DuckDB's settings, in the order in which to apply them. */
  readonly settings: Readonly<Record<string, string>>;
  /** The limit in bytes. */
  readonly memory: number;
}

export interface ThreadData extends EngineSettings {
  /** Counts the messages sent to the thread, so that it can sleep until the next. */
  readonly doorbell: Int32Array;
  /** Counts the queries that have been sent and have not ended. */
  readonly unfinished: Int32Array;
  /** 1 while it waits for one slow call of a function. */
  readonly stalled: Int32Array;
  /** Its part in the counts of pool.ts. */
  readonly share: Int32Array;
}

/** Inside DuckDB it has its `carrierType`. */
export interface Column {
  readonly name: string;
  readonly type: DataType;
}

/** Rows from outside. The SQL reads them as `frames_input(query, position)`, or if staged as the table `input<position>`. */
export interface Input {
  readonly columns: readonly Column[];
  readonly estimatedRows: number;
  /** Whether one thread alone may take the rows, so that they keep their order. */
  readonly ordered: boolean;
  /** Whether all rows are stored before the query starts. Rows that another query may have to compute must be. */
  readonly staged: boolean;
}

/** A use of a function of scalars/. The SQL calls it as `functionName(query, position, ...arguments)`. */
export interface CallSite {
  readonly name: string;
  readonly argumentTypes: readonly DataType[];
  readonly type: DataType;
  readonly volatile: boolean;
  readonly functionName: string;
}

/** A call site that takes a function's name and the bytes of its result. It gives 1, or fails if those are too many. */
export const RESERVE = "reserve";

export interface Statement {
  readonly sql: string;
  readonly inputs: readonly Input[];
  readonly sites: readonly CallSite[];
  /** Left out when it gives no rows. */
  readonly output?: readonly Column[];
}

export type Request = { readonly query: number } & (
  | { readonly kind: "start"; readonly statement: Statement }
  /** One more batch of the result is wanted. */
  | { readonly kind: "pull" }
  /** The answer to a `read`; with no batch, the end. */
  | { readonly kind: "feed"; readonly stream: number; readonly batch?: Batch }
  | { readonly kind: "cancel" }
  /** Replaces the database, which must be idle and empty, by one that may read these files. */
  | { readonly kind: "reopen"; readonly files: readonly string[] }
);

/** The thread met an error that nothing caught. It goes on only to let its queries end. */
export interface Crash {
  readonly kind: "crash";
  readonly error: PortableError;
}

export type Reply = { readonly query: number } & (
  | { readonly kind: "batch"; readonly batch: Batch }
  /** Asks for a batch of an input. DuckDB may read one input several times, each as a stream of its own. */
  | { readonly kind: "read"; readonly input: number; readonly stream: number }
  /** The last word on a query, however it ended. An error `isUnnamed` if it is DuckDB's own, and none of Spark's conditions. */
  | { readonly kind: "end"; readonly error?: PortableError; readonly isUnnamed?: boolean }
);
