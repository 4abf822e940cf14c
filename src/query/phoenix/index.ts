// Phoenix's dialect as relations. The lowering needs the tables' types, so it waits for an action, and loads only then.
import type { TableReference } from "../../datasource/source.js";
import {
  type NamedTable,
  namedTable,
  type PhoenixExpression,
  type Query,
  type TableName,
} from "../../phoenix/sql/syntax.js";
import type { Relation } from "../sql/tree.js";
import type { Queries } from "./select.js";

/** What a statement's names and parameters mean. */
export interface Connection {
  reference(table: NamedTable, hints?: readonly string[]): TableReference;
  /** A temporary view, which hides a table of its name. */
  view?(table: TableName): Relation | undefined;
  /** The statement's, for errors. */
  readonly text?: string;
  readonly parameters?: readonly unknown[];
}

export function lowerQuery(query: Query, connection: Connection): Relation {
  return deferred(tablesIn(query, connection), connection, (queries, { resultOf }) =>
    resultOf(queries.query(query, undefined, true)),
  );
}

/** The rows of `source` that pass the condition, with all its columns. */
export function lowerFilter(
  source: Relation,
  name: TableName,
  condition: PhoenixExpression,
  connection: Connection,
): Relation {
  const table = namedTable(name);
  return deferred(tablesIn(condition, connection).set(table, source), connection, (queries) =>
    queries.filter(table, condition),
  );
}

function deferred(
  tables: ReadonlyMap<NamedTable, Relation>,
  connection: Connection,
  build: (queries: Queries, module: typeof import("./lower.js")) => Relation,
): Relation {
  const [first] = tables.values();
  return {
    kind: "derived",
    table: tables.size === 1 && first.kind === "source" ? first.table : undefined,
    child: { kind: "local", fields: [], batches: [] },
    async derive(input) {
      const module = await import("./lower.js");
      return module.lower(tables, connection, input, (queries) => build(queries, module));
    },
  };
}

/** As in Spark, a view's name is bound when the statement is given. */
function tablesIn(syntax: Query | PhoenixExpression, connection: Connection): Map<NamedTable, Relation> {
  const tables = new Map<NamedTable, Relation>();
  const seen = new Set<object>();
  const pending: [object, readonly string[]][] = [[syntax, []]];
  for (const [node, inherited] of pending) {
    if ("kind" in node && node.kind === "table") {
      const table = node as NamedTable;
      const view = table.dynamicColumns.length === 0 ? connection.view?.(table.table) : undefined;
      tables.set(table, view ?? { kind: "source", table: connection.reference(table, inherited) });
    }
    const hints = "hints" in node ? (node.hints as string[]) : inherited;
    for (const child of Object.values(node)) {
      if (typeof child === "object" && child !== null && seen.size < seen.add(child).size) pending.push([child, hints]);
    }
  }
  return tables;
}
