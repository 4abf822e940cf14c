// What a Phoenix source tells the analyser, for Phoenix's dialect.
import type { Field } from "../../columnar/types.js";
import { columnName } from "../../phoenix/names.js";
import { namedTable, type SelectItem, selectFrom } from "../../phoenix/sql/syntax.js";
import { splitView } from "../../phoenix/sql/view.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import type { DeclaredColumn, Definition, TableReference } from "../source.js";

/** Undefined past the table's own columns. */
export function declaredColumn(table: PhoenixTable, position: number, tenantId?: string): DeclaredColumn | undefined {
  const column = table.columns.at(position);
  if (column === undefined) return undefined;
  const { name, type, cell } = column;
  const hidden = table.multiTenant && tenantId !== undefined ? 1 : 0;
  const keyPosition = cell ? undefined : table.primaryKey.indexOf(position) - hidden;
  return { name, type, family: cell?.family, needsFamily: columnName(table, column) !== name, keyPosition };
}

/** A view with a condition that no scan can apply is a query on what the scan gives. */
export function viewDefinition(
  table: PhoenixTable,
  reference: TableReference,
  fields: readonly Field[],
  positions: readonly number[],
): Definition | undefined {
  const args = reference.partial ? [] : splitView(table).residual.map(({ condition }) => condition);
  if (args.length === 0) return undefined;
  const items = fields.map((field, i): SelectItem => {
    const { family, name = field.name } = declaredColumn(table, positions[i]) ?? {};
    return { kind: "expression", expression: { kind: "column", family, name } };
  });
  const from = namedTable({ schema: table.schemaName || undefined, name: table.tableName });
  return {
    query: selectFrom(from, items, { kind: "call", name: "AND", args }),
    text: table.view?.where,
    reference: () => ({ ...reference, columns: undefined, partial: true }),
  };
}
