// The session's settings that are Spark's, or that steer our engines.
import type { Table } from "./declare.js";
import { oneOf, wholeNumber } from "./value-types.js";

export const SPARK_SETTINGS = {
  "spark.sql.sources.partitionOverwriteMode": {
    from: "Spark",
    type: oneOf("static", "dynamic"),
    default: "static",
    about: "With `dynamic`, an overwrite with `partitionBy` replaces only the partitions that it has rows for.",
  },
  "spark.sql.parquet.compression.codec": {
    from: "Spark",
    type: oneOf("none", "uncompressed", "snappy", "gzip", "lzo", "brotli", "lz4", "lz4_raw", "zstd"),
    default: "snappy",
    about: "The codec of a Parquet save that has no `compression` option.",
  },
  "spark.sql.files.maxRecordsPerFile": {
    from: "Spark",
    type: wholeNumber(Number.NEGATIVE_INFINITY),
    default: 0,
    about: "The most rows that a save puts in one file. With 0 or less there is no limit.",
  },
} as const satisfies Table;
