// What a worker does with one partition: it turns input blobs into output blobs. A task may hold secrets.
import { deserialize, serialize } from "../../columnar/serialize.js";
import type { Field } from "../../columnar/types.js";
import { asBuffer } from "../../common/bytes.js";
import type { PortableError } from "../../common/errors.js";
import type { Scan } from "../../datasource/source.js";
import type { RddFunction, Step } from "../../plan/lineage.js";
import type { Save, Written } from "../../write/sink.js";
import type { Layout } from "./layout.js";
import type { PageRankTask } from "./rdd/page-rank-blocks.js";
import type { PackedFunction, PackedValue } from "./rdd/revive.js";
import type { PySparkTask } from "./worker/pyspark.js";

export type Task =
  | { readonly kind: "batches"; readonly source: BatchSource; readonly sink: BatchSink }
  | ItemTask
  | PageRankTask
  | PySparkTask;

export type BatchSource =
  /** Each blob is a list of the scan's partitions. `columns` picks from the scan's. */
  | { readonly kind: "scan"; readonly scan: Pick<Scan, "reader" | "spec">; readonly columns?: readonly number[] }
  | { readonly kind: "arrow"; readonly layout: Layout };

export type BatchSink =
  | { readonly kind: "arrow"; readonly layout: Layout }
  /** The one blob is a `TaskOutcome`. */
  | { readonly kind: "save"; readonly save: Save };

/** A task that must not run again reports its error, since Spark would answer a failure by running it again. */
export type TaskOutcome = Written | { readonly error: PortableError };

/** The part of an RDD's lineage between two shuffles. */
export interface ItemTask {
  readonly kind: "items";
  readonly source: ItemSource;
  readonly steps: readonly StageStep<PackedFunction>[];
  readonly sink: ItemSink;
  readonly broadcasts: readonly PackedValue[];
}

/** A lineage's step, or reduceByKey within one partition. */
export type StageStep<Fn = RddFunction> =
  | Exclude<Step, { fn: RddFunction }>
  | { readonly kind: Extract<Step, { fn: RddFunction }>["kind"] | "reduceByKey"; readonly fn: Fn };

export type ItemSource =
  /** Each blob is an array of items. */
  | { readonly kind: "chunks" }
  | { readonly kind: "rows"; readonly batches: BatchSource; readonly keys: readonly string[] }
  /** The blobs are a PageRank's last blocks. */
  | { readonly kind: "ranks"; readonly scale: number };

export type ItemSink =
  | { readonly kind: "chunks" }
  | { readonly kind: "rows"; readonly fields: readonly Field[]; readonly batches: BatchSink }
  /** Chunks addressed for a shuffle: pairs by their keys, or edges, as the texts of their ends, by their sources. */
  | { readonly kind: "pairs" | "edges"; readonly partitions: number };

export function toBlob(value: unknown): Uint8Array {
  return Buffer.from(serialize(value));
}

export function fromBlob<T>(blob: Uint8Array): T {
  return deserialize<T>(asBuffer(blob).toString());
}
