// Cells as text, for tests of the HBase client.
import { resolveAddress } from "#dist/hbase/address.js";
import { hbaseClient } from "#dist/hbase/client.js";

/** One byte for each character, so that any bytes can be written and compared as text. */
export const bytes = (text) => Buffer.from(text, "latin1");
export const text = (source, start, end) => Buffer.from(source.subarray(start, end)).toString("latin1");
export const range = (start, stop) => ({ start: bytes(start), stop: bytes(stop) });
export const column = (family, qualifier) => ({ family: bytes(family), qualifier: bytes(qualifier) });

export function clientOf(zkUrl, conf) {
  return hbaseClient(resolveAddress({ zkUrl, conf }));
}

/** Hangs up on every server, as a network might. */
export function breakConnections(client) {
  for (const { link } of client.cluster.connections.values()) link?.socket.destroy();
}

/** A RowSink that keeps each row as `key 0:a=value 1:b=value`, with the family's position before the colon. */
export function textSink() {
  const rows = [];
  let row;
  return {
    rows,
    startRow(key, start, end) {
      row = text(key, start, end);
    },
    cell(family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd) {
      row += ` ${family}:${text(qualifier, qualifierStart, qualifierEnd)}=${text(value, valueStart, valueEnd)}`;
    },
    endRow: () => rows.push(row),
  };
}

/** Reads to the end, awaiting `between` with the rows so far after each step. */
export async function readRows(reader, between) {
  const sink = textSink();
  for await (const _ of reader(sink)) await between?.(sink.rows);
  return sink.rows;
}

/** Writes one row of the family `f` to a Mutator. A null deletes its column. */
export function writeRow(mutator, key, values, timestamp) {
  mutator.startRow(bytes(key), 0, key.length, timestamp);
  for (const [qualifier, value] of Object.entries(values)) {
    if (value === null) mutator.deleteColumn(column("f", qualifier));
    else mutator.put(column("f", qualifier), bytes(value), 0, value.length);
  }
  mutator.endRow();
}

const int32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
export const framed = (payload) => Buffer.concat([int32(payload.length), payload]);

/** A cell, as a cell block holds it. */
export function keyValue(row, family, qualifier, value, timestamp = "0000000000000001") {
  const names = bytes(
    `\0${String.fromCharCode(row.length)}${row}${String.fromCharCode(family.length)}${family}${qualifier}`,
  );
  const key = Buffer.concat([names, Buffer.from(`${timestamp}04`, "hex")]);
  return framed(Buffer.concat([int32(key.length), int32(value.length), key, bytes(value)]));
}
