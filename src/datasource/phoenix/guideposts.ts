import { ALL_KEYS, isPoint, type KeyRange, namesKeys } from "../../cells/key-range.js";
import { asBuffer, compareBytes, concatBytes, NO_BYTES, utf8 } from "../../common/bytes.js";
import { remember } from "../../common/remember.js";
import { under } from "../../phoenix/pushdown/ranges.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import type { SplitPoint } from "../cells/store.js";
import type { SystemTables } from "./system-tables.js";

const WIDTH_COLUMN = [{ name: utf8("0"), qualifiers: [utf8("GUIDE_POSTS_WIDTH")] }];

const MOST_KEPT = 1000;
const KEPT_MILLIS = 2000;
const kept = new Map<string, Promise<SplitPoint[]>>();

/** Where Phoenix would cut a scan of `ranges`, besides at regions: at salt buckets and at guideposts. */
export async function splitPointsOf(
  system: SystemTables,
  table: PhoenixTable,
  ranges: readonly KeyRange[],
  useStatistics: boolean,
): Promise<SplitPoint[]> {
  if (ranges.every(isPoint)) return [];
  const buckets = Array.from({ length: table.saltBuckets }, (_, bucket) => ({ key: Uint8Array.of(bucket) }));
  const span = { start: ranges[0].start, stop: ranges.at(-1)?.stop ?? NO_BYTES };
  let guideposts: SplitPoint[] = [];
  if (useStatistics && !namesKeys(ranges)) guideposts = await readGuideposts(system, table, [span]);
  else if (useStatistics)
    guideposts = (await fewGuideposts(system, table)) ?? (await readGuideposts(system, table, ranges));
  return [...buckets, ...guideposts].sort((a, b) => compareBytes(a.key, b.key));
}

/** All of a table's guideposts, unless they are many. A stream of look-ups asks once: old ones only cut less well. */
async function fewGuideposts(system: SystemTables, table: PhoenixTable): Promise<SplitPoint[] | undefined> {
  const key = JSON.stringify([system.address, table.physicalName, table.emptyCell.family]);
  if (!kept.has(key)) setTimeout(() => kept.delete(key), KEPT_MILLIS).unref();
  const guideposts = await remember(kept, key, () => readGuideposts(system, table, [ALL_KEYS], MOST_KEPT + 1));
  return guideposts.length < MOST_KEPT ? guideposts : undefined;
}

async function readGuideposts(
  system: SystemTables,
  table: PhoenixTable,
  spans: readonly KeyRange[],
  limit?: number,
): Promise<SplitPoint[]> {
  const prefix = concatBytes(utf8(table.physicalName), [0], utf8(table.emptyCell.family), [0]);
  const guideposts: { key: Uint8Array; bytes: number }[] = [];
  await system.tryScan(
    "STATS",
    { ranges: spans.map((span) => under(prefix, span)), families: WIDTH_COLUMN, limit },
    {
      startRow(key, start, end) {
        guideposts.push({ key: new Uint8Array(key.subarray(start + prefix.length, end)), bytes: 0 });
      },
      cell(_family, _qualifier, _qualifierStart, _qualifierEnd, value, start, end) {
        if (end - start !== 8) return;
        guideposts[guideposts.length - 1].bytes = Number(asBuffer(value).readBigUInt64BE(start) & (2n ** 63n - 1n));
      },
      endRow() {},
    },
  );
  return guideposts.filter(({ key }) => key.length > 0);
}
