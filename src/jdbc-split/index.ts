// Spark's JDBC source: a table read in partitions that the user's bounds or predicates define.
import type { Batch } from "../columnar/vector.js";
import { UnsupportedError } from "../common/errors.js";
import type { Partition, Source, TableReference } from "../datasource/source.js";
import { jdbcOptions } from "./options.js";
import type { PhoenixPartition, PhoenixRangeSpec } from "./phoenix.js";
import type { PostgresPartition, PostgresSpec } from "./postgres/read.js";

export async function openSource(reference: TableReference): Promise<Source> {
  const options = jdbcOptions(reference);
  const { protocol } = options;
  if (protocol === "jdbc:postgresql") return (await import("./postgres/source.js")).openPostgres(options, reference);
  if (protocol === "jdbc:phoenix") return (await import("./phoenix.js")).openPhoenix(options, reference);
  throw new UnsupportedError(
    `A URL that begins "${protocol}" is not supported. Use jdbc:postgresql: or jdbc:phoenix:.`,
    { option: "url" },
  );
}

export async function* readPartition(
  spec: PostgresSpec | PhoenixRangeSpec,
  partition: Partition,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  yield* spec.database === "postgresql"
    ? (await import("./postgres/read.js")).readPostgres(spec, partition as PostgresPartition, signal)
    : (await import("./phoenix.js")).readPhoenix(spec, partition as PhoenixPartition, signal);
}
