// The contract between engines and the places where rows are kept.
import type { Aggregation } from "../columnar/aggregate/aggregation.js";
import type { Predicate } from "../columnar/predicate.js";
import type { SortKey } from "../columnar/sorted/order.js";
import type { Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import type { NamedTable, Query } from "../phoenix/sql/syntax.js";
import type { PhoenixType } from "../phoenix/table.js";

/** A table to read or save to, as the user named it. Plain data, which may hold secrets: never print it. */
export interface TableReference {
  /** `phoenix`, `org.apache.phoenix.spark`, `hbase`, `jdbc` or a file format, in any letter case. */
  readonly format: string;
  /** Keys are as typed; the format checks them. */
  readonly options: Readonly<Record<string, string>>;
  /** The session's settings, overlaid with a call's `conf`: `hbase.zookeeper.quorum`, `fs.s3a.endpoint` and so on. */
  readonly conf: Readonly<Record<string, string>>;
  /** Only these columns, in this order, named by Phoenix's rules. */
  readonly columns?: readonly string[];
  /** JDBC's list of predicates, one for each partition. */
  readonly predicates?: readonly string[];
  /** Of a view's WHERE, apply only what a scan can: the reader applies the rest. */
  readonly partial?: boolean;
  /** The files, folders and globs of a file format, and the schema that was given for them. */
  readonly paths?: readonly string[];
  readonly fields?: readonly Field[];
}

/** A table with its schema as of now. An action opens it anew or has it rechecked, and so sees an ALTER TABLE. */
export interface Source {
  /** For plans and errors, such as `phoenix S.T`. It holds no secret. */
  readonly name: string;
  readonly fields: readonly Field[];
  /** The HBase table that holds the rows, if they are read from region servers: a save to it changes them. */
  readonly liveTable?: string;
  /** The same for a source and a save that make the same row key of the same columns. */
  readonly keyMapping?: string;
  /** A field's name may be `FAMILY.COLUMN`. */
  readonly hasFamilies?: boolean;
  /** Whether a request may have an `aggregation`. */
  readonly aggregates?: boolean;
  /** What Phoenix's dialect needs to know of each field that is a column of a Phoenix table. */
  readonly phoenixColumns?: readonly (DeclaredColumn | undefined)[];
  /** The analyser reads this query in the source's place. `planScan` then refuses, for a reader that has no engine. */
  readonly definition?: Definition;
  /** The row key's columns, and then each index's: values of the first few make a scan narrow. -1 is not in `fields`. */
  readonly keys?: readonly (readonly number[])[];
  /**
   * Lets a later action use the source, and starts to check it. What it returns tells whether the schema, and whatever
   * scans have been planned on since, still hold. If they do not, the source is of no more use.
   */
  readonly recheck?: () => () => Promise<boolean>;
  /** Whether it can meet a request's `order` and `limit` without reading the other rows. */
  sorts?(request: ScanRequest): Promise<boolean>;
  planScan(request: ScanRequest): Promise<Scan>;
}

export interface DeclaredColumn {
  readonly name: string;
  readonly type: PhoenixType;
  readonly family?: string;
  /** False for a key column, and in the default family. */
  readonly needsFamily: boolean;
  /** Its place in the key, after any tenant's id. */
  readonly keyPosition?: number;
}

/** A query in Phoenix's dialect. Its columns take the names of the source's fields, unless it has none. */
export interface Definition {
  readonly query: Query;
  readonly text?: string;
  reference(table: NamedTable, hints?: readonly string[]): TableReference;
  /** Throws if the source's options do not fit the query's columns. */
  check?(fields: readonly Field[]): void;
}

export interface ScanRequest {
  /** Distinct positions in `fields`, in the order wanted. None, for a count. */
  readonly columns: readonly number[];
  /** Rows must pass all of these. The source applies them exactly, wherever it can do so most cheaply. */
  readonly filters: readonly Predicate[];
  /** No more rows than this are wanted, after the filters. A partition stops there; the engine cuts the total. */
  readonly limit?: number;
  /**
   * Over some of `columns`, as positions in `fields`. The scan is then at most one partition, of the first `limit` rows
   * in this order. Only with a limit, and for a source that has `sorts`.
   */
  readonly order?: readonly SortKey[];
  /** Over positions in `columns`. The scan then gives its partial rows, in place of the rows. Never with a limit. */
  readonly aggregation?: Aggregation;
}

/** A planned read. It is plain data that `serialize` keeps, so the same read runs on a thread or on an executor. */
export interface Scan<Spec = unknown, Part extends Partition = Partition> {
  /** Names the module that reads it. */
  readonly reader: "phoenix" | "hbase" | "jdbc" | "csv" | "json" | "parquet";
  /** What all partitions share. */
  readonly spec: Spec;
  /** In the table's order. Keep each small: there may be 100,000. */
  readonly partitions: readonly Part[];
  /** About how much will be read. It decides whether threads are worth starting; leave it out if unknown. */
  readonly estimatedBytes?: number;
  /** Where servers do the work: how many partitions are worth reading at once, however few the threads. */
  readonly width?: number;
  /** The most partitions that may be read at once. */
  readonly maxConcurrent?: number;
  /** Lines for `explain()`: the partitions, the ranges, and where each filter runs. */
  readonly explanation: readonly string[];
}

export interface Partition {
  /** Hosts near the data. */
  readonly hosts?: readonly string[];
}

/** Yields a partition's rows, as the requested columns. Each batch is the caller's own, and may be transferred. */
export type PartitionReader<Spec, Part extends Partition> = (
  spec: Spec,
  partition: Part,
  signal?: AbortSignal,
) => AsyncIterable<Batch>;

/** What each format's `index.ts` exports for reading. */
export interface SourceFormat {
  openSource(table: TableReference, signal?: AbortSignal): Promise<Source>;
  readonly readPartition: PartitionReader<never, never>;
}
