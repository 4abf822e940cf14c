// A `jdbc:phoenix:` URL, read by our own scans. Each partition is a scan of the whole table with its own filter, as
// it would be through Phoenix's driver.
import { describePredicate } from "../columnar/describe-predicate.js";
import { columnsOf, mapColumns, type Predicate } from "../columnar/predicate.js";
import { limitBatches } from "../columnar/select.js";
import type { Field } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { UnsupportedError } from "../common/errors.js";
import * as phoenix from "../datasource/phoenix/index.js";
import { referenceTo } from "../datasource/phoenix/named-table.js";
import { openTable } from "../datasource/phoenix/open-table.js";
import type { Definition, Partition, Scan, Source, TableReference } from "../datasource/source.js";
import { parseTableName, visibleColumns } from "../phoenix/names.js";
import { parseWholeExpression } from "../phoenix/sql/data-statement.js";
import { parseQuery, parseTable } from "../phoenix/sql/query.js";
import { ALL_COLUMNS, type From, namedTable, type PhoenixExpression, selectFrom } from "../phoenix/sql/syntax.js";
import { Tokens } from "../phoenix/sql/tokens.js";
import { type SplitCondition, splitCondition } from "../phoenix/sql/view.js";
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
  const { url, dbtable, query, tenantId } = options;
  if (options.sessionInitStatement !== undefined) {
    const message = 'Phoenix is read without a connection of its driver, so "sessionInitStatement" is not supported.';
    throw new UnsupportedError(`${message} Give the schema and the tenant as options.`, {
      option: "sessionInitStatement",
    });
  }
  const base = {
    format: "phoenix",
    options: { ...options.phoenixSettings, jdbcUrl: url, ...(tenantId && { tenantId }) },
    conf,
  };
  const conditions = predicates?.map((where) => parseWholeExpression(where, "a predicate"));
  if (dbtable === undefined || dbtable.includes("(")) {
    const from = parseFrom(query, dbtable);
    const check = (fields: readonly Field[]): unknown => strideFilters(fields, options);
    return defined({ name: "jdbc phoenix query", fields: [] }, base, from, conditions, check);
  }
  // The driver names a column without its family.
  const reference = { ...base, options: { ...base.options, table: dbtable, doNotMapColumnFamily: "true" } };
  const source = await phoenix.openSource(reference);
  const { fields } = source;
  const parts = conditions === undefined ? strideFilters(fields, options) : await filtersOf(reference, conditions);
  if (parts === undefined || source.definition !== undefined) {
    const { schemaName, tableName: name } = parseTableName(dbtable);
    return defined(
      { name: `jdbc ${source.name}`, fields },
      base,
      namedTable({ schema: schemaName || undefined, name }),
      conditions,
    );
  }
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

function parseFrom(query: string | undefined, dbtable = ""): From {
  const tokens = new Tokens(query ?? dbtable, `the option "${query === undefined ? "dbtable" : "query"}"`);
  const from: From = query === undefined ? parseTable(tokens) : { kind: "derived", query: parseQuery(tokens) };
  tokens.expectEnd();
  return from;
}

/** What needs an engine is one query, which has the rows of each predicate in turn. Its scans split by regions. */
function defined(
  source: Pick<Source, "name" | "fields">,
  base: TableReference,
  from: From,
  conditions: readonly (PhoenixExpression | undefined)[] = [undefined],
  check?: Definition["check"],
): Source {
  const parts = conditions.length > 0 ? conditions : [{ kind: "boolean", value: false } as const];
  const query = { selects: parts.flatMap((where) => selectFrom(from, ALL_COLUMNS, where).selects), orderBy: [] };
  return {
    ...source,
    definition: { query, check, reference: (table, hints) => referenceTo(base, table, hints) },
    planScan() {
      throw new UnsupportedError(
        "A query, or a condition with a function, can be read from Phoenix only by a SparkSession of ours.",
      );
    },
  };
}

/** Undefined unless a scan can apply all of each condition. */
async function filtersOf(
  reference: TableReference,
  conditions: readonly PhoenixExpression[],
): Promise<Predicate[][] | undefined> {
  const { table, options } = await openTable(reference);
  const visible = visibleColumns(table, options.tenantId);
  const parts = conditions.map((condition) => splitCondition(table, condition));
  const isSimple = ({ filters, residual }: SplitCondition): boolean =>
    residual.length === 0 && columnsOf(filters).every((position) => visible.includes(position));
  if (!parts.every(isSimple)) return undefined;
  return parts.map(({ filters }) =>
    filters.map((filter) => mapColumns(filter, (position) => visible.indexOf(position))),
  );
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
