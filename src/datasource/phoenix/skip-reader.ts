import type { CellReader } from "../../cells/cells.js";
import { clipRanges, isBeforeStop, type KeyRange, mergeRanges } from "../../cells/key-range.js";
import { reachedClient } from "../../hbase/client.js";
import { groupOf, type KeyGroup, type SkipScan } from "../../phoenix/pushdown/skip-scan.js";
import { type LivePartition, type LiveSpec, readLive } from "../cells/live.js";
import { KEYS_ONLY } from "../cells/store.js";

/** The groups that are found, at a request each, before their rows are read in one scan. */
const HOPS_PER_ROUND = 16;
/** A round begins with this many keys. If they are of more groups than `MOST_SAMPLED_GROUPS`, hops cost more than they save. */
const SAMPLED_KEYS = 512;
const MOST_SAMPLED_GROUPS = 4;

/** Hops from one value of the leading key parts to the next. Where they change quickly, the spec's filter does the work. */
export function readSkipping(spec: LiveSpec, partition: LivePartition, skip: SkipScan): CellReader {
  const bounds = clipRanges(spec.scan.ranges, partition);
  const { stop } = partition;
  const { attributes, firstRows, ...same } = spec.scan;

  async function nextGroups(start: Uint8Array, limit: number, signal?: AbortSignal): Promise<KeyGroup[]> {
    const groups: KeyGroup[] = [];
    const probe = { ...same, ranges: clipRanges(bounds, { start, stop }), filter: KEYS_ONLY, limit };
    const startRow = (bytes: Uint8Array, from: number, to: number): void => {
      const key = bytes.subarray(from, to);
      const last = groups.at(-1);
      if (last === undefined || !isBeforeStop(key, last.stop)) groups.push(groupOf(skip, new Uint8Array(key)));
    };
    for await (const _ of reachedClient(spec.address).scan(spec.table, probe)(
      { startRow, cell() {}, endRow() {} },
      signal,
    ));
    return groups;
  }

  return async function* (sink, signal) {
    for (let start: Uint8Array | undefined = partition.start; start !== undefined; ) {
      const found: KeyRange[] = [];
      for (let hop = 0; hop < HOPS_PER_ROUND && start !== undefined; hop++) {
        const groups = await nextGroups(start, hop === 0 ? SAMPLED_KEYS : 1, signal);
        if (groups.length > MOST_SAMPLED_GROUPS) {
          yield* readLive(spec, { start, stop })(sink, signal);
          return;
        }
        found.push(...groups.flatMap((group) => group.ranges));
        const next = groups.at(-1)?.stop;
        start = next?.length && isBeforeStop(next, stop) ? next : undefined;
      }
      const ranges = mergeRanges(found).flatMap((range) => clipRanges(bounds, range));
      if (ranges.length > 0) yield* readLive({ ...spec, scan: { ...spec.scan, ranges } }, partition)(sink, signal);
      else yield;
    }
  };
}
