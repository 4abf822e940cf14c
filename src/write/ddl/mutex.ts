// SYSTEM.MUTEX, by which Phoenix's clients keep from changing a table and its views at once.
import { randomUUID } from "node:crypto";
import { NO_BYTES, utf8 } from "../../common/bytes.js";
import { ExecutionError } from "../../common/errors.js";
import { pause } from "../../hbase/retry.js";
import { CATALOG_FAMILY, catalogKey } from "../../phoenix/ddl/catalog-change.js";
import type { TableName } from "../../phoenix/names.js";
import { fullName, type PhoenixColumn } from "../../phoenix/table.js";
import type { Ddl } from "./context.js";

const qualifier = utf8("MUTEX_VALUE");
const LONGEST_WAIT = 60_000;

/**
 * Holds the lock of the table, which guards its counters and its descriptor, and those of some columns.
 * @param table the one that has the HBase table, whichever of its views is changed
 */
export async function withMutex<T>(
  ddl: Ddl,
  table: TableName,
  columns: readonly PhoenixColumn[],
  work: () => Promise<T>,
): Promise<T> {
  // No signal: a lock that was asked for must be known, and given back.
  const mutex = ddl.client.rowCalls(ddl.system.name("MUTEX"));
  // The driver looks only for a cell. Our own value tells a lock that we got, if the answer was lost.
  const value = utf8(`MUTEX_LOCKED ${randomUUID()}`);
  const at = (row: Uint8Array) => ({ row, family: CATALOG_FAMILY, cells: [{ qualifier, value }] });
  const take = async (row: Uint8Array): Promise<boolean> =>
    (await mutex.mutate({ kind: "put", ...at(row) }, NO_BYTES)) || mutex.mutate({ kind: "put", ...at(row) }, value);
  const names = new Set(["", ...columns.map(({ name, cell }) => (cell ? `${cell.family}.${name}` : name))]);
  const deadline = performance.now() + Math.min(ddl.system.address.operationTimeout, LONGEST_WAIT);
  const held: Uint8Array[] = [];
  try {
    for (const name of names) {
      const row = utf8(catalogKey({ ...table, tenantId: "" }, name));
      for (held.push(row); !(await take(row)); await pause(100, ddl.signal)) {
        if (performance.now() > deadline) throw locked(table, name);
      }
    }
    return await work();
  } finally {
    // One that cannot be given back expires.
    await Promise.allSettled(held.map((row) => mutex.mutate({ kind: "delete", ...at(row) }, value)));
  }
}

function locked(table: TableName, column: string): ExecutionError {
  return new ExecutionError(
    `Another client is changing ${fullName(table)}, and holds its lock in SYSTEM.MUTEX. Try again later. ` +
      "The lock of a client that died lasts 15 minutes.",
    { table: fullName(table), column: column || undefined },
  );
}
