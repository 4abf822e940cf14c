import type { CellReader } from "../../cells/cells.js";
import { ALL_KEYS, clipRanges, containsKey, type KeyRange, mergeRanges, rangesPast } from "../../cells/key-range.js";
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
  const { attributes, firstRows, ...same } = spec.scan;
  const read = (ranges: readonly KeyRange[]): CellReader =>
    readLive({ ...spec, scan: { ...spec.scan, ranges } }, partition);

  async function nextGroups(ranges: readonly KeyRange[], limit: number, signal?: AbortSignal): Promise<KeyGroup[]> {
    const groups: KeyGroup[] = [];
    const probe = { ...same, ranges, filter: KEYS_ONLY, limit };
    const startRow = (bytes: Uint8Array, from: number, to: number): void => {
      const key = bytes.subarray(from, to);
      const last = groups.at(-1);
      if (last === undefined || !containsKey(last, key)) groups.push(groupOf(skip, new Uint8Array(key)));
    };
    for await (const _ of reachedClient(spec.address).scan(spec.table, probe)(
      { startRow, cell() {}, endRow() {} },
      signal,
    ));
    return groups;
  }

  return async function* (sink, signal) {
    for (let left = clipRanges(spec.scan.ranges, partition); left.length > 0; ) {
      const bounds = left;
      const found: KeyRange[] = [];
      for (let hop = 0; hop < HOPS_PER_ROUND && left.length > 0; hop++) {
        const groups = await nextGroups(left, hop === 0 ? SAMPLED_KEYS : 1, signal);
        if (groups.length > MOST_SAMPLED_GROUPS) return yield* read(left)(sink, signal);
        found.push(...groups.flatMap((group) => group.ranges));
        left = rangesPast(left, groups.at(-1) ?? ALL_KEYS, same.reversed);
      }
      const ranges = mergeRanges(found).flatMap((range) => clipRanges(bounds, range));
      if (ranges.length > 0) yield* read(ranges)(sink, signal);
      else yield;
    }
  };
}
