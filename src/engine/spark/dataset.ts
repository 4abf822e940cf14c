// What the PySpark driver is asked to build. python/phoenix_frames/datasets.py follows these definitions.

/** A DataFrame. Its columns are told apart by position. */
export type Frame =
  | { readonly kind: "sql"; readonly text: string; readonly views: Readonly<Record<string, Frame>> }
  /** Arrow streams, each of one batch. */
  | { readonly kind: "rows"; readonly batches: readonly Uint8Array[]; readonly schema: string }
  /** The Arrow batches that a worker's task makes of each partition. */
  | ({ readonly kind: "produce"; readonly schema: string } & Piped)
  | {
      readonly kind: "sample";
      readonly input: Frame;
      readonly fraction: number;
      readonly withReplacement: boolean;
      readonly seed: number;
    }
  /** Collected in the driver, so that Spark reads only as many partitions as a limit needs. */
  | { readonly kind: "taken"; readonly input: Frame }
  | Kept;

/** An RDD of byte strings, which only our workers look into. */
export type Blobs =
  /** An Arrow stream with a row for each partition: its one blob, and the hosts that it prefers. */
  | { readonly kind: "items"; readonly table: Uint8Array }
  /** A DataFrame's rows, as Arrow record batches. */
  | { readonly kind: "arrow"; readonly input: Frame }
  /** What a worker's task makes of each partition. */
  | ({ readonly kind: "pipe" } & Piped)
  /** Moves each blob to the partition that its first eight bytes name, and drops those. */
  | { readonly kind: "shuffle"; readonly input: Blobs; readonly partitions: number }
  /** Each partition has the blobs of both inputs, which come of shuffles into equally many partitions. */
  | { readonly kind: "together"; readonly inputs: readonly [Blobs, Blobs] }
  | Kept;

/** Blobs, and the task that a worker runs on each partition of them. */
export interface Piped {
  readonly input: Blobs;
  readonly task: Uint8Array;
}

/** What an earlier `keep` request built. */
export interface Kept {
  readonly kind: "kept";
  readonly id: number;
}

export type Request =
  /** Sends the blobs in order. With `onDemand`, partitions are computed a few at a time, as the blobs are taken. */
  | {
      readonly op: "collect";
      readonly input: Blobs;
      readonly onDemand: boolean;
      /** The most tasks of the last stage to run at once. */
      readonly atOnce?: number;
    }
  /**
   * Builds a dataset for later requests to name. A `cache` is filled on first use. A `checkpoint` is computed now, and
   * never again. Unless it is cached, the answer is its number of partitions.
   */
  | { readonly op: "keep"; readonly key: number; readonly input: Frame | Blobs; readonly storage: Storage }
  | { readonly op: "release"; readonly key: number; readonly unpersist: boolean }
  /** Gives every executor a folder, in which each of `files` is copied from a file here, and `texts` are written. */
  | {
      readonly op: "ship";
      readonly folder: string;
      readonly files: Readonly<Record<string, string>>;
      readonly texts: Readonly<Record<string, string>>;
    };

export type Storage = "none" | "cache" | "checkpoint";

/** Moves a request's bytes into a message's body, leaving their places in the header. */
export function encodeRequest(request: Request): { header: unknown; body: Uint8Array[] } {
  const body: Uint8Array[] = [];
  let size = 0;
  const visit = (value: unknown): unknown => {
    if (value instanceof Uint8Array) {
      const start = size;
      body.push(value);
      size += value.length;
      return { $bytes: [start, size] };
    }
    if (Array.isArray(value)) return value.map(visit);
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, visit(entry)]));
  };
  return { header: visit(request), body };
}
