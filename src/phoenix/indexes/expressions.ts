// The expressions of an index's key, and a partial index's WHERE, as the servers need them.
import { AnalysisError } from "../../common/errors.js";
import type { Compiled } from "../compiler/compiled.js";
import { Compiler } from "../compiler/compiler.js";
import type { DateSettings } from "../sql/connection-dates.js";
import { refuse } from "../sql/constants.js";
import { parseWholeExpression } from "../sql/data-statement.js";
import type { PhoenixExpression } from "../sql/syntax.js";
import { viewConstants } from "../sql/view.js";
import type { PhoenixColumn, PhoenixTable, PhoenixType } from "../table.js";
import { fixedWidth } from "../types/types.js";

export interface IndexExpression extends Compiled {
  readonly type: PhoenixType;
  /** The table's columns that it reads. */
  readonly columns: readonly PhoenixColumn[];
}

/** Throws CannotEvaluate for what we cannot compile just as the driver does. */
export function compileIndexKey(
  table: PhoenixTable,
  expression: PhoenixExpression,
  dates?: DateSettings,
): IndexExpression {
  const compiler = new Compiler(table, "key", { dates });
  const compiled = compiler.compile(expression);
  if (compiled.known || compiler.columns.size === 0) refuse("a constant");
  // The driver puts the constant in the column's place, which changes what may be null.
  const constants = table.view ? viewConstants(table) : undefined;
  if ([...compiler.columns].some((position) => constants?.has(position))) refuse("a column that the view fixes");
  return withColumns(table, compiler, compiled);
}

export function compileIndexWhere(
  table: PhoenixTable,
  where: PhoenixExpression,
  dates?: DateSettings,
): IndexExpression {
  const compiler = new Compiler(table, "where", { dates });
  return withColumns(table, compiler, compiler.holds(where));
}

function withColumns(table: PhoenixTable, { columns }: Compiler, compiled: Compiled): IndexExpression {
  return {
    ...compiled,
    type: compiled.type as PhoenixType,
    columns: [...columns].map((position) => table.columns[position]),
  };
}

/** The expression that the catalog has for a column of an index's key. Its type there is a check on ours. */
export function storedIndexKey(table: PhoenixTable, column: PhoenixColumn, dates?: DateSettings): IndexExpression {
  const text = column.defaultValue ?? column.name.slice(1);
  const compiled = asStored(text, (expression) => compileIndexKey(table, expression, dates));
  const isWidened = compiled.nullable && (fixedWidth(compiled.type) !== undefined || compiled.type.name === "CHAR");
  const agrees = isWidened ? fixedWidth(column.type) === undefined : column.type.name === compiled.type.name;
  return agrees ? compiled : refuse(`the type of ${text.trim()}`);
}

export function storedIndexWhere(table: PhoenixTable, where: string, dates?: DateSettings): IndexExpression {
  return asStored(where, (expression) => compileIndexWhere(table, expression, dates));
}

/** Phoenix took the text, so an error in it is a limit of ours. */
function asStored(text: string, compile: (expression: PhoenixExpression) => IndexExpression): IndexExpression {
  try {
    return compile(parseWholeExpression(text, "an index"));
  } catch (error) {
    if (error instanceof AnalysisError) refuse(text.trim());
    throw error;
  }
}
