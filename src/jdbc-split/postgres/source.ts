import { describePredicate } from "../../columnar/describe-predicate.js";
import { columnsOf, mapColumns, type Predicate } from "../../columnar/predicate.js";
import { AnalysisError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import type { Scan, Source, TableReference } from "../../datasource/source.js";
import { describeServer } from "../../hbase/address.js";
import { describePartitions } from "../explain.js";
import type { JdbcOptions } from "../options.js";
import { strideFilters } from "../partitioner.js";
import { type PostgresAddress, postgresAddress } from "./address.js";
import { type PostgresColumn, toColumn } from "./columns.js";
import type { PostgresPartition, PostgresSpec } from "./read.js";
import { Session } from "./session.js";
import { toSql } from "./where.js";

const IDENTIFIER = String.raw`(?:[\p{L}_][\p{L}\p{N}_$]*|"(?:[^"\0]|"")+")`;
const TABLE_NAME = new RegExp(String.raw`^${IDENTIFIER}(?:\.${IDENTIFIER}){0,2}$`, "u");

export async function openPostgres(options: JdbcOptions, { predicates }: TableReference): Promise<Source> {
  if (options.tenantId !== undefined)
    throw new ConfigurationError('The option "tenantId" is only for Phoenix.', { option: "tenantId" });
  const address = postgresAddress(options);
  const relation = toRelation(options);
  const columns = await readColumns(address, relation);
  const partitions: PostgresPartition[] =
    predicates?.map((predicate) => ({ conditions: [`(${endLine(predicate)})`] })) ??
    strideFilters(columns, options).map((filters) => ({
      conditions: filters.map((filter) => strideSql(filter, columns)),
    }));
  return {
    name: `jdbc postgresql ${describeServer(address)} ${TABLE_NAME.test(relation) ? relation : "(subquery)"}`,
    fields: columns.map(({ name, type, nullable }) => ({ name, type, nullable })),
    async planScan(request): Promise<Scan<PostgresSpec, PostgresPartition>> {
      const pushed = request.filters.map((filter) => (options.pushDownPredicate ? toSql(filter, columns) : undefined));
      const kept = request.filters.filter((_, i) => pushed[i] === undefined);
      const fetched = [...new Set([...request.columns, ...columnsOf(kept)])];
      return {
        reader: "jdbc",
        spec: {
          database: "postgresql",
          address,
          relation,
          columns: fetched.map((position) => columns[position]),
          width: request.columns.length,
          conditions: pushed.filter((condition) => condition !== undefined),
          filters: kept.map((filter) => mapColumns(filter, (position) => fetched.indexOf(position))),
          limit: request.limit,
        },
        partitions,
        explanation: [
          ...describePartitions(partitions.map(({ conditions }) => conditions.join(" AND "))),
          ...request.filters.map(
            (filter, i) => `${pushed[i] ? "on the server" : "in the worker"}: ${describePredicate(filter, columns)}`,
          ),
        ],
      };
    },
  };
}

/** As in Spark, a query and a subquery are the user's own SQL. Anything else must be a table's name. */
function toRelation({ dbtable = "", query }: JdbcOptions): string {
  if (query !== undefined) return `(${endLine(query.replace(/;\s*$/, ""))}) AS query`;
  const text = dbtable.trim();
  if (text.startsWith("(")) return endLine(text);
  if (TABLE_NAME.test(text)) return text;
  throw new ConfigurationError('Option "dbtable" must be a table\'s name, or a subquery such as "(SELECT ...) AS t".', {
    option: "dbtable",
  });
}

/** A comment at the end of the user's SQL must not swallow ours. */
function endLine(sql: string): string {
  return sql.includes("--") ? `${sql}\n` : sql;
}

async function readColumns(address: PostgresAddress, relation: string): Promise<PostgresColumn[]> {
  const session = await Session.open(address);
  try {
    const { fields } = await session.query(`SELECT * FROM ${relation} WHERE FALSE`);
    const { rows } = await session.query<{ oid: number; element: number; encoding: string }>(
      "SELECT oid, CASE WHEN typinput = 'array_in'::regproc THEN typelem ELSE 0 END AS element, " +
        "current_setting('server_encoding') AS encoding FROM pg_catalog.pg_type WHERE oid = ANY($1)",
      [fields.map(({ dataTypeID }) => dataTypeID)],
    );
    return fields.map((field, i) => {
      if (fields.findIndex(({ name }) => name === field.name) < i) {
        throw new AnalysisError(`The query has two columns named ${field.name}. Give one another name.`, {
          column: field.name,
        });
      }
      const type = rows.find(({ oid }) => oid === field.dataTypeID);
      const column = toColumn(field, type?.element || undefined);
      // In another encoding, text sorts by other bytes.
      return column.literalType === "text" && type?.encoding !== "UTF8"
        ? { ...column, literalType: undefined }
        : column;
    });
  } finally {
    await session.close();
  }
}

function strideSql(filter: Predicate, columns: readonly PostgresColumn[]): string {
  const sql = toSql(filter, columns);
  if (sql !== undefined) return sql;
  const { name } = columns[columnsOf([filter])[0]];
  throw new UnsupportedError(
    `Column ${name} cannot be partitioned by these bounds. Keep them within the years 1 to 9999.`,
    { column: name },
  );
}
