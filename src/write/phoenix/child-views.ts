// A view's indexes are kept up only by writes through that view. Rows saved to its parent, or deleted from it, must not
// belong to it.

import { mergeRanges, prefixRange } from "../../cells/key-range.js";
import { vectorOf } from "../../columnar/builder.js";
import { coerceValue } from "../../columnar/coerce.js";
import { compileFilter } from "../../columnar/filter.js";
import { columnsOf, mapColumns, type Predicate } from "../../columnar/predicate.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { asBuffer, utf8 } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import type { SystemTables } from "../../datasource/phoenix/system-tables.js";
import { tenantValue } from "../../datasource/phoenix/tenant.js";
import { LINK } from "../../phoenix/catalog/entries.js";
import { maintainedIndexes } from "../../phoenix/indexes/layout.js";
import { defaultValue } from "../../phoenix/sql/defaults.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";
import type { Upsert } from "./upsert.js";

/** A descendant view with an index of its own, or with key columns of its own. Plain data. */
export interface IndexedView {
  readonly name: string;
  readonly index?: string;
  /** The view's rows pass all of these. Their columns are parts of the saved table's key, in key order. */
  readonly filters: readonly Predicate[];
}

/** A catalog key up to the table's name. The tenant is empty for a global table. */
type CatalogName = readonly [tenant: string, schema: string, table: string];

/**
 * Throws if the keys of rows cannot tell whether they belong to one of the views.
 *
 * @param withLongerKeys also those that add to the key, whose rows the table shows but its own key does not name
 */
export async function findIndexedViews(
  system: SystemTables,
  table: PhoenixTable,
  tenantId: string | undefined,
  withLongerKeys = false,
): Promise<IndexedView[]> {
  const descendants = await findDescendants(system, table, table.multiTenant ? tenantId : undefined);
  const links = await readRows(system, "CATALOG", descendants, "\0\0", "LINK_TYPE", LINK.index);
  if (withLongerKeys) links.push(...(await readRows(system, "CATALOG", descendants, "\0", "KEY_SEQ")));
  const views: IndexedView[] = [];
  for (const key of new Set(links.map((link) => link.slice(0, 3).join("\0")))) {
    const [tenant, schema, name] = key.split("\0");
    const view = await system.readTable(schema ? `"${schema}"."${name}"` : `"${name}"`, tenant || undefined);
    const index = maintainedIndexes(view).find(({ parent }) => fullName(parent) === fullName(view));
    if (index === undefined && !(withLongerKeys && view.primaryKey.length > table.primaryKey.length)) continue;
    const found = { name: fullName(view), index: index && fullName(index.table), filters: keyFilters(table, view) };
    if (found.filters.length === 0) throw refusal(table, found, "may belong");
    views.push(found);
  }
  return views;
}

/** Returns a function that throws for a batch with a row of one of the views. */
export function viewGuard(
  { keyed: table, positions, constants }: Upsert,
  views: readonly IndexedView[],
): (batch: Batch) => void {
  if (views.length === 0) return () => {};
  const types = table.primaryKey.map((position) => dataTypeOf(table.columns[position].type));
  const tests = views.map(({ filters }) => compileFilter(filters, types, []));
  return ({ length, columns }) => {
    const key = table.primaryKey.map((position, part): Vector => {
      if (positions.includes(position)) return columns[positions.indexOf(position)];
      const column = table.columns[position];
      const value = coerceValue(constants.get(position) ?? defaultValue(column), types[part], column.name);
      return vectorOf(types[part], new Array(length).fill(value));
    });
    const found = tests.findIndex((test) => test({ length, columns: key }).length > 0);
    if (found >= 0) throw refusal(table, views[found], "belong");
  };
}

function refusal(table: PhoenixTable, { name, index }: IndexedView, belong: string): UnsupportedError {
  const rows = `These rows of ${fullName(table)} ${belong} to its view ${name}`;
  if (index === undefined) return new UnsupportedError(`${rows}, which has a longer key. Delete them from the view.`);
  return new UnsupportedError(
    `${rows}, whose index ${index} they would leave stale. ` +
      "Write through a view, or run ALTER INDEX ... DISABLE before and REBUILD after.",
  );
}

/** Filters on other columns say nothing: a saved row may have passed them before, and so be in the index. */
function keyFilters(table: PhoenixTable, view: PhoenixTable): Predicate[] {
  const partOf = (position: number): number => view.primaryKey.slice(0, table.primaryKey.length).indexOf(position);
  // A descending id has other bytes in the tenant's own rows than in those saved with no tenant.
  const tenant = view.columns[view.primaryKey[0]].descending ? undefined : tenantValue(view, view.tenantId);
  const filters = knownFilters(view)
    .filter((filter) => columnsOf([filter]).every((position) => partOf(position) >= 0))
    .map((filter) => mapColumns(filter, partOf));
  return tenant === undefined ? filters : [...filters, { kind: "compare", column: 0, op: "=", value: tenant }];
}

function knownFilters(view: PhoenixTable): readonly Predicate[] {
  try {
    return viewFilters(view);
  } catch (error) {
    if (error instanceof UnsupportedError) return [];
    throw error;
  }
}

/** With a `tenantId`, other tenants' views are left out. */
export async function findDescendants(
  system: SystemTables,
  table: Pick<PhoenixTable, "tenantId" | "schemaName" | "tableName">,
  tenantId: string | undefined,
) {
  const found = new Map<string, CatalogName>();
  let parents: CatalogName[] = [[table.tenantId ?? "", table.schemaName, table.tableName]];
  while (parents.length > 0) {
    const links = await readRows(system, "CHILD_LINK", parents, "\0", "LINK_TYPE", LINK.childView);
    parents = [];
    for (const [, , , tenant, name] of links) {
      const dot = name.indexOf(".");
      const child: CatalogName = [tenant, name.slice(0, Math.max(dot, 0)), name.slice(dot + 1)];
      if (found.has(child.join("\0")) || (tenantId && tenant && tenant !== tenantId)) continue;
      found.set(child.join("\0"), child);
      parents.push(child);
    }
  }
  return [...found.values()];
}

/** The parts of each key that is one of `names`, then `suffix`, then more, if its row has `column`, with any `byte`. */
async function readRows(
  system: SystemTables,
  systemTable: string,
  names: readonly CatalogName[],
  suffix: string,
  column: string,
  byte?: number,
): Promise<string[][]> {
  if (names.length === 0) return [];
  const ranges = mergeRanges(names.map((name) => prefixRange(utf8(name.join("\0") + suffix))));
  const families = [{ name: utf8("0"), qualifiers: [utf8(column)] }];
  const links: string[][] = [];
  let key = "";
  await system.tryScan(
    systemTable,
    { ranges, families },
    {
      startRow(bytes, start, end) {
        key = asBuffer(bytes).toString("utf8", start, end);
      },
      cell(_family, _qualifier, _qualifierStart, _qualifierEnd, value, start, end) {
        if (end > start && (byte === undefined || value[start] === byte)) links.push(key.split("\0"));
      },
      endRow() {},
    },
  );
  return links;
}
