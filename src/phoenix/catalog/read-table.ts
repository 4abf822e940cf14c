// A table or view as SYSTEM.CATALOG describes it now. It takes one scan, and one more for each ancestor and for each
// level that has indexes.
import { AnalysisError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { nearest } from "../../common/nearest.js";
import { parseTableName, quoteIdentifier, type TableName } from "../names.js";
import { fullName, type PhoenixTable, type View } from "../table.js";
import { type DatedColumn, ownColumns, viewColumns } from "./columns.js";
import { type CatalogReader, damaged, type Entry, LINK, linksOf, listTables, readEntries } from "./entries.js";
import { toTable, unknownFeature } from "./header.js";
import { readIndexes } from "./index-entries.js";

const VIEW_TYPES: Readonly<Record<number, View["type"]>> = { 1: "mapped", 2: "readOnly", 3: "updatable" };
const VIEW_STATEMENT = /^SELECT \* FROM (?:"[^"]*"|[^"\s])+\s+WHERE (.*)$/s;
const MAX_ANCESTORS = 100;

/** `name` is as the user typed it. A tenant's own view hides a shared table of the same name. */
export async function readTable(read: CatalogReader, name: string, tenantId?: string): Promise<PhoenixTable> {
  if (tenantId?.includes("\0")) throw new ConfigurationError("A tenantId cannot hold a zero byte.");
  const tenants = tenantId ? [tenantId, ""] : [""];
  const parsed = parseTableName(name);
  const entry = await findEntry(
    read,
    tenants,
    parsed.schemaName === "" ? readings(parsed.tableName).reverse() : [parsed],
  );
  if (entry === undefined) throw await notFound(read, tenants, parsed);
  if (entry.header.text("TABLE_TYPE") === "i") {
    throw new UnsupportedError(
      `${fullName(entry)} is an index, whose rows may be stale until they are checked against its table. ` +
        `Use ${fullName({ ...entry, tableName: entry.header.text("DATA_TABLE_NAME") ?? "" })} instead.`,
      { table: fullName(entry) },
    );
  }
  return (await resolve(read, entry, 0)).table;
}

/** The names that `S.T` or `S:T` may stand for, since a table's own name may hold a dot. */
function readings(joined: string): TableName[] {
  const whole = { schemaName: "", tableName: joined };
  const at = joined.includes(":") ? joined.indexOf(":") : joined.indexOf(".");
  return at <= 0 ? [whole] : [{ schemaName: joined.slice(0, at), tableName: joined.slice(at + 1) }, whole];
}

async function findEntry(read: CatalogReader, tenants: string[], names: TableName[]): Promise<Entry | undefined> {
  const candidates = tenants.flatMap((tenantId) => names.map((name) => ({ tenantId, ...name })));
  return (await readEntries(read, candidates)).at(0);
}

async function notFound(read: CatalogReader, tenants: string[], name: TableName): Promise<AnalysisError> {
  const typed = ({ schemaName, tableName }: TableName): string =>
    (schemaName === "" ? [tableName] : [schemaName, tableName]).map(quoteIdentifier).join(".");
  const known = await listTables(read, tenants);
  const sameName = known.filter(({ tableName }) => tableName.toUpperCase() === name.tableName.toUpperCase());
  const byName = new Map((sameName.length > 0 ? sameName : known).map((table) => [fullName(table), typed(table)]));
  const best = nearest(fullName(name), byName.keys());
  const scope = tenants.length > 1 ? ` for tenant ${tenants[0]}.` : ". A tenant's view needs its tenantId.";
  const hint = best === undefined ? "" : ` Did you mean ${byName.get(best)}?`;
  return new AnalysisError(`Table ${typed(name)} does not exist${scope}${hint}`, { table: fullName(name) });
}

interface Resolved {
  readonly table: PhoenixTable;
  readonly columns: readonly DatedColumn[];
}

async function resolve(read: CatalogReader, entry: Entry, depth: number): Promise<Resolved> {
  const type = entry.header.text("TABLE_TYPE");
  if (type !== "u" && type !== "s" && type !== "v") {
    throw unknownFeature(entry, `the table type ${type === "c" ? "CDC" : type}`);
  }
  if (depth > MAX_ANCESTORS) throw damaged(entry, "it is its own ancestor");
  const parentEntry = type === "v" ? await findParent(read, entry) : undefined;
  const parent = parentEntry && (await resolve(read, parentEntry, depth + 1));
  const columns = parent ? viewColumns(entry, parent.columns) : ownColumns(entry);
  const plain = columns.map(({ column }) => column);
  const table =
    type === "v" ? toView(entry, toTable(entry, "view", plain), parent?.table) : toTable(entry, "table", plain);
  const indexes = [...(await readIndexes(read, entry, table)), ...(parent?.table.indexes ?? [])];
  return { table: { ...table, indexes }, columns };
}

/** Undefined for a view that lies directly over an HBase table. */
export async function findParent(read: CatalogReader, view: Entry): Promise<Entry | undefined> {
  const viewLink = linksOf(view, LINK.parentView).at(0);
  const link = viewLink ?? linksOf(view, LINK.physicalTable).at(0);
  const owner = viewLink?.text("PARENT_TENANT_ID");
  const tenants = owner !== undefined ? [owner] : viewLink && view.tenantId !== "" ? ["", view.tenantId] : [""];
  const found = link && (await findEntry(read, tenants, readings(link.family)));
  if (found !== undefined && (found.tenantId !== view.tenantId || fullName(found) !== fullName(view))) return found;
  if (viewLink === undefined && viewTypeOf(view) === "mapped") return undefined;
  throw damaged(view, `its parent${link ? ` ${link.family}` : ""} is missing`);
}

function viewTypeOf(entry: Entry): View["type"] {
  const number = entry.header.number("VIEW_TYPE", "UNSIGNED_TINYINT") ?? 0;
  if (VIEW_TYPES[number] === undefined) throw unknownFeature(entry, `the view type ${number}`);
  return VIEW_TYPES[number];
}

/** A view's header keeps the settings that its parent had when it was made, so the parent's count, but for IS_STRICT_TTL. */
function toView(entry: Entry, table: PhoenixTable, parent: PhoenixTable | undefined): PhoenixTable {
  const statement = entry.header.text("VIEW_STATEMENT");
  const where = statement === undefined ? undefined : VIEW_STATEMENT.exec(statement)?.[1];
  if (statement !== undefined && where === undefined) throw unknownFeature(entry, `the definition ${statement}`);
  const view = { type: viewTypeOf(entry), ...(where !== undefined && { where }) };
  if (parent === undefined) {
    return { ...table, view, physicalName: linksOf(entry, LINK.physicalTable).at(0)?.family ?? table.physicalName };
  }
  const { physicalName, saltBuckets, rowKeyOrderOptimizable, multiTenant, immutableRows, storeNulls } = parent;
  const ttlSeconds = table.ttlSeconds ?? parent.ttlSeconds;
  return {
    ...table,
    ...{ view, physicalName, saltBuckets, rowKeyOrderOptimizable, multiTenant, immutableRows, storeNulls },
    ...(ttlSeconds !== undefined && { ttlSeconds }),
  };
}
