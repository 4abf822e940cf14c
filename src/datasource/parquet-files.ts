// What a source offers to an engine that can read Parquet itself.
import type { Value } from "../columnar/vector.js";
import type { Progress } from "../common/job.js";
import type { ScanRequest, Source } from "./source.js";

export interface ParquetSource extends Source {
  /**
   * The files that hold the request's columns, once their pages are checked. The engine must apply the filters, which
   * here only rule out files. Undefined where only our reader gives the right values.
   */
  parquetFiles(request: ScanRequest, signal?: AbortSignal): Promise<ParquetFiles | undefined>;
}

export const offersParquet = (source: Source): source is ParquetSource => "parquetFiles" in source;

export interface ParquetFiles {
  /** With no links in them. All have one schema. */
  readonly paths: readonly string[];
  /** All of that schema's columns. */
  readonly names: readonly string[];
  readonly columns: readonly ParquetColumn[];
  readonly size: Pick<Progress, "rows" | "bytes" | "partitions">;
  /** Throws if a file is no longer the one that was checked. */
  checkUnchanged(): Promise<void>;
}

export type ParquetColumn =
  /** A position in `names`. A date or a timestamp is valid from the millisecond `earliest` on. */
  | { readonly position: number; readonly earliest: number }
  /** One value for each file: that in its folder's name, or null for a column that it lacks. */
  | { readonly values: readonly Value[] };
