// Reads an HBase table that is not Phoenix's, as a catalog maps it.

import { lendBatches } from "../../cells/assembler.js";
import { describeFallbacks } from "../../cells/batch-decoder.js";
import type { TableDescriptor } from "../../cells/cells.js";
import { familiesOf } from "../../cells/row-layout.js";
import { describePredicate } from "../../columnar/describe-predicate.js";
import { compileKeeper } from "../../columnar/filter.js";
import { columnsOf, mapColumns, type Predicate } from "../../columnar/predicate.js";
import { limitBatches } from "../../columnar/select.js";
import type { Batch } from "../../columnar/vector.js";
import { addFields, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { resolveAddress } from "../../hbase/address.js";
import { unordered } from "../../phoenix/pushdown/key-order.js";
import { inOrder, type OrderedRead, type OrderedRequest, orderedRequest, readInOrder } from "../cells/in-order.js";
import { openLiveStore } from "../cells/live.js";
import { type CellSpec, type CellStore, KEYS_ONLY, readCells } from "../cells/store.js";
import { snapshotRoot } from "../cluster-settings.js";
import type { Partition, Scan, ScanRequest, Source, TableReference } from "../source.js";
import type { TableMapping } from "./catalog.js";
import { keyOrder, keyRanges } from "./key-ranges.js";
import { type Projection, rowLayout } from "./layout.js";
import { checkFamilies, hbaseOptions } from "./options.js";

interface Spec extends Projection {
  readonly cells: CellSpec;
  /** Over the decoded columns, of which the first `width` are the result. */
  readonly filters: readonly Predicate[];
  readonly width: number;
  readonly limit?: number;
  readonly order?: OrderedRead;
}

export async function openSource(reference: TableReference): Promise<Source> {
  const options = hbaseOptions(reference);
  const { catalog, snapshot } = options;
  const store = await openStore(options);
  const families = await familiesToReadWhole(store, catalog);
  return {
    name: `hbase ${catalog.table}${snapshot === undefined ? "" : ` (snapshot ${snapshot})`}`,
    liveTable: store.live ? catalog.table : undefined,
    keyMapping: keyMappingOf(catalog),
    keys: [catalog.key],
    fields: catalog.columns.map(({ name, type, nullable }) => ({ name, type, nullable })),
    sorts: async (request) => keyOrder(catalog, request) !== undefined,
    planScan: (request) => planOrdered(store, catalog, families, request),
  };
}

export function keyMappingOf({ table, columns, key }: TableMapping): string {
  return JSON.stringify([table, key.map((position) => columns[position])]);
}

async function openStore({
  catalog,
  zkUrl,
  jdbcUrl,
  snapshot,
  rootDir,
  conf,
  ...throttle
}: ReturnType<typeof hbaseOptions>): Promise<CellStore> {
  if (snapshot === undefined) return openLiveStore(resolveAddress({ zkUrl, jdbcUrl, conf }), catalog.table, throttle);
  const { openSnapshotStore } = await import("../cells/snapshot.js");
  return openSnapshotStore({ rootDir: snapshotRoot(rootDir, conf), name: snapshot, conf }, [catalog.table]);
}

/** Phoenix gives these to its own tables and indexes, and not to a plain table that one of its views lies over. */
const PHOENIX_OWN_COPROCESSORS =
  /org\.apache\.phoenix\.[\w.]+\.(IndexRegionObserver|Indexer|PhoenixTransactionalIndexer|GlobalIndexChecker|MetaDataEndpointImpl)\b/;

function refusePhoenixTable({ name, attributes }: TableDescriptor): void {
  if (!Object.values(attributes).some((value) => PHOENIX_OWN_COPROCESSORS.test(value))) return;
  throw new UnsupportedError(
    `${name} is a Phoenix table, whose keys, qualifiers and values are in Phoenix's own encodings. ` +
      'Read it with format "phoenix", whose option "wideRow" gives the cells that no column names.',
    { table: name },
  );
}

/** All of the table's if any cell makes a row, else none. */
async function familiesToReadWhole(store: CellStore, catalog: TableMapping): Promise<string[]> {
  const places = catalog.columns.map(({ place }) => place);
  const anyCell = places.includes("remaining") || !places.includes("cell");
  try {
    const descriptor = await store.descriptor();
    refusePhoenixTable(descriptor);
    const families = checkFamilies(catalog, descriptor);
    return anyCell ? families : [];
  } catch (error) {
    // A user who may only read the table is denied its descriptor. The scan itself will find a wrong family.
    if (anyCell || !(error instanceof ConfigurationError)) throw error;
    return [];
  }
}

async function planOrdered(
  store: CellStore,
  catalog: TableMapping,
  families: readonly string[],
  request: ScanRequest,
): Promise<Scan<Spec>> {
  const { columns, filters, limit } = request;
  if (request.order === undefined || limit === undefined) return planScan(store, catalog, families, request);
  const order = keyOrder(catalog, request) ?? unordered(request.order, limit);
  const decoded = [...new Set([...columns, ...order.keys.map(({ column }) => column)])];
  const byKey = order.presorted > 0 && columnsOf(filters).every((column) => column === catalog.key[0]);
  const scan = await planScan(
    store,
    catalog,
    families,
    { columns: decoded, filters },
    orderedRequest(order, limit, byKey),
  );
  return inOrder(scan, order, { decoded, width: columns.length, limit });
}

async function planScan(
  store: CellStore,
  catalog: TableMapping,
  families: readonly string[],
  { columns, filters, limit }: ScanRequest,
  ordered?: OrderedRequest,
): Promise<Scan<Spec>> {
  const decoded = [...new Set([...columns, ...columnsOf(filters)])];
  const projection = { catalog, decoded, ...chooseCells(catalog, families, decoded, filters) };
  const keysOnly = decoded.every((position) => catalog.key.includes(position));
  const {
    spec: cells,
    explanation,
    ...plan
  } = await store.plan({
    ranges: keyRanges(catalog, filters),
    families: familiesOf(rowLayout(projection)),
    filter: keysOnly ? KEYS_ONLY : undefined,
    firstRows: limit,
    ...ordered,
  });
  const local = filters.map((filter) => mapColumns(filter, (position) => decoded.indexOf(position)));
  return {
    ...plan,
    reader: "hbase",
    spec: { ...projection, cells, filters: local, width: columns.length, limit },
    explanation: [
      ...explanation,
      ...(keysOnly && store.live ? ["fetches keys only"] : []),
      ...(store.live ? [] : describeFallbacks(rowLayout(projection))),
      ...filters.map((filter) => `checked in the worker: ${describePredicate(filter, catalog.columns)}`),
    ],
  };
}

/**
 * A row is there if it has any cell that the catalog maps, whichever columns are selected. So all of those are fetched,
 * unless a filter already drops the rows that lack a cell it reads.
 */
function chooseCells(
  { columns }: TableMapping,
  families: readonly string[],
  decoded: readonly number[],
  filters: readonly Predicate[],
): Pick<Projection, "fetched" | "wholeFamilies"> {
  const needsCell = filters.some((filter) => {
    const test = filter.kind === "not" ? filter.child : filter;
    return "column" in test && columns[test.column].place === "cell" && filter.kind !== "isNull";
  });
  const remaining = columns.findIndex(({ place }) => place === "remaining");
  if (needsCell && !decoded.includes(remaining)) return { fetched: decoded, wholeFamilies: [] };
  return { fetched: [...columns.keys()], wholeFamilies: families };
}

export function readPartition(spec: Spec, partition: Partition, signal?: AbortSignal): AsyncIterable<Batch> {
  const { cells, order } = spec;
  if (order) return readInOrder(cells, order, partition, (piece, own) => readRows(spec, piece, own), signal);
  return limitBatches(readRows(spec, partition, signal), spec.limit);
}

async function* readRows(spec: Spec, partition: Partition, signal?: AbortSignal): AsyncGenerator<Batch> {
  const layout = rowLayout(spec);
  const filter = compileKeeper(spec.filters, layout.types, [...Array(spec.width).keys()]);
  try {
    for await (const batch of lendBatches(layout, await readCells(spec.cells, partition), signal)) yield filter(batch);
  } catch (error) {
    throw addFields(error, { table: spec.catalog.table });
  }
}
