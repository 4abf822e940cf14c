import type { CellReader } from "../../cells/cells.js";
import { ALL_KEYS, clipRanges, isBeforeStop, isPoint, type KeyRange, namesKeys } from "../../cells/key-range.js";
import { compareBytes } from "../../common/bytes.js";
import { AnalysisError } from "../../common/errors.js";
import { lanesFor } from "../../common/pacer.js";
import type { Throttle } from "../../common/settings/cluster-options.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { hbaseClient, reachedClient } from "../../hbase/client.js";
import type { TableScan } from "../../hbase/scan.js";
import type { Partition } from "../source.js";
import { countOf, describeRanges } from "./describe.js";
import type { CellRequest, CellStore, SplitPoint } from "./store.js";

export interface LiveSpec {
  readonly kind: "live";
  readonly address: HBaseAddress;
  readonly table: string;
  /** The request, whole, with what planning adds. */
  readonly scan: TableScan;
}

/** The scan's ranges between two keys. It stays right when regions split or move. */
export interface LivePartition extends Partition, KeyRange {}

const GUESSED_ROW_BYTES = 1024;

/** A caller that may plan on what it knew before, and holds back the rows until that has been checked. */
export interface Reuse {
  readonly areReused: boolean;
  require(holds: Promise<boolean>): void;
}

export function openLiveStore(address: HBaseAddress, table: string, throttle: Throttle = {}, reuse?: Reuse): CellStore {
  const client = hbaseClient(address);
  /** Old boundaries do a small read no harm, so long as the table is the same. */
  const knownRegions = ({ ranges, firstRows }: CellRequest) => {
    if (!reuse?.areReused || (firstRows === undefined && !namesKeys(ranges))) return undefined;
    const regions = client.cachedRegions(table, ranges);
    if (regions !== undefined) reuse.require(client.lastEnabled(table).then((time) => time === regions[0].enabledAt));
    return regions;
  };
  return {
    live: true,
    async descriptor() {
      const descriptor = await client.descriptor(table);
      if (descriptor === undefined) throw new AnalysisError(`HBase has no table ${table}.`, { table });
      return descriptor;
    },
    async plan({ splitPoints = [], brief, ...asked }: CellRequest) {
      const { ranges } = asked;
      const regions =
        ranges.length === 0 || brief ? [] : (knownRegions(asked) ?? (await client.regions(table, ranges)));
      const partitions: LivePartition[] = brief ? [ALL_KEYS] : cutRegions(regions, splitPoints, ranges);
      const { maxConcurrent, rowsPerSecond } = shareOf(throttle, partitions.length);
      const cacheBlocks = throttle.cacheBlocks ?? (brief || isLookUp(ranges, partitions));
      const scan = { ...asked, enabledAt: regions[0]?.enabledAt, cacheBlocks, rowsPerSecond };
      return {
        maxConcurrent,
        spec: { kind: "live", address, table, scan },
        partitions,
        estimatedBytes: estimateBytes(ranges, splitPoints),
        explanation: [
          `${countOf(partitions.length, "partition")}${brief ? "" : ` in ${countOf(regions.length, "region")}`} of ${table}`,
          describeRanges(ranges),
          ...describeThrottle(maxConcurrent, throttle),
        ],
      };
    },
  };
}

export function readLive({ address, table, scan }: LiveSpec, partition: LivePartition): CellReader {
  return reachedClient(address).scan(table, { ...scan, ranges: clipRanges(scan.ranges, partition) });
}

/** How many scans run at once, and the rate of each. An even share needs no word between threads or executors. */
function shareOf({ maxConcurrentScans, maxRowsPerSecond }: Throttle, partitions: number) {
  if (maxRowsPerSecond === undefined) return { maxConcurrent: maxConcurrentScans };
  const maxConcurrent = Math.min(lanesFor(maxRowsPerSecond), maxConcurrentScans ?? partitions, partitions) || 1;
  return { maxConcurrent, rowsPerSecond: maxRowsPerSecond / maxConcurrent };
}

function describeThrottle(maxConcurrent: number | undefined, { maxRowsPerSecond }: Throttle): string[] {
  const rate = maxRowsPerSecond === undefined ? "" : `, and ${countOf(maxRowsPerSecond, "row")} a second`;
  return maxConcurrent === undefined ? [] : [`at most ${countOf(maxConcurrent, "scan")} at once${rate}`];
}

/** Whether a read names keys, or their first parts, and so is likely to be small and to come again. */
function isLookUp(ranges: readonly KeyRange[], partitions: readonly KeyRange[]): boolean {
  const isSame = (a: KeyRange, b: KeyRange) =>
    compareBytes(a.start, b.start) === 0 && compareBytes(a.stop, b.stop) === 0;
  const isReadWhole = (partition: KeyRange) => clipRanges(ranges, partition).some((part) => isSame(part, partition));
  return ranges.every(isPoint) || (namesKeys(ranges) && !partitions.some(isReadWhole));
}

/** Cuts sorted regions at sorted split points, and keeps the pieces that `ranges` touch. */
export function cutRegions(
  regions: readonly (KeyRange & { readonly host?: string })[],
  splitPoints: readonly SplitPoint[],
  ranges: readonly KeyRange[],
): LivePartition[] {
  const partitions: LivePartition[] = [];
  let point = 0;
  let range = 0;
  for (const region of regions) {
    const hosts = region.host === undefined ? undefined : [region.host];
    let { start } = region;
    const cutAt = (stop: Uint8Array): void => {
      while (range < ranges.length && !isBeforeStop(start, ranges[range].stop)) range++;
      if (range < ranges.length && isBeforeStop(ranges[range].start, stop)) partitions.push({ start, stop, hosts });
      start = stop;
    };
    for (; point < splitPoints.length && isBeforeStop(splitPoints[point].key, region.stop); point++) {
      const { key } = splitPoints[point];
      if (compareBytes(key, start) > 0 && !isPaddedForm(region.stop, key)) cutAt(key);
    }
    cutAt(region.stop);
  }
  return partitions;
}

/** Tables are often split at keys padded with zeros. A cut just before such a boundary would leave an empty sliver. */
function isPaddedForm(boundary: Uint8Array, key: Uint8Array): boolean {
  return boundary.length > key.length && boundary.every((byte, i) => byte === (key[i] ?? 0));
}

/** Counts only the stretches that a range covers whole, since one that it just touches may be far larger than the read. */
function estimateBytes(ranges: readonly KeyRange[], splitPoints: readonly SplitPoint[]): number | undefined {
  if (ranges.every(isPoint)) return ranges.length * GUESSED_ROW_BYTES;
  let total = 0;
  let range = 0;
  for (let i = 1; i < splitPoints.length; i++) {
    const { key, bytes = 0 } = splitPoints[i];
    while (range < ranges.length && !isBeforeStop(key, ranges[range].stop)) range++;
    if (range < ranges.length && compareBytes(ranges[range].start, splitPoints[i - 1].key) <= 0) total += bytes;
  }
  return total > 0 ? total : undefined;
}
