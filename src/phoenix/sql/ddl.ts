// A table from its CREATE TABLE text: what Phoenix, with the same settings, would put into its catalog.

import type { TableDescriptor } from "../../cells/cells.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, CorruptDataError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { Conf } from "../../common/settings/read.js";
import { defineTable } from "../ddl/define-table.js";
import { fullName, type PhoenixTable } from "../table.js";
import { ColumnParser } from "./column-syntax.js";
import { parseDdl } from "./ddl-syntax.js";
import { Tokens } from "./tokens.js";

export const DDL_ADVICE =
  "The stored data contradicts the ddl option, as it would after an ALTER TABLE, or under other default settings such as " +
  "phoenix.default.column.encoded.bytes.attrib. " +
  "Take a snapshot of SYSTEM.CATALOG, and name it in catalogSnapshot instead.";

/** `schema` is the default schema, or "" for none. */
export function tableFromDdl(
  text: string,
  { schema = "", conf = {} }: { schema?: string; conf?: Conf } = {},
): PhoenixTable {
  const tokens = new Tokens(text, "the ddl option");
  const isTable = ["TABLE", "IMMUTABLE", "VIEW"].some((word) => tokens.sees("CREATE", word));
  const statement = isTable ? parseDdl(tokens, { describes: true }) : undefined;
  if (statement?.kind !== "createTable" || statement.parent !== undefined) {
    throw tokens.error(
      "Only CREATE TABLE, or CREATE VIEW over an HBase table, describes the stored bytes; for anything else use catalogSnapshot",
      0,
    );
  }
  const table = { ...statement.table, schemaName: statement.table.schemaName || schema };
  return defineTable({ ...statement, table }, conf).table;
}

/** Phoenix never drops a family, so the HBase table may have more than the DDL names, but not fewer. */
export function checkDdlFamilies(table: PhoenixTable, descriptor: TableDescriptor): void {
  const stored = descriptor.families.map((family) => family.name);
  const cells = table.columns.flatMap((column) => column.cell ?? []);
  for (const { family } of table.kind === "view" ? cells : [table.emptyCell, ...cells]) {
    if (stored.includes(family)) continue;
    throw new CorruptDataError(`${descriptor.name} has no family ${family}, only ${stored.join(", ")}. ${DDL_ADVICE}`, {
      table: fullName(table),
    });
  }
}

/** The table with the columns of `EXTRA INTEGER, F.NOTE VARCHAR` after its own. */
export function withDynamicColumns(table: PhoenixTable, text: string): PhoenixTable {
  const tokens = new Tokens(text, "the dynamicColumns option");
  const definitions = tokens.list(() => new ColumnParser(tokens, true).columnHead());
  tokens.expectEnd();
  const columns = [...table.columns];
  const families = new Set([table.emptyCell.family, ...columns.flatMap((column) => column.cell?.family ?? [])]);
  for (const { name, type, family = table.emptyCell.family } of definitions) {
    const fields = { table: fullName(table), column: name, option: "dynamicColumns" };
    if (!families.has(family)) {
      throw new AnalysisError(
        `Table ${fullName(table)} has no family ${family}.${didYouMean(family, families)}`,
        fields,
      );
    }
    if (columns.some((column) => column.name === name && (column.cell?.family ?? family) === family)) {
      throw new AnalysisError(
        `Table ${fullName(table)} already has a column ${name}: leave it out of dynamicColumns.`,
        fields,
      );
    }
    columns.push({
      name,
      type,
      nullable: true,
      descending: false,
      cell: { family, qualifier: utf8(name) },
      dynamic: true,
    });
  }
  return { ...table, columns };
}
