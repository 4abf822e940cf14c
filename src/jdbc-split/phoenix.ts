// A `jdbc:phoenix:` URL, read by our own scans. Each partition is a scan of the whole table with its own filter, as
// it would be through Phoenix's driver.
import { describePredicate } from "../columnar/describe-predicate.js";
import { mapColumns, type Predicate } from "../columnar/predicate.js";
import { limitBatches } from "../columnar/select.js";
import type { Batch } from "../columnar/vector.js";
import { UnsupportedError } from "../common/errors.js";
import * as phoenix from "../datasource/phoenix/index.js";
import { openTable } from "../datasource/phoenix/open-table.js";
import type { Partition, Scan, Source, TableReference } from "../datasource/source.js";
import { visibleColumns } from "../phoenix/names.js";
import { CannotEvaluate } from "../phoenix/sql/constants.js";
import { viewFilters } from "../phoenix/sql/view.js";
import { fullName } from "../phoenix/table.js";
import { describePartitions } from "./explain.js";
import type { JdbcOptions } from "./options.js";
import { strideFilters } from "./partitioner.js";

export interface PhoenixRangeSpec {
  readonly database: "phoenix";
  readonly limit?: number;
}

export interface PhoenixPartition extends Partition {
  readonly scan: Pick<Scan, "spec" | "partitions">;
}

export async function openPhoenix(options: JdbcOptions, { conf, predicates }: TableReference): Promise<Source> {
  const { url, dbtable, tenantId } = options;
  if (dbtable === undefined || dbtable.trim().startsWith("(") || options.sessionInitStatement !== undefined) {
    throw new UnsupportedError(
      'Phoenix is read without its SQL engine, so "query", "sessionInitStatement" and subqueries are not supported. ' +
        'Name a table or a view in "dbtable", and filter the DataFrame.',
      { option: (["query", "sessionInitStatement"] as const).find((name) => options[name] !== undefined) ?? "dbtable" },
    );
  }
  // The driver names a column without its family.
  const named = { table: dbtable, jdbcUrl: url, doNotMapColumnFamily: "true", ...(tenantId && { tenantId }) };
  const reference = {
    format: "phoenix",
    options: { ...options.phoenixSettings, ...named },
    conf,
    conditions: predicates,
  };
  const source = await phoenix.openSource(reference);
  const { fields } = source;
  const parts =
    predicates === undefined ? strideFilters(fields, options) : await parsePredicates(reference, predicates);
  return {
    name: `jdbc ${source.name}`,
    liveTable: source.liveTable,
    fields,
    async planScan(request): Promise<Scan<PhoenixRangeSpec, PhoenixPartition>> {
      const partitions: PhoenixPartition[] = [];
      const conditions: string[] = [];
      for (const own of parts) {
        const scan = await source.planScan({ ...request, filters: [...request.filters, ...own] });
        partitions.push({ scan: { spec: scan.spec, partitions: scan.partitions } });
        const condition = own.map((filter) => describePredicate(filter, fields)).join(" AND ");
        conditions.push(`${condition || "all rows"} (${scan.explanation.join("; ")})`);
      }
      const spec = { database: "phoenix", limit: request.limit } as const;
      return { reader: "jdbc", spec, partitions, explanation: describePartitions(conditions) };
    },
  };
}

/** Predicates are Phoenix's SQL, of which we know as much as a view's WHERE may use. */
async function parsePredicates(reference: TableReference, predicates: readonly string[]): Promise<Predicate[][]> {
  const { table, options } = await openTable(reference);
  const visible = visibleColumns(table, options.tenantId);
  return predicates.map((where) => {
    const refuse = (reason: string, cause?: unknown): never => {
      throw new UnsupportedError(`In the predicate "${where}", ${reason} is not supported.`, {
        cause,
        table: fullName(table),
      });
    };
    let filters: Predicate[] = [];
    try {
      filters = viewFilters({ ...table, view: { where, type: "readOnly" } });
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      refuse(error.cause instanceof CannotEvaluate ? error.cause.what : "its syntax", error);
    }
    const toField = (position: number) =>
      visible.includes(position) ? visible.indexOf(position) : refuse("the tenant's id");
    return filters.map((filter) => mapColumns(filter, toField));
  });
}

export function readPhoenix(
  spec: PhoenixRangeSpec,
  { scan }: PhoenixPartition,
  signal?: AbortSignal,
): AsyncIterable<Batch> {
  async function* batches(): AsyncGenerator<Batch> {
    for (const part of scan.partitions) yield* phoenix.readPartition(scan.spec as never, part as never, signal);
  }
  return limitBatches(batches(), spec.limit);
}
