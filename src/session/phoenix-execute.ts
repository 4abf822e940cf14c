// What `phoenix.execute` does with each kind of statement.
import { AnalysisError } from "../common/errors.js";
import type { TableReference } from "../datasource/source.js";
import { parseDdl } from "../phoenix/sql/ddl-syntax.js";
import { Tokens } from "../phoenix/sql/tokens.js";
import { runDdl } from "../write/ddl/index.js";

/** @internal */
export async function execute(
  reference: TableReference,
  sql: string,
  parameters: readonly unknown[],
  signal: AbortSignal | undefined,
  schemaChanged: () => void,
): Promise<number> {
  if (typeof sql !== "string") throw new TypeError("execute takes the text of a statement.");
  const tokens = new Tokens(sql, "the statement");
  const statement = parseDdl(tokens, { parameters });
  if (parameters.length !== tokens.parameterCount) {
    throw new AnalysisError(`The statement takes ${tokens.parameterCount} parameters, but has ${parameters.length}.`);
  }
  return runDdl(reference, statement, signal).finally(schemaChanged);
}
