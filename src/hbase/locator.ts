import { isBeforeStop, type KeyRange } from "../cells/key-range.js";
import { bytesEqual, compareBytes, compareSlices, NO_BYTES } from "../common/bytes.js";
import { ExecutionError } from "../common/errors.js";
import type { Cluster, Location } from "./cluster.js";
import { needsRelocation, RetryableError } from "./exceptions.js";
import { LateWrites } from "./late-writes.js";
import { checkTable, findRegion, holeAt, listRegions, type MetaRegion, reaches } from "./meta.js";

/** The position of the last of sorted `ranges` that starts at or before a key, or -1. */
export function floorRange(ranges: readonly KeyRange[], key: Uint8Array, start = 0, end = key.length): number {
  let low = 0;
  for (let high = ranges.length; low < high; ) {
    const middle = (low + high) >> 1;
    const bound = ranges[middle].start;
    if (compareSlices(bound, 0, bound.length, key, start, end) <= 0) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Less than it takes to disable a table and enable it again, which would fail a job planned from the cache. */
const MOMENT_MILLIS = 100;

/** Finds the regions of one table, and remembers them. Each method makes one attempt. */
export class Locator {
  /** Sorted, and not overlapping. */
  private cache: Location[] = [];
  private enabledAt: number | undefined;
  private checkedAt = Number.NEGATIVE_INFINITY;
  private checking?: { readonly since: number; readonly done: Promise<unknown> };
  /** Here so that it outlasts a save: the next one may have the same keys. */
  readonly lateWrites: LateWrites;

  constructor(
    readonly cluster: Cluster,
    readonly table: string,
  ) {
    this.lateWrites = new LateWrites(Math.min(cluster.address.writeTimeout, cluster.address.operationTimeout));
  }

  cached(key: Uint8Array, start = 0, end = key.length): Location | undefined {
    const location: Location | undefined = this.cache[floorRange(this.cache, key, start, end)];
    if (location === undefined || location.stop.length === 0) return location;
    return compareSlices(key, start, end, location.stop, 0, location.stop.length) < 0 ? location : undefined;
  }

  async locate(key: Uint8Array): Promise<Location> {
    return this.cached(key) ?? this.find(key, false);
  }

  /** The region of the last keys of a range that ends at `stop`. */
  async locateBefore(stop: Uint8Array): Promise<Location> {
    const cached = this.cache.findLast(({ start }) => isBeforeStop(start, stop));
    return cached !== undefined && reaches(cached, stop) ? cached : this.find(stop, true);
  }

  private async find(key: Uint8Array, before: boolean): Promise<Location> {
    const [region] = await this.ifEnabled(async () => [await findRegion(this.cluster, this.table, key, before)]);
    if (!isAssigned(region)) throw new RetryableError(`The region ${region.name} has no server.`, "wait");
    this.remember(region, [region]);
    return region;
  }

  /** The regions that cover `range`, as meta has them now. */
  async regions(range: KeyRange): Promise<MetaRegion[]> {
    const { cluster, table } = this;
    let { start } = range;
    const regions = await this.ifEnabled(async () => {
      if (start.length > 0) ({ start } = await findRegion(cluster, table, start));
      return listRegions(cluster, table, { start, stop: range.stop });
    });
    // A split or a merge during the scan of meta can show as a gap or an overlap.
    let stop = start;
    for (const [i, region] of regions.entries()) {
      if (!bytesEqual(region.start, stop) || (i > 0 && stop.length === 0)) throw holeAt(table, stop);
      stop = region.stop;
    }
    const short = stop.length > 0 && isBeforeStop(stop, range.stop);
    if (regions.length === 0 || short) throw holeAt(table, stop);
    this.remember({ start, stop }, regions.filter(isAssigned));
    return regions;
  }

  /** As meta has it now. */
  firstRegion(): Promise<MetaRegion> {
    return findRegion(this.cluster, this.table, NO_BYTES).catch(async (error) => {
      await checkTable(this.cluster, this.table);
      throw error;
    });
  }

  get wasJustChecked(): boolean {
    return performance.now() - this.checkedAt <= MOMENT_MILLIS;
  }

  /** When the table was enabled, as meta had it a moment ago. It throws if the table is gone or disabled. */
  async lastEnabled(): Promise<number | undefined> {
    if (this.wasJustChecked) return this.enabledAt;
    const now = performance.now();
    if (this.checking === undefined || now - this.checking.since > MOMENT_MILLIS)
      this.checking = { since: now, done: this.ifEnabled(async () => []) };
    await this.checking.done;
    return this.enabledAt;
  }

  /** The regions of sorted ranges, if all are cached. */
  cachedRegions(ranges: readonly KeyRange[]): Location[] | undefined {
    const regions = new Set<Location>();
    for (const { start, stop } of ranges) {
      for (let region = this.cached(start); ; region = this.cached(region.stop)) {
        if (region === undefined) return undefined;
        regions.add(region);
        if (reaches(region, stop)) break;
      }
    }
    return [...regions];
  }

  /** Forgets a location if the error that it gave says to. */
  failed(location: Location | undefined, error: unknown): void {
    if (location === undefined || !needsRelocation(error)) return;
    const position = floorRange(this.cache, location.start);
    if (this.cache[position] === location) this.cache.splice(position, 1);
  }

  /** A missing or disabled table explains a failed look-up, so its error comes first. */
  private async ifEnabled(lookUp: () => Promise<MetaRegion[]>): Promise<MetaRegion[]> {
    const askedAt = performance.now();
    const [check, found] = await Promise.allSettled([checkTable(this.cluster, this.table), lookUp()]);
    if (check.status === "rejected") throw check.reason;
    if (found.status === "rejected") throw found.reason;
    if (check.value !== this.enabledAt) this.cache = [];
    this.enabledAt = check.value;
    this.checkedAt = askedAt;
    return found.value.map((region) => ({ ...region, enabledAt: check.value }));
  }

  private remember({ start, stop }: KeyRange, locations: readonly Location[]): void {
    const before = this.cache.filter((old) => !isBeforeStop(start, old.stop));
    const after = stop.length === 0 ? [] : this.cache.filter((old) => compareBytes(old.start, stop) >= 0);
    this.cache = before.concat(locations, after);
  }
}

/**
 * Throws unless a region is of the table with which a job began. A truncated table has the same name and the same
 * ranges, so a scan would end early in silence, and a save would count rows that are gone.
 */
export function checkSameTable(location: Location, enabledAt: number | undefined): void {
  if (enabledAt === undefined || location.enabledAt === enabledAt) return;
  if (location.enabledAt === undefined || location.enabledAt < enabledAt) {
    throw new RetryableError(`The region ${location.name} was looked up before its table was enabled.`, "relocate");
  }
  throw new ExecutionError(
    `The HBase table ${location.table} was truncated, replaced, or disabled for a while, during the job. Run it again.`,
    { table: location.table },
  );
}

function isAssigned(region: MetaRegion): region is Location {
  return region.server !== undefined;
}
