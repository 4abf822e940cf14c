// Plans Phoenix's UPSERT and DELETE as saves. Their queries are for the caller to run.
import { badValue } from "../../columnar/coerce.js";
import { formatDecimal } from "../../columnar/decimal.js";
import { rowsToBatch } from "../../columnar/from-rows.js";
import type { Batch } from "../../columnar/vector.js";
import { AnalysisError } from "../../common/errors.js";
import { referenceTo } from "../../datasource/phoenix/named-table.js";
import type { TableReference } from "../../datasource/source.js";
import { quotedColumn, visibleColumns } from "../../phoenix/names.js";
import { type Bindings, CannotEvaluate, evaluateTyped, isNumber, toValue } from "../../phoenix/sql/constants.js";
import {
  type ColumnName,
  type Delete,
  namedTable,
  type PhoenixExpression,
  type Query,
  selectFrom,
  type Upsert,
} from "../../phoenix/sql/syntax.js";
import { familyOf } from "../../phoenix/sql/typing.js";
import { fullName, type PhoenixType } from "../../phoenix/table.js";
import { typeSql } from "../../phoenix/types/types.js";
import { rowWithInstants } from "../assign.js";
import type { Save } from "../sink.js";
import { planDelete } from "./delete.js";
import { type PhoenixSave, planTableSave } from "./index.js";
import { type LiveTable, openTarget } from "./target.js";

/** @param reference the cluster and the tenant, with no table */
export function openStatementTable(reference: TableReference, statement: Upsert | Delete): Promise<LiveTable> {
  const listed = statement.kind === "upsert" ? (statement.columns ?? []) : [];
  const dynamicColumns = listed.flatMap(({ type, ...column }) => (type ? { ...column, type } : []));
  return openTarget(referenceTo(reference, { ...namedTable(statement.table), dynamicColumns }));
}

function quoted({ family, name }: ColumnName): string {
  return family === undefined ? `"${name}"` : `"${family}"."${name}"`;
}

/** With no list of columns, so many values go to the table's first ones. */
export function planUpsertStatement(
  opened: LiveTable,
  statement: Upsert,
  count: number,
  bindings: Bindings,
): Promise<Save<PhoenixSave>> {
  const { table, options } = opened;
  const names =
    statement.columns?.map(quoted) ??
    visibleColumns(table, options.tenantId)
      .slice(0, count)
      .map((position) => quotedColumn(table.columns[position]));
  if (names.length !== count) {
    throw new AnalysisError(`The UPSERT has ${count} values, for ${names.length} columns.`, { table: fullName(table) });
  }
  const { onDuplicateKey } = statement;
  return planTableSave(opened, names, onDuplicateKey && { onDuplicateKey, bindings, countsChanges: true });
}

/** The one row of VALUES, or undefined if it takes a query to work it out. A bare parameter is assigned as in a save. */
export function rowOfValues(
  save: Save<PhoenixSave>,
  values: readonly PhoenixExpression[],
  bindings: Bindings,
): Batch | undefined {
  const { table, positions } = save.spec.upsert;
  const fields = save.fields.map((field) => ({ ...field, nullable: true }));
  try {
    const row = values.map((value, i) => {
      const given = value.kind === "parameter" ? bindings.parameters?.[value.index] : undefined;
      return given === undefined
        ? constantFor(value, fields[i].name, table.columns[positions[i]].type, bindings)
        : given;
    });
    return rowsToBatch([rowWithInstants(fields)(row)], fields);
  } catch (error) {
    if (error instanceof CannotEvaluate) return undefined;
    throw error;
  }
}

function constantFor(expression: PhoenixExpression, column: string, type: PhoenixType, bindings: Bindings): unknown {
  const { value, type: from } = evaluateTyped(expression, bindings);
  const fitted = toValue(value, type);
  if (fitted !== undefined) return fitted;
  if (familyOf(type) === "instant" && from?.name === "BIGINT" && isNumber(value)) return value.unscaled;
  const shown = isNumber(value) ? formatDecimal(value) : value;
  throw badValue(column, typeSql(type), shown, `it has no such value of the type ${typeSql(from as PhoenixType)}`);
}

/** The delete, and the query of its keys. */
export async function planDeleteStatement(opened: LiveTable, statement: Delete): Promise<{ save: Save; keys: Query }> {
  const { table, options } = opened;
  const visible = visibleColumns(table, options.tenantId);
  const key = table.primaryKey
    .filter((position) => visible.includes(position))
    .map((position) => table.columns[position]);
  const items = key.map(({ name }) => ({ kind: "expression", expression: { kind: "column", name } }) as const);
  const [select] = selectFrom(namedTable(statement.table), items, statement.where).selects;
  const { hints, orderBy, limit } = statement;
  return {
    save: await planDelete(opened, key.map(quotedColumn)),
    keys: { selects: [{ ...select, hints }], orderBy, limit },
  };
}
