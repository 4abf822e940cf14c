// Scans for which Phoenix's coprocessors write, and answer with a count. All of them may be run twice.
import type { RowSink } from "../../cells/cells.js";
import { ALL_KEYS, clipRanges, type KeyRange } from "../../cells/key-range.js";
import { utf8, viewOf } from "../../common/bytes.js";
import { mapConcurrently } from "../../common/concurrently.js";
import { jobOf } from "../../common/job.js";
import { type Attributes, hbaseClient, type Region } from "../../hbase/client.js";
import { Retrier } from "../../hbase/retry.js";
import { REPLY_FAMILIES } from "../../phoenix/pushdown/aggregate-reply.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import type { Ddl } from "./context.js";

export interface RegionWork {
  readonly table: string;
  readonly families: readonly string[];
  readonly attributes: Attributes;
  /** Sorted. Those of a local index depend on the region. */
  readonly ranges?: readonly KeyRange[] | ((region: Region) => KeyRange[]);
}

export const TRUE = Uint8Array.of(1);
/** `COUNT(1)`, serialised. */
const COUNT = new Uint8Array(Buffer.from("010118010305800000010603", "hex"));
/** A server may work through a whole region within one call. */
const REGION_MILLIS = 3_600_000;

/** Resolves to the number of rows that the servers went through. */
export async function workOnRegions(ddl: Ddl, work: RegionWork): Promise<number> {
  const { table, ranges = [ALL_KEYS] } = work;
  const { address } = ddl.system;
  const client = hbaseClient({ ...address, scannerTimeout: Math.max(address.scannerTimeout, REGION_MILLIS) });
  const version = new Uint8Array(4);
  viewOf(version).setInt32(0, ddl.service.version);
  const scan = {
    families: work.families.map((family) => ({ name: utf8(family) })),
    attributes: { _UngroupedAgg: TRUE, _Aggs: COUNT, _ClientVersion: version, ...work.attributes },
    computed: REPLY_FAMILIES,
    cacheBlocks: false,
  };
  const within = (region: Region) => clipRanges(typeof ranges === "function" ? ranges(region) : ranges, region);
  const planned = await client.regions(table, typeof ranges === "function" ? undefined : ranges);
  const job = jobOf(ddl.signal);
  job?.advance({ totalPartitions: planned.length });
  const counts = await mapConcurrently(planned, async (span) => {
    let attempts = 0;
    const rows = await new Retrier(address, `work on the HBase table ${table}`, ddl.signal).run(async () => {
      const count = new CountReply();
      for (const region of attempts++ === 0 ? [span] : await client.regions(table, [span])) {
        // Several ranges need a filter, which the index builder of 5.1 breaks.
        for (const ranges of ddl.minor === 1 ? within(region).map((range) => [range]) : [within(region)]) {
          for await (const _ of client.scan(table, { ...scan, ranges })(count, ddl.signal));
        }
      }
      return count.rows;
    });
    job?.advance({ partitions: 1, rows });
    return rows;
  });
  return counts.reduce((sum, count) => sum + count, 0);
}

class CountReply implements RowSink {
  rows = 0;

  startRow(): void {}

  cell(family: number, _q: Uint8Array, _from: number, _to: number, value: Uint8Array, start: number, end: number) {
    if (family === 0 && end - start >= 8) this.rows += Number(viewOf(value).getBigUint64(start) - 2n ** 63n);
  }

  endRow(): void {}
}

/** Gives each row that has a cell in one of `families` the empty cell of `table`, without which reads would miss it. */
export function writeEmptyCells(ddl: Ddl, table: PhoenixTable, families: readonly string[]): Promise<number> {
  const { family, qualifier } = table.emptyCell;
  const attributes = { _EmptyCF: utf8(family), _EmptyColumnQualifier: qualifier };
  return workOnRegions(ddl, { table: table.physicalName, families, attributes });
}
