import { compileFilter } from "../../columnar/filter.js";
import type { Predicate } from "../../columnar/predicate.js";
import { limitBatches } from "../../columnar/select.js";
import type { Batch } from "../../columnar/vector.js";
import type { Partition } from "../../datasource/source.js";
import type { PostgresAddress } from "./address.js";
import type { PostgresColumn } from "./columns.js";
import { copyOut } from "./copy-out.js";
import { Session } from "./session.js";

export interface PostgresSpec {
  readonly database: "postgresql";
  readonly address: PostgresAddress;
  /** What follows FROM. */
  readonly relation: string;
  /** Those to fetch, of which the first `width` are the result. */
  readonly columns: readonly PostgresColumn[];
  readonly width: number;
  /** The filters that run on the server, as SQL. */
  readonly conditions: readonly string[];
  /** The others, over `columns`. */
  readonly filters: readonly Predicate[];
  readonly limit?: number;
}

export interface PostgresPartition extends Partition {
  readonly conditions: readonly string[];
}

const COUNTED_ROWS = 1 << 20;

/** Reads a partition over a connection of its own. */
export function readPostgres(
  spec: PostgresSpec,
  partition: PostgresPartition,
  signal?: AbortSignal,
): AsyncIterable<Batch> {
  return limitBatches(readRows(spec, partition, signal), spec.limit);
}

async function* readRows(
  spec: PostgresSpec,
  partition: PostgresPartition,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const { columns, filters, limit } = spec;
  const conditions = [...partition.conditions, ...spec.conditions];
  const select =
    `SELECT ${columns.map(({ sql }) => sql).join(", ")} FROM ${spec.relation}` +
    (conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : "") +
    (limit !== undefined && filters.length === 0 ? ` LIMIT ${limit}` : "");
  const types = columns.map(({ type }) => type);
  const filter = compileFilter(filters, types, [...Array(spec.width).keys()]);
  const session = await Session.open(spec.address, signal);
  try {
    const batches = columns.length === 0 ? countRows(session, select) : copyOut(session, select, columns);
    for await (const batch of batches) yield filter(batch);
  } finally {
    await session.close();
  }
}

/** Rows without columns need not be sent. */
async function* countRows(session: Session, select: string): AsyncGenerator<Batch> {
  const { rows } = await session.query<{ count: string }>(`SELECT count(*) FROM (${select}) AS counted`);
  for (let left = Number(rows[0].count); left > 0; left -= COUNTED_ROWS) {
    yield { length: Math.min(left, COUNTED_ROWS), columns: [] };
  }
}
