// Reads ranges of a table across its regions, picking up after the last whole row whenever a request fails.

import type { CellSelection, FamilySelection, RowSink } from "../cells/cells.js";
import { clipRanges, containsKey, isPoint, pointRange, rangesPast } from "../cells/key-range.js";
import { abortable } from "../common/abort.js";
import { Pacer } from "../common/pacer.js";
import { RowReader } from "./cell-block.js";
import type { Location } from "./cluster.js";
import { tableCounters } from "./counters.js";
import { encodeFilter, type Filter } from "./filters.js";
import { checkSameTable, type Locator } from "./locator.js";
import { multi } from "./multi.js";
import { type Demand, type Results, scanRegion } from "./region-scanner.js";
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
  /**
   * For a reader that may stop early: a first page of this many rows, and then larger ones. The server closes the
   * scanner at the end of each, so leaving there costs no request.
   */
  readonly firstRows?: number;
  /** From the last row to the first. The ranges are in ascending order all the same. */
  readonly reversed?: boolean;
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
const PAGE_GROWTH = 8;

export async function* scanTable(
  locator: Locator,
  scan: TableScan,
  sink: RowSink,
  signal?: AbortSignal,
): AsyncGenerator<void> {
  if (toColumns(scan.families).length === 0) throw new RangeError("A scan must name a family.");
  const pacer = scan.rowsPerSecond === undefined ? undefined : new Pacer(scan.rowsPerSecond);
  const families = scan.computed ?? scan.families;
  const reader = new RowReader(locator.table, families, sink, scan.limit);
  let pageEnd = Math.max(scan.firstRows ?? Number.POSITIVE_INFINITY, 1);
  const demand: Demand = {
    get rowsWanted() {
      return Math.min(reader.rowsWanted, pageEnd - reader.rows);
    },
    mostRows: pacer?.stepRows,
  };
  const retrier = new Retrier(locator.cluster.address, `read the HBase table ${locator.table}`, signal);
  // Coprocessors act on a scan's attributes, and would not see those of a get.
  const mayGet = Object.keys(scan.attributes ?? {}).length === 0;
  const { reversed } = scan;
  let { ranges } = scan;
  const resume = (): void => {
    reader.dropPartialRow();
    if (reader.lastKey !== undefined) ranges = rangesPast(ranges, pointRange(reader.lastKey), reversed);
  };
  while (ranges.length > 0 && reader.rowsWanted > 0) {
    if (demand.rowsWanted <= 0) {
      pageEnd = reader.rows * (PAGE_GROWTH + 1);
      yield;
    }
    signal?.throwIfAborted();
    let location: Location | undefined;
    try {
      const last = ranges[ranges.length - 1];
      location = await abortable(reversed ? locator.locateBefore(last.stop) : locator.locate(ranges[0].start), signal);
      checkSameTable(location, scan.enabledAt);
      // Backwards, MultiRowRangeFilter sorts ranges by their ends, so one without an end is read alone.
      const isAlone = reversed && last.stop.length === 0 && containsKey(location, last.start);
      const covered = isAlone ? last : location;
      const within = clipRanges(ranges, covered);
      const read = mayGet && within.every(isPoint) ? getRows : scanRows;
      for await (const results of read(locator, location, { ...scan, ranges: within }, demand, signal)) {
        const before = reader.rows;
        reader.read(results);
        await pacer?.take(reader.rows - before, signal);
        if (demand.rowsWanted <= 0) break;
        retrier.heartbeat();
        if (reader.rows === before) continue;
        retrier.progress();
        yield;
      }
      if (demand.rowsWanted > 0) reader.finishRow();
      retrier.progress();
      if (demand.rowsWanted > 0) ranges = rangesPast(ranges, covered, reversed);
      else resume();
    } catch (error) {
      locator.failed(location, error);
      if (scan.computed !== undefined) throw error;
      await retrier.recover(error);
      resume();
    }
  }
  yield;
}

function scanRows(
  { cluster }: Locator,
  location: Location,
  { ranges, families, filter, attributes, cacheBlocks, computed, reversed }: TableScan,
  demand: Demand,
  signal?: AbortSignal,
): AsyncGenerator<Results> {
  const filters: Filter[] = ranges.length > 1 ? [{ kind: "multiRowRange", ranges }] : [];
  if (filter !== undefined) filters.push(filter);
  const whole: Filter | undefined = filters.length > 1 ? { kind: "list", operator: "and", filters } : filters[0];
  const [{ start }, { stop }] = [ranges[0], ranges[ranges.length - 1]];
  const bounds = reversed
    ? { reversed, startRow: stop, includeStartRow: stop.length === 0, stopRow: start, includeStopRow: true }
    : { startRow: start, stopRow: stop };
  const scan = {
    ...bounds,
    columns: toColumns(families),
    filter: whole && encodeFilter(whole),
    attributes: toNamedBytes(attributes),
    cacheBlocks,
    // Phoenix's paging may stop a filter between a row's families, which would close the later ones' scanners.
    // And a family that is loaded on demand cannot be sought backwards.
    loadFamiliesOnDemand: computed || reversed ? false : undefined,
  };
  return scanRegion(cluster, location, scan, demand, signal);
}

async function* getRows(
  { cluster, table }: Locator,
  location: Location,
  scan: TableScan,
  demand: Demand,
  signal?: AbortSignal,
): AsyncGenerator<Results> {
  const columns = toColumns(scan.families);
  const filter = scan.filter && encodeFilter(scan.filter);
  const ranges = scan.reversed ? scan.ranges.toReversed() : scan.ranges;
  let size = Math.min(FIRST_GETS, demand.rowsWanted);
  for (let next = 0; next < ranges.length; ) {
    const keys = ranges.slice(next, next + Math.min(size, demand.mostRows ?? size));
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
