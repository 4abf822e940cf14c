// What a worker does with one partition. A task is plain data, and may hold secrets.
import { deserialize, serialize } from "../../columnar/serialize.js";
import { asBuffer } from "../../common/bytes.js";
import type { Scan } from "../../datasource/source.js";
import type { Save } from "../../write/sink.js";
import type { Layout } from "./arrow/codec.js";

export type Task = { readonly kind: "batches"; readonly source: BatchSource; readonly sink: BatchSink };

/** How the input blobs become batches. */
export type BatchSource =
  /** Each blob is a partition of the scan. `columns` picks from the scan's. */
  | { readonly kind: "scan"; readonly scan: Pick<Scan, "reader" | "spec">; readonly columns?: readonly number[] }
  | { readonly kind: "arrow"; readonly layout: Layout };

/** How batches become the output blobs. */
export type BatchSink =
  | { readonly kind: "arrow"; readonly layout: Layout }
  /** The one blob is the count of rows, as text. */
  | { readonly kind: "save"; readonly save: Save };

export function toBlob(value: unknown): Uint8Array {
  return Buffer.from(serialize(value));
}

export function fromBlob<T>(blob: Uint8Array): T {
  return deserialize<T>(asBuffer(blob).toString());
}
