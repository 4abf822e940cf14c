import { quoteIdentifier } from "../../phoenix/names.js";
import type { NamedTable } from "../../phoenix/sql/syntax.js";
import { typeSql } from "../../phoenix/types/types.js";
import type { TableReference } from "../source.js";

const quoted = (...parts: readonly (string | undefined)[]): string =>
  parts.flatMap((part) => (part === undefined ? [] : quoteIdentifier(part))).join(".");

/** A table that a statement names, on the connection that `base` describes. Every hint but NO_INDEX only tunes. */
export function referenceTo(base: TableReference, named: NamedTable, hints: readonly string[] = []): TableReference {
  const dynamic = named.dynamicColumns.map(({ family, name, type }) => `${quoted(family, name)} ${typeSql(type)}`);
  const own = {
    table: quoted(named.table.schema, named.table.name),
    ...(dynamic.length > 0 && { dynamicColumns: dynamic.join(", ") }),
    ...(hints.includes("NO_INDEX") && { useIndexes: "false" }),
  };
  const names = Object.keys(own).map((name) => name.toLowerCase());
  const kept = Object.entries(base.options).filter(([name]) => !names.includes(name.toLowerCase()));
  return { format: "phoenix", conf: base.conf, options: { ...Object.fromEntries(kept), ...own } };
}
