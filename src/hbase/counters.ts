/** What this thread has asked of region servers about one table. Look-ups in meta count under `hbase:meta`. */
export class TableCounters {
  requests = 0;
  /** Scanners opened. */
  scans = 0;
  openScanners = 0;
  /** Replies that a server sent to show that it was still looking. */
  heartbeats = 0;
  /** Keys asked for by gets. */
  gets = 0;
  bytesSent = 0;
  bytesReceived = 0;
  /** The names of the regions contacted. */
  regions = new Set<string>();

  constructor(readonly table: string) {}
}

const counters = new Map<string, TableCounters>();

/** The same object for the life of the thread. */
export function tableCounters(table: string): TableCounters {
  const found = counters.get(table) ?? new TableCounters(table);
  counters.set(table, found);
  return found;
}

export function resetCounters(): void {
  for (const table of counters.values())
    Object.assign(table, new TableCounters(table.table), { openScanners: table.openScanners });
}
