import { type Table, tuning } from "./declare.js";
import { INERT, TUNING } from "./spark-accepted.js";
import { refusedSparkSettings } from "./spark-refused.js";
import { anyText, boolean, oneOf, text, type ValueType, wholeNumber } from "./value-types.js";

const memory: ValueType<number> = {
  description: "a size of 16m or more, such as 4g",
  parse(given) {
    const match = /^(\d+(?:\.\d+)?) ?([kmgt])(?:i?b)?$/i.exec(given.trim());
    const bytes = match ? Number(match[1]) * 1024 ** ("kmgt".indexOf(match[2].toLowerCase()) + 1) : 0;
    return bytes >= 16 << 20 ? Math.floor(bytes) : undefined;
  },
};

const seconds: ValueType<number> = {
  description: "a number of seconds, up to a day",
  parse: (given) => (Number(given) > 0 && Number(given) <= 86_400 ? Number(given) : undefined),
};

const inSql = (names: string): string => names.replace(/\S+/g, "spark.sql.$&");
const inert = tuning("Spark", inSql(INERT));
const refused: Record<never, never> = Object.fromEntries(refusedSparkSettings);

/** Spark's settings, and the engines'. Give them to `config` or `spark.conf.set`. */
export const SPARK_SETTINGS = {
  "spark.master": {
    from: "Spark",
    type: anyText,
    default: "local[*]",
    about: "`local`, `local[n]` and `local[*]` run in this process, and other masters on Apache Spark.",
  },
  "spark.app.name": { from: "Spark", type: anyText, default: "phoenix-frames", about: "The name of a Spark driver." },
  "spark.default.parallelism": {
    from: "Spark",
    type: wholeNumber(1),
    about: "The partitions of an RDD that names none. By default, the threads of a local master.",
  },
  "spark.local.dir": {
    from: "Spark",
    type: anyText,
    about: "Where the engine spills. Of several folders, the local engine uses the first.",
  },
  "spark.phoenix.engine.memory": {
    from: "phoenix-frames",
    type: memory,
    about: "The local engine's memory. By default, half of what the machine or its container has.",
  },
  "spark.phoenix.join.lookUpRows": {
    from: "phoenix-frames",
    type: wholeNumber(0),
    default: 10_000,
    about:
      "The most rows of a join's side or a subquery whose values are looked up by key. With 0, tables are scanned.",
  },
  "spark.phoenix.node": { from: "phoenix-frames", type: anyText, about: "Node's path on Spark's executors." },
  "spark.phoenix.startTimeout": {
    from: "phoenix-frames",
    type: seconds,
    default: 600,
    about: "How long to wait for a Spark driver to start.",
  },
  "spark.pyspark.driver.python": {
    from: "Spark",
    aliases: ["spark.pyspark.python"],
    type: anyText,
    about: "The Python that has PySpark. By default, `PYSPARK_DRIVER_PYTHON`, `PYSPARK_PYTHON` or `python3`.",
  },
  "spark.log.level": { from: "Spark", type: anyText, about: "Also shows a Spark driver's log." },
  "spark.submit.deployMode": {
    from: "Spark",
    type: text,
    default: "client",
    about: "On a Spark master it must be `client`, as the driver runs beside your program.",
  },
  "spark.sql.ansi.doubleQuotedIdentifiers": {
    from: "Spark",
    type: boolean,
    default: false,
    about: 'Whether `"x"` in SQL text is a name, as in Phoenix, and not a string.',
  },
  "spark.sql.sources.default": { from: "Spark", type: text, about: "The format of a read or save that names none." },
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
  "spark.sql.parquet.mergeSchema": {
    from: "Spark",
    type: boolean,
    about: "The option `mergeSchema` of a Parquet read that has none.",
  },
  "spark.sql.jsonGenerator.ignoreNullFields": {
    from: "Spark",
    type: boolean,
    about: "The option `ignoreNullFields` of a JSON save that has none.",
  },
  "spark.sql.files.maxRecordsPerFile": {
    from: "Spark",
    type: wholeNumber(Number.NEGATIVE_INFINITY),
    default: 0,
    about: "The most rows that a save puts in one file. With 0 or less there is no limit.",
  },
  ...refused,
  ...inert,
  ...tuning("Spark", inSql(TUNING)),
} as const satisfies Table;

/** The SQL settings that a Spark driver must not see, since our own code gives them their meaning. */
export function withheldFromSpark(): string[] {
  const table: Table = SPARK_SETTINGS;
  return Object.keys(table).filter(
    (name) => name.startsWith("spark.sql.") && (name in inert || !("tunes" in table[name])),
  );
}
