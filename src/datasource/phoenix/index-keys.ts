// An index that lacks some of a query's columns can still say which of the table's rows to read.
// It has a row for each of the table's, and perhaps stale ones, so its rows need no repair: the table's are filtered again.
import { assembleBatches } from "../../cells/assembler.js";
import { clipRanges, type KeyRange } from "../../cells/key-range.js";
import { toTuples } from "../../columnar/rows.js";
import type { Value } from "../../columnar/vector.js";
import { compareBytes } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { hbaseClient, type Region } from "../../hbase/client.js";
import { tableLayout } from "../../phoenix/layout.js";
import type { IndexChoice } from "../../phoenix/pushdown/index-choice.js";
import { type KeyPlan, rangesOfRows } from "../../phoenix/pushdown/key-plan.js";
import { under } from "../../phoenix/pushdown/ranges.js";
import { intersectSets } from "../../phoenix/pushdown/value-set.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";
import { countOf } from "../cells/describe.js";
import type { OrderedRequest } from "../cells/in-order.js";
import { KEYS_ONLY } from "../cells/store.js";
import type { Scan } from "../source.js";
import { planTableScan, type Wanted } from "./build-scan.js";
import type { PreparedTable } from "./prepare-table.js";
import { fromIndexBatch, type PhoenixSpec } from "./read-partition.js";

/** So many keys are worth asking for, whatever the table's size. Under a limit, a scan may end sooner. */
const FEW_KEYS = 2000;
const FEWEST_KEYS = 100;
const MOST_KEYS = 100_000;
/** Fetching a row by its key costs about as much as scanning this many. */
const ROWS_PER_KEY = 20;
const GUESSED_ROW_BYTES = 200;
const SCANS_AT_ONCE = 8;

/** Some ranges of an index, within one region. */
interface Piece {
  /** A local index's keys have its region's start before them. */
  readonly prefixLength: number;
  readonly ranges: readonly KeyRange[];
}

/**
 * Reads the index now, and plans a scan of the rows that it names. If it names too many, the scan is that of `keys`.
 * Either way rows come in the table's order. The table must have no TTL.
 */
export async function planScanByIndexKeys(
  opened: PreparedTable,
  wanted: Wanted,
  keys: KeyPlan,
  choice: IndexChoice,
  extensible: boolean,
  ordered?: OrderedRequest,
): Promise<Scan<PhoenixSpec>> {
  const { table } = opened;
  const { limit = Number.POSITIVE_INFINITY } = wanted;
  const few = Math.min(Math.max(10 * limit, FEWEST_KEYS), FEW_KEYS);
  let rows = await readKeys(opened, choice, keys, few);
  if (rows === undefined) {
    const whole = await planTableScan(opened, wanted, keys, false, ordered);
    const tableRows = (whole.estimatedBytes ?? 0) / GUESSED_ROW_BYTES;
    // With n rows to find, a scan meets its limit after limit / n of the table.
    const worth = Math.min(tableRows / ROWS_PER_KEY, Math.sqrt(limit * tableRows), MOST_KEYS);
    rows = worth > 2 * few ? await readKeys(opened, choice, keys, Math.floor(worth)) : undefined;
    if (rows === undefined) return whole;
  }
  const ranges = intersectSets(rangesOfRows(table, rows, extensible), keys.ranges);
  const scan = await planTableScan(opened, wanted, { ranges, boundParts: keys.boundParts }, false, ordered);
  const line = `${countOf(rows.length, "key")} from index ${fullName(choice.index.table)}`;
  return { ...scan, explanation: [...scan.explanation, line] };
}

