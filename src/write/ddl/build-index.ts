// Has the region servers fill an index, or empty one that shares its HBase table.
import { type KeyRange, mergeRanges, pointRange, prefixRange } from "../../cells/key-range.js";
import type { Value } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { concatBytes } from "../../common/bytes.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { SCHEMA_SETTINGS } from "../../common/settings/ddl.js";
import { setting } from "../../common/settings/read.js";
import { openSource, readPartition } from "../../datasource/phoenix/index.js";
import type { PhoenixSpec } from "../../datasource/phoenix/read-partition.js";
import { tenantTable } from "../../datasource/phoenix/tenant.js";
import type { Region } from "../../hbase/client.js";
import { pause } from "../../hbase/retry.js";
import type { EntryName } from "../../phoenix/catalog/entries.js";
import { CatalogChange } from "../../phoenix/ddl/catalog-change.js";
import { familiesOf } from "../../phoenix/ddl/define-columns.js";
import { isLocalFamily } from "../../phoenix/ddl/descriptors.js";
import { CODE } from "../../phoenix/ddl/metadata-service.js";
import { unsupportedReason } from "../../phoenix/indexes/layout.js";
import { serializeMaintainers } from "../../phoenix/indexes/maintainers.js";
import { quotedName } from "../../phoenix/names.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { keyBoxes, primaryKeyTests } from "../../phoenix/pushdown/key-boxes.js";
import { planKeys } from "../../phoenix/pushdown/key-plan.js";
import { rowKeyEncoder } from "../../phoenix/row-key.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import { fullName, type PhoenixIndex, type PhoenixTable } from "../../phoenix/table.js";
import { encodeValue } from "../../phoenix/types/encode.js";
import { type Ddl, expectCode } from "./context.js";
import { TRUE, workOnRegions } from "./region-work.js";

const KEYS_AT_ONCE = 10_000;

/** Letters of INDEX_STATE. */
export const STATES = { BUILDING: "b", USABLE: "e", UNUSABLE: "d", ACTIVE: "a", DISABLE: "x" } as const;

export async function setIndexState(ddl: Ddl, index: EntryName, state: keyof typeof STATES): Promise<void> {
  const change = new CatalogChange().put(index, {
    INDEX_STATE: STATES[state],
    INDEX_DISABLE_TIMESTAMP: state === "ACTIVE" ? 0 : undefined,
    ASYNC_REBUILD_TIMESTAMP: 0,
  });
  const why = `An index that is disabled, or not yet built, cannot become ${state}: REBUILD it.`;
  expectCode(await ddl.service.updateIndexState(change), CODE.exists, index, why);
}

export function indexNamed(table: PhoenixTable, name: EntryName): PhoenixIndex {
  const index = table.indexes.find((index) => fullName(index.table) === fullName(name));
  if (index !== undefined) return index;
  throw new AnalysisError(`${fullName(table)} has no index ${name.tableName}.`, { table: fullName(name) });
}

export function checkBuildable(table: PhoenixTable, index: PhoenixIndex): void {
  const reason = unsupportedReason(table, index);
  if (reason === undefined) return;
  throw new UnsupportedError(
    `${fullName(index.table)} cannot be built here, because ${reason}. Rebuild it through Phoenix's JDBC driver.`,
  );
}

/** Fills an index that is in the state BUILDING, and makes it ACTIVE. Resolves to the number of rows. */
export async function buildIndex(ddl: Ddl, parent: EntryName, name: EntryName): Promise<number> {
  // A write that set out before its client saw the index does not keep it up, and must land before the scan.
  await pause(setting(SCHEMA_SETTINGS, ddl.options.conf, "phoenix.index.population.wait.time"), ddl.signal);
  const table = await ddl.table(parent);
  const index = indexNamed(table, name);
  const maintainers = serializeMaintainers(table, [index]);
  const work = {
    table: table.physicalName,
    families: familiesOf(table.columns, table.defaultFamily),
    attributes: (index.type === "local"
      ? { _LocalIndexBuild: maintainers }
      : { IdxProtoMD: maintainers, _RebuildIndexes: TRUE, _IndexRebuildPaging: TRUE }) as Record<string, Uint8Array>,
  };
  let rows = 0;
  if (table.kind !== "view") rows = await workOnRegions(ddl, work);
  else for await (const ranges of keysOfView(ddl, table)) rows += await workOnRegions(ddl, { ...work, ranges });
  await setIndexState(ddl, name, "ACTIVE");
  return rows;
}

