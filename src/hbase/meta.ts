// Reads hbase:meta. A region's row is `table,start key,id`; the row `table` alone holds the table's state.

import type { RowSink } from "../cells/cells.js";
import { containsKey, isBeforeStop, type KeyRange } from "../cells/key-range.js";
import { asBuffer, concatBytes, NO_BYTES, printableBytes, utf8 } from "../common/bytes.js";
import { AnalysisError } from "../common/errors.js";
import { RowReader } from "./cell-block.js";
import type { Cluster, Location } from "./cluster.js";
import { RetryableError, TableNotFoundError } from "./exceptions.js";
import { scanRegion } from "./region-scanner.js";
import { TableState } from "./rpc-messages.js";
import { isTableName, RegionInfo } from "./schema-messages.js";

/** A region that may be between servers. */
export type MetaRegion = Omit<Location, "server"> & Partial<Location> & { readonly openedAt?: number };

const META = { table: "hbase:meta", name: "hbase:meta,,1", nameBytes: utf8("hbase:meta,,1") };
const FAMILIES = [
  { name: utf8("info"), qualifiers: [utf8("regioninfo"), utf8("server")] },
  { name: utf8("table"), qualifiers: [utf8("state")] },
];
const ENABLED = 0;
const DISABLED = 1;
const DISABLING = 2;

interface MetaRow {
  readonly key: Uint8Array;
  readonly cells: Map<string, Uint8Array>;
  /** Of its last cell. */
  timestamp?: number;
}

/** Throws unless the table exists and is enabled, or about to be. Gives the time at which it was enabled. */
export async function checkTable(cluster: Cluster, table: string): Promise<number | undefined> {
  if (!isTableName(table)) throw new TableNotFoundError(table);
  const [first] = await scanMeta(cluster, { startRow: utf8(table), stopRow: afterTable(table) }, 1);
  if (first === undefined) throw new TableNotFoundError(table);
  const { state } = TableState.decode(first.cells.get("state") ?? NO_BYTES);
  if (state === DISABLED || state === DISABLING) {
    throw new AnalysisError(`The HBase table ${table} is disabled. Enable it, or read a snapshot of it.`);
  }
  return first.cells.has("state") && state === ENABLED ? first.timestamp : undefined;
}

/** The region of `key`; or with `before`, that of the keys just below it, where no key is the table's end. */
export async function findRegion(
  cluster: Cluster,
  table: string,
  key: Uint8Array,
  before = false,
): Promise<MetaRegion> {
  const startRow = before ? metaStop(table, key) : metaKey(table, key, "99999999999999");
  // Split parents and replicas have rows too, and any number of them may lie before the region.
  for (let limit = 4; ; limit *= 8) {
    const rows = await scanMeta(cluster, { startRow, stopRow: utf8(table), reversed: true }, limit);
    const [nearest] = toRegions(table, rows);
    if (nearest !== undefined && (before ? reaches(nearest, key) : containsKey(nearest, key))) return nearest;
    if (nearest !== undefined || rows.length < limit) throw holeAt(table, key);
  }
}

/** Whether a region goes on as far as the end of a range. */
export function reaches(region: KeyRange, stop: Uint8Array): boolean {
  return region.stop.length === 0 || !isBeforeStop(region.stop, stop);
}

/** The regions that start within `range`. */
export async function listRegions(cluster: Cluster, table: string, { start, stop }: KeyRange): Promise<MetaRegion[]> {
  const stopRow = metaStop(table, stop);
  const rows = await scanMeta(cluster, { startRow: metaKey(table, start, "0"), stopRow }, Number.POSITIVE_INFINITY);
  return toRegions(table, rows);
}

export function holeAt(table: string, key: Uint8Array): Error {
  return new RetryableError(
    `hbase:meta has no single region of ${table} for the key "${printableBytes(key)}".`,
    "wait",
  );
}

function metaKey(table: string, key: Uint8Array, id: string): Uint8Array {
  return concatBytes(utf8(`${table},`), key, utf8(`,${id}`));
}

/** Above the rows of the regions that start before `stop`, and below those of the others. */
function metaStop(table: string, stop: Uint8Array): Uint8Array {
  return stop.length === 0 ? afterTable(table) : metaKey(table, stop, "0");
}

/** Meta compares the table's name first, and a space is below every character of one. */
function afterTable(table: string): Uint8Array {
  return utf8(`${table} ,,`);
}

function toRegions(table: string, rows: readonly MetaRow[]): MetaRegion[] {
  return rows.flatMap(({ key, cells, timestamp: openedAt }) => {
    const stored = cells.get("regioninfo");
    if (stored === undefined) return [];
    const info = RegionInfo.decode(stored.subarray("PBUF".length));
    if (info.split || info.offline || info.replicaId !== 0) return [];
    const address = /^\[?(.+?)\]?:(\d+)$/.exec(asBuffer(cells.get("server") ?? NO_BYTES).toString());
    const server = address === null ? undefined : { host: address[1], port: Number(address[2]) };
    const [start, stop] = [new Uint8Array(info.startKey), new Uint8Array(info.endKey)];
    return { table, name: printableBytes(key), nameBytes: key, start, stop, host: server?.host, server, openedAt };
  });
}

function scanMeta(
  cluster: Cluster,
  scan: { startRow: Uint8Array; stopRow: Uint8Array; reversed?: boolean },
  limit: number,
): Promise<MetaRow[]> {
  return cluster.withServer("meta", async (server) => {
    const rows: MetaRow[] = [];
    const sink: RowSink = {
      startRow: (key, start, end) => rows.push({ key: new Uint8Array(key.subarray(start, end)), cells: new Map() }),
      cell(_family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd, timestamp) {
        const name = asBuffer(qualifier).toString("latin1", qualifierStart, qualifierEnd);
        const row = rows[rows.length - 1];
        row.cells.set(name, Buffer.from(value.subarray(valueStart, valueEnd)));
        row.timestamp = timestamp;
      },
      endRow() {},
    };
    const reader = new RowReader(META.table, FAMILIES, sink, limit);
    const location = { ...META, start: NO_BYTES, stop: NO_BYTES, server };
    for await (const results of scanRegion(cluster, location, { ...scan, columns: FAMILIES }, reader)) {
      reader.read(results);
      if (reader.rowsWanted === 0) break;
    }
    reader.finishRow();
    return rows;
  });
}