/** The values of the table's key in each of the index's rows. Undefined if there are more than `most`, or they cannot be had. */
async function readKeys(
  opened: PreparedTable,
  choice: IndexChoice,
  keys: KeyPlan,
  most: number,
): Promise<Value[][] | undefined> {
  const client = hbaseClient(opened.address as HBaseAddress);
  const { physicalName } = choice.index.table;
  const isLocal = choice.index.type === "local";
  const ranges = isLocal ? keys.ranges : choice.keys.ranges;
  if (choice.keys.ranges.length === 0) return [];
  let regions = client.cachedRegions(physicalName, ranges) ?? (await client.regions(physicalName, ranges));
  try {
    if (!isLocal) {
      const pieces = regions.map((region) => ({ prefixLength: 0, ranges: clipRanges(ranges, region) }));
      return await readPieces(opened, choice, pieces, most);
    }
    for (let attempt = 0; attempt < 2; attempt++) {
      const pieces = regions.map((region) => localPiece(region, choice.keys.ranges));
      if (!pieces.every((piece) => piece !== undefined)) return undefined;
      const rows = await readPieces(opened, choice, pieces, most);
      if (rows === undefined) return undefined;
      // A split or a merge gives the index's rows other keys, and a scan of the old ones finds nothing.
      const now = await client.currentRegions(physicalName, ranges);
      if (now.length === regions.length && now.every(({ name }, i) => name === regions[i].name)) return rows;
      regions = now;
    }
    return undefined;
  } catch (error) {
    // The query may not need the key part that is at fault.
    if (error instanceof CorruptDataError) return undefined;
    throw error;
  }
}

/** Undefined if the region is so narrow that its index rows lie outside it, where a scan by key would not look. */
function localPiece(region: Region, ranges: readonly KeyRange[]): Piece | undefined {
  const prefix = region.start.length > 0 ? region.start : new Uint8Array(region.stop.length);
  const prefixed = ranges.map((range) => under(prefix, range));
  const { stop } = prefixed[prefixed.length - 1];
  const isWithin = region.stop.length === 0 || (stop.length > 0 && compareBytes(stop, region.stop) <= 0);
  return isWithin ? { prefixLength: prefix.length, ranges: prefixed } : undefined;
}

/** Each piece is first asked for an even share of the rows, and those that have more are then asked in turn. */
async function readPieces(
  opened: PreparedTable,
  choice: IndexChoice,
  pieces: readonly Piece[],
  most: number,
): Promise<Value[][] | undefined> {
  const { maxConcurrentScans = SCANS_AT_ONCE, maxRowsPerSecond } = opened.options;
  const width = maxRowsPerSecond === undefined ? Math.min(maxConcurrentScans, SCANS_AT_ONCE) : 1;
  const share = Math.floor(most / pieces.length) + 1;
  const found: Value[][][] = [];
  for (let i = 0; i < pieces.length; i += width) {
    found.push(...(await Promise.all(pieces.slice(i, i + width).map((one) => readPiece(opened, choice, one, share)))));
  }
  let count = found.reduce((sum, rows) => sum + rows.length, 0);
  for (let i = 0; i < pieces.length && count <= most; i++) {
    if (found[i].length < share) continue;
    found[i] = await readPiece(opened, choice, pieces[i], most - count + share + 1);
    count += found[i].length - share;
  }
  return count > most ? undefined : found.flat();
}

async function readPiece(
  { table, address, options }: PreparedTable,
  { index, sources: all }: IndexChoice,
  { prefixLength, ranges }: Piece,
  limit: number,
): Promise<Value[][]> {
  const sources = all.slice(0, table.primaryKey.length);
  const positions = sources.flatMap((source) => ("position" in source ? source.position : []));
  const layout = tableLayout(withKeyPrefix(index.table, prefixLength), positions);
  const read = hbaseClient(address as HBaseAddress).scan(index.table.physicalName, {
    ranges,
    families: layout.families.map(({ name }) => ({ name })),
    filter: KEYS_ONLY,
    limit,
    cacheBlocks: options.cacheBlocks,
    rowsPerSecond: options.maxRowsPerSecond,
  });
  const types = table.primaryKey.map((position) => dataTypeOf(table.columns[position].type));
  const chunks: Value[][][] = [];
  for await (const batch of assembleBatches(layout, read)) {
    const from = { table: index.table, positions, sources };
    chunks.push(toTuples(fromIndexBatch({ table, positions: table.primaryKey }, from, types, batch)));
  }
  return chunks.flat();
}

function withKeyPrefix(table: PhoenixTable, maxLength: number): PhoenixTable {
  if (maxLength === 0) return table;
  const type = { name: "BINARY", array: false, maxLength } as const;
  const prefix: PhoenixColumn = { name: "the region's start", type, nullable: false, descending: false };
  return { ...table, columns: [...table.columns, prefix], primaryKey: [table.columns.length, ...table.primaryKey] };
}
