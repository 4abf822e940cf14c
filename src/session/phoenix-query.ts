// Queries in Phoenix's dialect, in a session.
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import { referenceTo } from "../datasource/phoenix/named-table.js";
import type { TableReference } from "../datasource/source.js";
import { parseDataStatement } from "../phoenix/sql/data-statement.js";
import type { Query, TableName } from "../phoenix/sql/syntax.js";
import { Tokens } from "../phoenix/sql/tokens.js";
import { type Connection, lowerQuery } from "../query/phoenix/index.js";
import type { Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";

/**
 * @param base the connection's options, without a table
 * @param views the session whose temporary views the query may name. Leave it out where a name must be Phoenix's own.
 */
export function phoenixQuery(
  base: TableReference,
  query: Query,
  { views, ...given }: Pick<Connection, "text" | "parameters"> & { readonly views?: SessionState["views"] } = {},
): Relation {
  const view = ({ schema, name }: TableName): Relation | undefined =>
    schema === undefined && views?.has(name) ? views.lookUp([{ name, quoted: true }]) : undefined;
  return lowerQuery(query, { ...given, view, reference: (table, hints) => referenceTo(base, table, hints) });
}

/** What `phoenix.sql` reads. */
export function phoenixSelect(
  state: SessionState,
  base: TableReference,
  text: string,
  parameters: readonly unknown[],
): Relation {
  const tokens = new Tokens(text, "the statement");
  const statement = parseDataStatement(tokens);
  if (statement?.kind !== "query") {
    if (tokens.sees("EXPLAIN"))
      throw new UnsupportedError("EXPLAIN is not supported. Call explain() on the query's DataFrame.");
    throw new AnalysisError("phoenix.sql takes a SELECT. Run any other statement with phoenix.execute.");
  }
  tokens.accept(";");
  tokens.expectEnd();
  if (!Array.isArray(parameters) || parameters.length !== tokens.parameterCount) {
    throw new AnalysisError(`The statement takes an array of ${tokens.parameterCount} parameter(s).`);
  }
  return phoenixQuery(base, statement.query, { text, parameters: [...parameters], views: state.views });
}
