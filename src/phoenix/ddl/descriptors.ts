// The HBase tables that hold Phoenix's tables and indexes.
import type { FamilyDescriptor, TableDescriptor } from "../../cells/cells.js";
import type { DescriptorChange } from "../../hbase/master.js";
import { LOCAL_FAMILY_PREFIX } from "./checks.js";
import { type Attributes, type Properties, SYNCED } from "./properties.js";

const PRIORITY = 805306366;
const phoenixClass = (name: string): string => `org.apache.phoenix.${name}`;
const coprocessor = (name: string, priority = PRIORITY, args = ""): string => `|${name}|${priority}|${args}`;

const QUERY_COPROCESSORS = [
  "ScanRegionObserver",
  "UngroupedAggregateRegionObserver",
  "GroupedAggregateRegionObserver",
  "ServerCachingEndpointImpl",
].map((name) => coprocessor(phoenixClass(`coprocessor.${name}`)));
const INDEX_KEEPER = coprocessor(
  phoenixClass("hbase.index.IndexRegionObserver"),
  PRIORITY,
  `index.builder=${phoenixClass("index.PhoenixIndexBuilder")},` +
    `org.apache.hadoop.hbase.index.codec.class=${phoenixClass("index.PhoenixIndexCodec")}`,
);
/** What kept indexes before Phoenix 4.15, and still does on a table that was not upgraded. */
const OLD_INDEX_KEEPER = phoenixClass("hbase.index.Indexer");
const INDEX_CHECKER = coprocessor(phoenixClass("index.GlobalIndexChecker"), PRIORITY - 1);
const VIEW_TTL = coprocessor(phoenixClass("coprocessor.PhoenixTTLRegionObserver"), PRIORITY - 2);
const LOCAL_SPLITTER = coprocessor("org.apache.hadoop.hbase.regionserver.IndexHalfStoreFileReaderGenerator");

/** What an HBase table is to Phoenix. */
export type Role = "table" | "mapped view" | "index" | "local index";

const isCoprocessorKey = (key: string): boolean => /^coprocessor\$\d+$/i.test(key);
const classOf = (spec: string): string => spec.split("|")[1]?.trim() ?? spec;

/** The attributes that give a table the coprocessors that it lacks for its role. `minor` is that of Phoenix 5. */
export function coprocessorsFor(role: Role, minor: number, stored: Readonly<Attributes> = {}): Record<string, string> {
  const keys = Object.keys(stored).filter(isCoprocessorKey);
  const present = keys.map((key) => classOf(stored[key] ?? ""));
  const wanted = [
    ...(role === "index" ? [INDEX_CHECKER] : []),
    ...QUERY_COPROCESSORS,
    ...(role === "table" && !present.includes(OLD_INDEX_KEEPER) ? [INDEX_KEEPER] : []),
    ...(role === "local index" ? [LOCAL_SPLITTER] : []),
    ...(minor === 1 ? [VIEW_TTL] : []),
  ].filter((spec) => !present.includes(classOf(spec)));
  const last = Math.max(0, ...keys.map((key) => Number(key.split("$")[1])));
  return Object.fromEntries(wanted.map((spec, i) => [`coprocessor$${last + i + 1}`, spec]));
}

export function hasOldIndexer({ attributes }: TableDescriptor): boolean {
  return Object.values(attributes).some((value) => classOf(value) === OLD_INDEX_KEEPER);
}

export const LOCAL_SPLIT_POLICY = phoenixClass("hbase.index.IndexRegionSplitPolicy");

export function localFamily(family: string): string {
  return LOCAL_FAMILY_PREFIX + family;
}

export function isLocalFamily(family: string): boolean {
  return family.startsWith(LOCAL_FAMILY_PREFIX);
}

/** What a statement sets on a family. A local index's goes by the name of the family that it covers. */
export function familyAttributes({ allFamilies, byFamily }: Properties, family: string): Attributes {
  return { ...allFamilies, ...byFamily.get(isLocalFamily(family) ? family.slice(LOCAL_FAMILY_PREFIX.length) : family) };
}

export function newFamily(name: string, attributes: Readonly<Attributes>): FamilyDescriptor {
  return { name, attributes: withoutNulls({ DATA_BLOCK_ENCODING: "FAST_DIFF", ...attributes }) };
}

export function withoutNulls(attributes: Readonly<Attributes>): Record<string, string> {
  return Object.fromEntries(Object.entries(attributes).filter((pair): pair is [string, string] => pair[1] !== null));
}

export function syncedOf(attributes: Readonly<Attributes>): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => SYNCED.includes(name)));
}

/** The TTL and its kin, which a new family or an index takes from the table. */
export function syncedFrom({ families }: TableDescriptor, family: string): Attributes {
  return syncedOf((families.find(({ name }) => name === family) ?? families[0]).attributes);
}

/** Undefined if the table has it all already. */
export function remainingChange(stored: TableDescriptor, change: DescriptorChange): DescriptorChange | undefined {
  const differs = (now: Readonly<Attributes> | undefined, wanted: Readonly<Attributes> = {}): boolean =>
    now === undefined || Object.entries(wanted).some(([name, value]) => (now[name] ?? null) !== value);
  const families = [...(change.families ?? [])].filter(([family, wanted]) =>
    differs(stored.families.find(({ name }) => name === family)?.attributes, wanted),
  );
  return families.length > 0 || differs(stored.attributes, change.attributes) ? change : undefined;
}

export function hasFamily({ families }: TableDescriptor, family: string): boolean {
  return families.some(({ name }) => name === family);
}

/** The HBase table that the indexes of all of a table's views share. */
export function viewIndexTableName(physicalName: string): string {
  const at = physicalName.indexOf(":") + 1;
  return `${physicalName.slice(0, at)}_IDX_${physicalName.slice(at)}`;
}

export function isViewIndexTable(descriptor: TableDescriptor | undefined): boolean {
  return descriptor?.attributes.IS_VIEW_INDEX_TABLE === "\x01";
}

/** It is like the table, with the checker of index rows in place of their keeper. */
export function viewIndexDescriptor(
  table: TableDescriptor,
  families: readonly string[],
  minor: number,
): TableDescriptor {
  const kept = Object.fromEntries(
    Object.entries(table.attributes).filter(([, value]) => classOf(value) !== classOf(INDEX_KEEPER)),
  );
  const synced = syncedFrom(table, families[0]);
  return {
    name: viewIndexTableName(table.name),
    attributes: { ...kept, ...coprocessorsFor("index", minor, kept), IS_VIEW_INDEX_TABLE: "\x01" },
    families: families.map((family) =>
      newFamily(family, { ...table.families.find(({ name }) => name === family)?.attributes, ...synced }),
    ),
  };
}
