// How tables, views and indexes are related, by the catalog's links.
import { AnalysisError } from "../../common/errors.js";
import { type Entry, LINK, linksOf } from "../../phoenix/catalog/entries.js";
import { findParent } from "../../phoenix/catalog/read-table.js";
import { fullName } from "../../phoenix/table.js";
import { findDescendants } from "../phoenix/child-views.js";
import type { Ddl } from "./context.js";

const isSame = (a: Entry, b: Entry): boolean => a.tenantId === b.tenantId && fullName(a) === fullName(b);

export function isView({ header }: Entry): boolean {
  return header.text("TABLE_TYPE") === "v";
}

/** The entry, its parent, and so on to the table, or to a view over an HBase table. */
export async function ancestryOf(ddl: Ddl, entry: Entry): Promise<Entry[]> {
  const line = [entry];
  for (let last = entry; isView(last); line.push(last)) {
    const child = last;
    const parent = await ddl.system.withCatalog((read) => findParent(read, child));
    if (parent === undefined) break;
    if (line.some((known) => isSame(known, parent))) {
      throw new AnalysisError(`${fullName(parent)} is its own ancestor.`, { table: fullName(parent) });
    }
    last = parent;
  }
  return line;
}

/** Every tenant's, each after its parent. A link may outlive its view, whose name another may then take. */
export async function descendantsOf(ddl: Ddl, entry: Entry): Promise<Entry[]> {
  const linked = await findDescendants(ddl.system, entry, undefined);
  const names = linked.map(([tenantId, schemaName, tableName]) => ({ tenantId, schemaName, tableName }));
  const views = (await ddl.entries(names)).filter(isView);
  const found = new Map([[`${entry.tenantId}\0${fullName(entry)}`, entry]]);
  for (const view of views) {
    const link = linksOf(view, LINK.parentView).at(0) ?? linksOf(view, LINK.physicalTable).at(0);
    const parent = `${link?.text("PARENT_TENANT_ID") ?? ""}\0${link?.family.replace(":", ".")}`;
    if (found.has(parent)) found.set(`${view.tenantId}\0${fullName(view)}`, view);
  }
  return [...found.values()].slice(1);
}

/** Those that were created on the entry itself. */
export function indexesOf(ddl: Ddl, entry: Entry): Promise<Entry[]> {
  const { tenantId, schemaName } = entry;
  return ddl.entries(linksOf(entry, LINK.index).map((link) => ({ tenantId, schemaName, tableName: link.family })));
}
