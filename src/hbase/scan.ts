// Reads ranges of a table across its regions, picking up after the last whole row whenever a request fails.

import type { CellSelection, FamilySelection, RowSink } from "../cells/cells.js";
import { clipRanges, isPoint, type KeyRange } from "../cells/key-range.js";
import { abortable } from "../common/abort.js";
import { concatBytes, NO_BYTES } from "../common/bytes.js";
import { Pacer } from "../common/pacer.js";
import { RowReader } from "./cell-block.js";
import type { Location } from "./cluster.js";
import { tableCounters } from "./counters.js";
import { encodeFilter, type Filter } from "./filters.js";
import { checkSameTable, type Locator } from "./locator.js";
import { multi } from "./multi.js";
import { type Results, scanRegion } from "./region-scanner.js";
import { Retrier } from "./retry.js";
import { type Attributes, toColumns, toNamedBytes } from "./rpc-messages.js";

/** How hard a scan works its servers. */
export interface ScanLoad {
  /** When false, the blocks that it reads push no others out of the block cache. */
  readonly cacheBlocks?: boolean;
  readonly rowsPerSecond?: number;
}

/** Plain data. */
export interface TableScan extends CellSelection, ScanLoad {
  /** It is applied afresh in each region, and after each retry, so it must not keep state from row to row. */
  readonly filter?: Filter;
  readonly attributes?: Attributes;
  /** The most rows to read. */
  readonly limit?: number;
  /** For a reader that may stop early: a first reply of this many rows, and then larger ones. */
  readonly firstRows?: number;
  /**
   * The families of the cells with which a coprocessor answers, in place of the rows. Such a scan cannot tell how far
   * it has come, so its first failure ends it.
   */
  readonly computed?: readonly FamilySelection[];
  /** From the regions that the scan was planned on. With it, the scan fails if the table has been replaced since. */
  readonly enabledAt?: number;
}

/** Gets come back whole, however large, so the first batch is small and later ones are sized by what came. */
const FIRST_GETS = 100;
const MOST_GETS = 1000;

export async function* scanTable(
  locator: Locator,
  scan: TableScan,
  sink: RowSink,
  signal?: AbortSignal,
): AsyncGenerator<void> {
  if (toColumns(scan.families).length === 0) throw new RangeError("A scan must name a family.");
  const pacer = scan.rowsPerSecond === undefined ? undefined : new Pacer(scan.rowsPerSecond);
  const families = scan.computed ?? scan.families;
  const reader = new RowReader(locator.table, families, sink, scan.limit, scan.firstRows, pacer?.stepRows);
  const retrier = new Retrier(locator.cluster.address, `read the HBase table ${locator.table}`, signal);
  // Coprocessors act on a scan's attributes, and would not see those of a get.
  const mayGet = Object.keys(scan.attributes ?? {}).length === 0;
  let { ranges } = scan;
  while (ranges.length > 0 && reader.rowsWanted > 0) {
    signal?.throwIfAborted();
    let location: Location | undefined;
    try {
      location = await abortable(locator.locate(ranges[0].start), signal);
      checkSameTable(location, scan.enabledAt);
      const within = clipRanges(ranges, location);
      const read = mayGet && within.every(isPoint) ? getRows : scanRows;
      for await (const results of read(locator, location, { ...scan, ranges: within }, reader, signal)) {
        const before = reader.rows;
        reader.read(results);
        await pacer?.take(reader.rows - before, signal);
        if (reader.rowsWanted === 0) break;
        retrier.heartbeat();
        if (reader.rows === before) continue;
        retrier.progress();
        yield;
      }
      reader.finishRow();
      retrier.progress();
      ranges = location.stop.length === 0 ? [] : rangesFrom(ranges, location.stop);
    } catch (error) {
      locator.failed(location, error);
      if (scan.computed !== undefined) throw error;
      await retrier.recover(error);
      reader.dropPartialRow();
      if (reader.lastKey !== undefined) ranges = rangesFrom(ranges, concatBytes(reader.lastKey, [0]));
    }
  }
  yield;
}

function rangesFrom(ranges: readonly KeyRange[], start: Uint8Array): KeyRange[] {
  return clipRanges(ranges, { start, stop: NO_BYTES });
}

function scanRows(
  { cluster }: Locator,
  location: Location,
  { ranges, families, filter, attributes, cacheBlocks, computed }: TableScan,
  reader: RowReader,
  signal?: AbortSignal,
): AsyncGenerator<Results> {
  const filters: Filter[] = ranges.length > 1 ? [{ kind: "multiRowRange", ranges }] : [];
  if (filter !== undefined) filters.push(filter);
  const whole: Filter | undefined = filters.length > 1 ? { kind: "list", operator: "and", filters } : filters[0];
  const scan = {
    startRow: ranges[0].start,
    stopRow: ranges[ranges.length - 1].stop,
    columns: toColumns(families),
    filter: whole && encodeFilter(whole),
    attributes: toNamedBytes(attributes),
    cacheBlocks,
    // Phoenix's paging may stop a filter between a row's families, which would close the later ones' scanners.
    loadFamiliesOnDemand: computed && false,
  };
  return scanRegion(cluster, location, scan, reader, signal);
}

async function* getRows(
  { cluster, table }: Locator,
  location: Location,
  scan: TableScan,
  reader: RowReader,
  signal?: AbortSignal,
): AsyncGenerator<Results> {
  const columns = toColumns(scan.families);
  const filter = scan.filter && encodeFilter(scan.filter);
  let size = Math.min(FIRST_GETS, reader.rowsWanted, reader.firstRows ?? FIRST_GETS);
  for (let next = 0; next < scan.ranges.length; ) {
    const keys = scan.ranges.slice(next, next + Math.min(size, reader.mostRows ?? size));
    const actions = keys.map(({ start }, index) => ({
      index,
      get: { row: start, columns, filter, cacheBlocks: scan.cacheBlocks },
    }));
    tableCounters(table).gets += actions.length;
    const { reply, outcomes } = await abortable(multi(cluster, location, actions, cluster.address.readTimeout), signal);
    // Rows go out in order, so those behind a failed get are asked for again.
    const failed = outcomes.findIndex((outcome) => typeof outcome !== "number");
    if (failed === 0) throw outcomes[0];
    const cellsPerResult = (failed < 0 ? outcomes : outcomes.slice(0, failed)) as number[];
    yield { cells: reply.cells, cellsPerResult, partialFlags: [] };
    reply.release();
    next += cellsPerResult.length;
    const fitting = Math.ceil((cellsPerResult.length * cluster.address.maxResultSize) / (reply.cells.length + 1));
    size = Math.min(fitting, size * 4, MOST_GETS);
  }
}
