// What `phoenix.execute` does with each kind of statement.
import { AnalysisError } from "../common/errors.js";
import type { TableReference } from "../datasource/source.js";
import { parseDataStatement } from "../phoenix/sql/data-statement.js";
import { parseDdl } from "../phoenix/sql/ddl-syntax.js";
import { Tokens } from "../phoenix/sql/tokens.js";
import type { SessionState } from "../runtime/state.js";
import { runDdl } from "../write/ddl/index.js";
import { runChange } from "./phoenix-changes.js";

/** @internal */
export async function execute(
  state: SessionState,
  reference: TableReference,
  sql: string,
  parameters: readonly unknown[],
  signal?: AbortSignal,
): Promise<number> {
  if (typeof sql !== "string") throw new TypeError("execute takes the text of a statement.");
  const tokens = new Tokens(sql, "the statement");
  const statement = parseDataStatement(tokens) ?? parseDdl(tokens, { parameters });
  tokens.accept(";");
  tokens.expectEnd();
  if (statement.kind === "query") throw new AnalysisError("execute gives no rows. Run a SELECT with phoenix.sql.");
  if (parameters.length !== tokens.parameterCount) {
    throw new AnalysisError(`The statement takes ${tokens.parameterCount} parameters, but has ${parameters.length}.`);
  }
  if (statement.kind === "upsert" || statement.kind === "delete") {
    return runChange(statement, { state, reference, text: sql, parameters, signal });
  }
  return runDdl(reference, statement, signal).finally(() => state.schemaChanged());
}
