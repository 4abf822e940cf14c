// Reads through the Phoenix source on this thread, where the request counters see it.
import { toTuples } from "#dist/columnar/rows.js";
import { deserialize, serialize } from "#dist/columnar/serialize.js";
import { openSource, readPartition } from "#dist/formats/sources.js";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";

export function openPhoenix(options) {
  return openSource({ format: "phoenix", options, conf: {} });
}

/** The rows as arrays, and the plan's explanation. The plan travels as text, as it does to a worker. */
export async function readSource(source, { columns = [...source.fields.keys()], filters = [], ...rest } = {}) {
  const scan = deserialize(serialize(await source.planScan({ columns, filters, ...rest })));
  const rows = [];
  for (const partition of scan.partitions) {
    for await (const batch of readPartition(scan, partition)) rows.push(...toTuples(batch));
  }
  return { rows, scan, explanation: scan.explanation.join("\n") };
}

/** Runs `action`, and adds what it asked of one HBase table to its result. */
export async function measure(table, action) {
  resetCounters();
  const result = await action();
  const { requests, scans, gets, bytesReceived, regions } = tableCounters(table);
  return { ...result, requests, scans, gets, bytes: bytesReceived, regions: regions.size };
}

export const compare = (column, op, value) => ({ kind: "compare", column, op, value });
export const among = (column, values) => ({ kind: "in", column, values });
export const isNull = (column) => ({ kind: "isNull", column });
export const not = (child) => ({ kind: "not", child });
export const startsWith = (column, text) => ({ kind: "like", column, pattern: [{ text }, "%"] });
