// Has the region servers aggregate a partition. Their answer is taken whole or not at all, so no row counts twice.

import { clipRanges, isPoint } from "../../cells/key-range.js";
import type { Aggregation } from "../../columnar/aggregate/aggregation.js";
import type { Batch } from "../../columnar/vector.js";
import { PhoenixFramesError } from "../../common/errors.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { reachedClient } from "../../hbase/client.js";
import type { Filter } from "../../hbase/filters.js";
import { Retrier } from "../../hbase/retry.js";
import { AggregateReply, REPLY_FAMILIES } from "../../phoenix/pushdown/aggregate-reply.js";
import { filterList } from "../../phoenix/pushdown/cell-filter.js";
import { planServerAggregate, type ServerAggregate } from "../../phoenix/pushdown/server-aggregate.js";
import type { LivePartition, LiveSpec } from "../cells/live.js";
import type { Scan } from "../source.js";
import type { PhoenixTableOptions } from "./options.js";
import type { PhoenixSpec } from "./read-partition.js";

/** Enough for a region that has split or moved. After these, a scan of the rows takes over, which can resume. */
const RETRIES = 2;
const CALLS_PER_SERVER = 4;
/** Each may become a scan of rows, with its buffers. */
const MOST_CALLS = 32;

/** Gives the scan's aggregate, if it has one, to the servers or the workers. */
export function placeAggregate(
  scan: Scan<PhoenixSpec>,
  options: PhoenixTableOptions,
  expiring: boolean,
): Scan<PhoenixSpec> {
  const { spec, explanation } = scan;
  if (spec.aggregation === undefined) return scan;
  const onServer = chooseServerAggregate(spec, spec.aggregation, options, expiring);
  if (typeof onServer === "string") {
    return { ...scan, explanation: [...explanation, `aggregate: worker, since ${onServer}`] };
  }
  const width = CALLS_PER_SERVER * new Set(scan.partitions.flatMap(({ hosts = [] }) => hosts)).size;
  return {
    ...scan,
    spec: { ...spec, onServer },
    width: Math.min(width, MOST_CALLS),
    explanation: [...explanation, "aggregate: server"],
  };
}

/** What to ask of the servers, or why the workers aggregate instead. */
function chooseServerAggregate(
  { table, positions, filters, cells, skip, index }: PhoenixSpec,
  { keys, partials }: Aggregation,
  options: PhoenixTableOptions,
  expiring: boolean,
): ServerAggregate | string {
  if (cells.kind !== "live") return "a snapshot has no server";
  if (!options.pushDownAggregate) return "pushDownAggregate is false";
  if (cells.scan.rowsPerSecond !== undefined) return "a server would not keep to maxRowsPerSecond";
  if (index !== undefined) return "an index is read";
  if (skip !== undefined) return "a skip scan may read less";
  if (cells.scan.ranges.every(isPoint)) return "only whole keys are read";
  const overTable: Aggregation = {
    keys: keys.map((key) => positions[key]),
    partials: partials.map((one) => (one.column === undefined ? one : { ...one, column: positions[one.column] })),
  };
  const plan = planServerAggregate(table, overTable, filters, expiring);
  if (typeof plan === "string") return plan;
  const { _NonAggregateQuery, ...ttl } = cells.scan.attributes ?? {};
  return { ...plan, attributes: { ...ttl, ...plan.attributes, _ServerPageSizeMs: pageSize(cells, options) } };
}

/** A server that has worked for this long pauses, so that it can send a heartbeat before the call times out. */
function pageSize({ address }: LiveSpec, { conf }: PhoenixTableOptions): Uint8Array {
  const millis =
    setting(PHOENIX_SETTINGS, conf, "phoenix.server.page.size.ms") ?? Math.ceil(address.scannerTimeout / 6);
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigInt64(0, BigInt(Math.min(millis, Number.MAX_SAFE_INTEGER)));
  return bytes;
}

/** The scans in which a partition had too many groups. Their other partitions are likely to have as many. */
const crowded = new WeakSet<ServerAggregate>();

/** The partition's partial rows, or undefined if its rows have to be read after all. */
export async function aggregateOnServer(
  { table, cells, layout, aggregation, onServer }: PhoenixSpec,
  partition: LivePartition,
  signal?: AbortSignal,
): Promise<Batch | undefined> {
  if (onServer === undefined || crowded.has(onServer)) return undefined;
  const { address, table: name, scan: rows } = cells as LiveSpec;
  const scan = {
    ...rows,
    ranges: clipRanges(rows.ranges, partition),
    filter: withValues(rows.filter),
    attributes: onServer.attributes,
    computed: REPLY_FAMILIES,
  };
  const retrier = new Retrier({ ...address, retries: Math.min(address.retries, RETRIES) }, "aggregate", signal);
  try {
    return await retrier.run(async () => {
      const reply = new AggregateReply(table, onServer, layout.dateAsTimestamp);
      for await (const _ of reachedClient(address).scan(name, scan)(reply, signal)) if (reply.isCutShort) break;
      if (!reply.isCutShort) return reply.finish((aggregation as Aggregation).keys.length);
      crowded.add(onServer);
      return undefined;
    });
  } catch (error) {
    // Whatever is wrong with the table or the cluster, and not just with the aggregate, fails the scan of the rows too.
    if (signal?.aborted || !(error instanceof PhoenixFramesError)) throw error;
    return undefined;
  }
}

/** No row is sent, so stripping its values would only cost the server time. */
function withValues(filter: Filter | undefined): Filter | undefined {
  const parts = filter?.kind === "list" && filter.operator === "and" ? filter.filters : filter ? [filter] : [];
  return filterList(
    "and",
    parts.filter(({ kind }) => kind !== "keyOnly"),
  );
}
