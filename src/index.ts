/// <reference types="node" preserve="true" />
export { jsonReplacer } from "./columnar/json-replacer.js";
export { Timestamp } from "./columnar/timestamp.js";
export type { Value } from "./columnar/vector.js";
export type { DiagnosticsEvents } from "./common/diagnostics.js";
export {
  AccessDeniedError,
  AnalysisError,
  ConfigurationError,
  ConnectionError,
  CorruptDataError,
  type ErrorCode,
  type ErrorFields,
  ExecutionError,
  LimitError,
  ParseError,
  PhoenixFramesError,
  UnsupportedError,
  ValueError,
} from "./common/errors.js";
export type { ActionOptions, Progress } from "./common/job.js";
export * from "./dataframe/index.js";
export type { Broadcast } from "./engine/rdd/broadcast.js";
export { Graph, type PageRankOptions } from "./graph/graph.js";
export { RDD } from "./rdd/rdd.js";
export * from "./session/index.js";
export { listSnapshots, type SnapshotInfo } from "./session/snapshots.js";
export type { SparkContext } from "./session/spark-context.js";
