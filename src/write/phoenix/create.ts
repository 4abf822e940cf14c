// The options `primaryKey` and `tableOptions`: a save that creates its table if it is absent.
import { type DataType, typeName } from "../../columnar/types.js";
import { AnalysisError, addFields, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { phoenixOptions } from "../../datasource/phoenix/options.js";
import type { TableReference } from "../../datasource/source.js";
import { parseColumnName, visibleColumns } from "../../phoenix/names.js";
import { ColumnParser } from "../../phoenix/sql/column-syntax.js";
import { Tokens } from "../../phoenix/sql/tokens.js";
import { fullName, type PhoenixType, type ScalarName } from "../../phoenix/table.js";
import { createTableIfAbsent } from "../ddl/index.js";
import type { SavedColumn } from "../sink.js";
import { type LiveTable, openTarget } from "./target.js";

const TYPES: Readonly<Partial<Record<DataType["kind"], ScalarName>>> = {
  boolean: "BOOLEAN",
  tinyint: "TINYINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  decimal: "DECIMAL",
  string: "VARCHAR",
  binary: "VARBINARY",
  date: "DATE",
  timestamp: "TIMESTAMP",
};

/** A table that exists takes no DDL, and so no permission for it. */
export async function openOrCreate(reference: TableReference, columns: readonly SavedColumn[]): Promise<LiveTable> {
  const { table, primaryKey, tableOptions, dynamicColumns, skipNormalizingIdentifier } = phoenixOptions(
    reference,
    "saves",
  );
  if (primaryKey === undefined) {
    throw new ConfigurationError('The option "tableOptions" is for creating the table, which needs "primaryKey" too.', {
      option: "primaryKey",
    });
  }
  const opened = await openTarget(reference).catch(async (error) => {
    if (!(error instanceof AnalysisError) || dynamicColumns !== undefined) throw error;
    const defined = columns.map((column) => ({
      ...parseColumnName(column.name, !skipNormalizingIdentifier),
      type: typeFor(column),
    }));
    await createTableIfAbsent(
      { ...reference, options: { ...reference.options, table } },
      { columns: defined, primaryKey, tableOptions },
    );
    return openTarget(reference);
  });
  checkKey(opened, primaryKey);
  return opened;
}

function typeFor({ name: column, type }: SavedColumn): PhoenixType {
  if (type === undefined) {
    throw new UnsupportedError("An RDD has no types to create a table from. Save rdd.toDF(schema).", {
      option: "primaryKey",
    });
  }
  const array = type.kind === "array";
  const element = array ? type.element : type;
  const name = TYPES[element.kind];
  if (name === undefined) {
    throw new UnsupportedError(`Column ${column} is ${typeName(type)}, which Phoenix has no type for. Cast it first.`, {
      column,
    });
  }
  const isSized = element.kind === "decimal" && !element.floating;
  return isSized ? { name, array, maxLength: element.precision, scale: element.scale } : { name, array };
}

/** Under another key, rows that the program takes for distinct would replace each other. */
function checkKey({ table, options }: LiveTable, primaryKey: string): void {
  const fields = { option: "primaryKey", table: fullName(table) };
  const visible = visibleColumns(table, options.tenantId);
  const stored = table.primaryKey
    .filter((position) => visible.includes(position))
    .map((position) => table.columns[position].name);
  const given = keyNames(primaryKey);
  const sorted = (names: readonly string[]): string => JSON.stringify(names.map((name) => name.toUpperCase()).sort());
  if (sorted(given) === sorted(stored)) return;
  throw new AnalysisError(
    `${fullName(table)} exists, and its primary key is ${stored.join(", ")}, not ${given.join(", ")}.`,
    fields,
  );
}

function keyNames(primaryKey: string): string[] {
  try {
    const tokens = new Tokens(primaryKey, "the primaryKey option");
    const key = new ColumnParser(tokens, true).keyColumns();
    tokens.expectEnd();
    return key.map(({ name }) => name);
  } catch (error) {
    throw addFields(error, { option: "primaryKey" });
  }
}