/** The server indexes whatever it scans, and would test a filter against old versions too. So we name the rows. */
async function* keysOfView(ddl: Ddl, view: PhoenixTable): AsyncGenerator<readonly KeyRange[]> {
  const { reference, signal } = ddl;
  const { table, id } = tenantTable(view, view.tenantId);
  const prefix = prefixOfView(table, id);
  if (prefix !== undefined) return yield prefix;
  const hidden = id === undefined ? 0 : 1;
  const options = { ...reference.options, table: quotedName(view), useIndexes: "false" };
  const source = await openSource({ ...reference, options });
  const first = table.primaryKey[0];
  const columns = table.primaryKey.slice(hidden).map((position) => (position > first ? position - hidden : position));
  const { spec, partitions } = await source.planScan({ columns, filters: [] });
  const encode = rowKeyEncoder(table, [...(id === undefined ? [] : [{ constant: id }]), ...columns.keys()]);
  const out = new ByteWriter();
  let keys: KeyRange[] = [];
  for (const partition of partitions) {
    for await (const batch of readPartition(spec as PhoenixSpec, partition, signal)) {
      for (let row = 0; row < batch.length; row++) {
        out.length = 0;
        encode(batch.columns, row, out);
        if (keys.push(pointRange(out.copy())) < KEYS_AT_ONCE) continue;
        yield mergeRanges(keys);
        keys = [];
      }
    }
  }
  if (keys.length > 0) yield mergeRanges(keys);
}

/** The view's rows, if it is defined by the leading parts of the key alone. */
function prefixOfView(view: PhoenixTable, tenant: Value | undefined): readonly KeyRange[] | undefined {
  const filters = [...viewFilters(view)];
  if (tenant !== undefined) filters.push({ kind: "compare", column: view.primaryKey[0], op: "=", value: tenant });
  const condition = conditionOf({ kind: "and", children: filters });
  const { ranges, boundParts } = planKeys(view, keyBoxes(primaryKeyTests(view), condition), true);
  const bound = view.primaryKey.slice(0, boundParts);
  return filters.every((filter) => filter.kind === "compare" && bound.includes(filter.column)) ? ranges : undefined;
}

/** Deletes the rows of a local index or of a view's, which all begin with its id. */
export async function emptySharedIndex(ddl: Ddl, { table, type, viewIndexId }: PhoenixIndex): Promise<void> {
  const descriptor = await ddl.client.descriptor(table.physicalName);
  const families = descriptor?.families
    .map(({ name }) => name)
    .filter((name) => isLocalFamily(name) === (type === "local"));
  if (!families?.length || viewIndexId === undefined) return;
  const id = encodeValue(table.columns[table.primaryKey[0]], viewIndexId);
  const salts = table.saltBuckets > 0 ? Array.from({ length: table.saltBuckets }, (_, salt) => [salt]) : [[]];
  // A local index's keys begin with their region's start, or in the first region with zeros as long as its end.
  const inRegion = ({ start, stop }: Region) => [
    prefixRange(concatBytes(start.length > 0 ? start : new Uint8Array(stop.length), id)),
  ];
  const ranges = type === "local" ? inRegion : salts.map((salt) => prefixRange(concatBytes(salt, id)));
  await workOnRegions(ddl, { table: table.physicalName, families, ranges, attributes: { _DeleteAgg: TRUE } });
}
