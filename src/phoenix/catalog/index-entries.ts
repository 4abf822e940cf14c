// The indexes that were created on one table or view.
import { viewConstants } from "../sql/view.js";
import type { PhoenixColumn, PhoenixIndex, PhoenixTable } from "../table.js";
import { decodeValue } from "../types/decode.js";
import { ownColumns } from "./columns.js";
import { type CatalogReader, type Entry, LINK, linksOf, readEntries } from "./entries.js";
import { toTable, unknownFeature } from "./header.js";

const INDEX_TYPES: Readonly<Record<number, PhoenixIndex["type"]>> = { 1: "global", 2: "local", 3: "uncovered" };

export async function readIndexes(read: CatalogReader, entry: Entry, owner: PhoenixTable): Promise<PhoenixIndex[]> {
  const { tenantId, schemaName } = entry;
  const names = linksOf(entry, LINK.index).map((link) => ({ tenantId, schemaName, tableName: link.family }));
  return (await readEntries(read, names)).map((index) => toIndex(index, owner));
}

function toIndex(entry: Entry, owner: PhoenixTable): PhoenixIndex {
  const { header } = entry;
  const typeNumber = header.number("INDEX_TYPE", "UNSIGNED_TINYINT") ?? 1;
  const type = INDEX_TYPES[typeNumber];
  if (type === undefined) throw unknownFeature(entry, `the index type ${typeNumber}`);
  const own = ownColumns(entry).map(({ column }) => column);
  const table = toTable(entry, "index", owner.kind === "view" ? [...own, ...laterKeyColumns(own, owner)] : own);
  const linked = linksOf(entry, LINK.physicalTable).at(0)?.family;
  const viewIndexId = viewIndexIdOf(entry);
  const where = header.text("INDEX_WHERE");
  return {
    table: {
      ...table,
      physicalName: type === "local" ? owner.physicalName : (linked ?? table.physicalName),
      ...(owner.ttlSeconds !== undefined && { ttlSeconds: owner.ttlSeconds }),
      strictTtl: owner.strictTtl,
    },
    type,
    state: header.text("INDEX_STATE") ?? "",
    parent: { schemaName: owner.schemaName, tableName: owner.tableName },
    ...(viewIndexId !== undefined && { viewIndexId }),
    ...(where !== undefined && { where }),
    ...(header.text("INDEX_CONSISTENCY") === "e" && { eventuallyConsistent: true }),
  };
}

/** A SMALLINT or a BIGINT, whatever the catalog's own schema says, and followed by a spare byte. */
function viewIndexIdOf({ header }: Entry): bigint | undefined {
  const bytes = header.cells.get("VIEW_INDEX_ID")?.value;
  if (bytes === undefined) return undefined;
  const [name, width] = bytes.length < 8 ? (["SMALLINT", 2] as const) : (["BIGINT", 8] as const);
  return BigInt(decodeValue({ type: { name, array: false }, descending: false }, bytes.subarray(0, width)) as bigint);
}

/** A key column that the view's parent gained after the index was made ends the index's key, but has no row there. */
function laterKeyColumns(own: readonly PhoenixColumn[], view: PhoenixTable): PhoenixColumn[] {
  const absent = view.primaryKey.filter((position) => {
    const { name, nullable } = view.columns[position];
    return nullable && !own.some((column) => column.name === `:${name}`);
  });
  return absent
    .filter((position) => view.view?.type !== "updatable" || !viewConstants(view).has(position))
    .map((position) => view.columns[position])
    .map(({ name, type, descending }) => ({ name: `:${name}`, type, nullable: true, descending }));
}
