import type { Call } from "./channel.js";
import type { Settings } from "./hbase-site.js";

/** Text stands for its UTF-8. */
type Bytes = Uint8Array | string;

export interface Region {
  readonly name: string;
  readonly start: Uint8Array;
  readonly end: Uint8Array;
  readonly server: string;
}

export interface NewCell {
  readonly row: Bytes;
  readonly family: Bytes;
  readonly qualifier: Bytes;
  readonly value: Bytes;
  readonly timestamp?: number;
}

/** Deletes a row, a family or a column up to `timestamp`, or with `oneVersion` only what was written at it. */
export interface DeleteMarker extends Partial<Omit<NewCell, "value">> {
  readonly row: Bytes;
  readonly oneVersion?: boolean;
}

export interface StoredCell {
  readonly row: Uint8Array;
  readonly family: Uint8Array;
  readonly qualifier: Uint8Array;
  readonly value: Uint8Array;
  readonly timestamp: number;
  readonly type: "Put" | "Delete" | "DeleteColumn" | "DeleteFamily" | "DeleteFamilyVersion";
}

export interface TableOptions {
  /** Each family's settings by its name, as `{ f: { COMPRESSION: "GZ" } }`. */
  readonly families: Readonly<Record<string, Settings>>;
  readonly splits?: readonly Bytes[];
  readonly settings?: Settings;
}

/** HBase's own client. Tables go by their HBase names, and each call resolves when the work is done. */
export class HBaseAdmin {
  constructor(private readonly call: Call) {}

  /** Creates the namespace too. */
  createTable(table: string, { families, splits, settings }: TableOptions): Promise<void> {
    const list = Object.entries(families).map(([name, settings]) => ({ name, settings }));
    return this.call("Tables.create", { table, families: list, splits, settings });
  }

  alterTable(table: string, settings: Settings): Promise<void> {
    return this.call("Tables.alter", { table, settings });
  }

  dropTable(table: string): Promise<void> {
    return this.call("Tables.drop", { table });
  }

  /** Keeps the regions' boundaries. */
  truncateTable(table: string): Promise<void> {
    return this.call("Tables.truncate", { table });
  }

  setEnabled(table: string, enabled: boolean): Promise<void> {
    return this.call("Tables.setEnabled", { table, enabled });
  }

  snapshot(table: string, snapshot: string): Promise<void> {
    return this.call("Tables.snapshot", { table, snapshot });
  }

  cloneSnapshot(snapshot: string, table: string): Promise<void> {
    return this.call("Tables.cloneSnapshot", { table, snapshot });
  }

  deleteSnapshot(snapshot: string): Promise<void> {
    return this.call("Tables.deleteSnapshot", { snapshot });
  }

  regions(table: string): Promise<Region[]> {
    return this.call("Regions.list", { table });
  }

  flush(table: string): Promise<void> {
    return this.call("Regions.flush", { table });
  }

  /** A major compaction of what has been flushed. */
  compact(table: string): Promise<void> {
    return this.call("Regions.compact", { table });
  }

  split(table: string, key: Bytes): Promise<void> {
    return this.call("Regions.split", { table, key });
  }

  /** Merges a region with the next. */
  merge(table: string, index = 0): Promise<void> {
    return this.call("Regions.merge", { table, index });
  }

  /** Moves a region to another server, or reopens it if there is only one. */
  move(table: string, index = 0): Promise<void> {
    return this.call("Regions.move", { table, index });
  }

  requestCounts(table: string): Promise<{ reads: number; writes: number }> {
    return this.call("Regions.requestCounts", { table });
  }

  put(table: string, cells: readonly NewCell[]): Promise<void> {
    return this.call("Cells.put", { table, cells });
  }

  delete(table: string, markers: readonly DeleteMarker[]): Promise<void> {
    return this.call("Cells.delete", { table, markers });
  }

  /** With `raw`, old versions and delete markers too. */
  scan(table: string, { raw = false } = {}): Promise<StoredCell[]> {
    return this.call("Cells.scan", { table, raw });
  }
}
