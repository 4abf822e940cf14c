// Region servers keep an index up to date only for mutations that describe it.
import { randomBytes } from "node:crypto";
import { serialize } from "../../columnar/serialize.js";
import { bytesEqual } from "../../common/bytes.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import type { Attributes } from "../../hbase/client.js";
import { dataColumn, indexKeyColumns, isCdcIndex, maintainedIndexes } from "../../phoenix/indexes/layout.js";
import { serializeMaintainers } from "../../phoenix/indexes/maintainers.js";
import type { DateSettings } from "../../phoenix/sql/connection-dates.js";
import { CannotEvaluate } from "../../phoenix/sql/constants.js";
import { fullName, type PhoenixColumn, type PhoenixIndex, type PhoenixTable } from "../../phoenix/table.js";
import type { Upsert } from "./upsert.js";

/** `IdxProtoMD` for all of a table's indexes, or undefined if it has none. It throws for one that would go stale. */
export function maintainersOf(table: PhoenixTable, dates?: DateSettings): Uint8Array | undefined {
  const indexes = maintainedIndexes(table);
  const cdc = indexes.find(isCdcIndex);
  if (cdc !== undefined) {
    throw new UnsupportedError(
      `A save to ${fullName(table)} cannot record its changes in ${fullName(cdc.table)}, which change data capture ` +
        "reads. Write through Phoenix's JDBC driver.",
      { table: fullName(table) },
    );
  }
  for (const index of indexes) {
    const reason = whyNotKept(table, index, dates);
    if (reason === undefined) continue;
    throw new UnsupportedError(
      `A save to ${fullName(table)} cannot keep the index ${fullName(index.table)} up to date, because ${reason}. ` +
        "Run ALTER INDEX ... DISABLE before the save and REBUILD after it, or write through Phoenix's JDBC driver.",
      { table: fullName(table) },
    );
  }
  // Told that rows are immutable, the server would leave an overwritten row's old entry in a local index.
  return indexes.length === 0 ? undefined : serializeMaintainers({ ...table, immutableRows: false }, indexes, dates);
}

function whyNotKept(table: PhoenixTable, index: PhoenixIndex, dates?: DateSettings): string | undefined {
  if (table.columns.some(({ rowTimestamp }) => rowTimestamp)) {
    return "the server would replace the timestamps of a ROW_TIMESTAMP table";
  }
  if (index.eventuallyConsistent) return "it is eventually consistent";
  try {
    serializeMaintainers(table, [index], dates);
    return undefined;
  } catch (error) {
    if (error instanceof CannotEvaluate) return `${error.what} is not supported in its definition`;
    throw error;
  }
}

/**
 * When a cell that a local index's key is made from changes, the server deletes the old entry and puts the new one at
 * one timestamp. If the key is the same after all, the delete hides both. That can happen where the cell holds other
 * columns too, where an expression gives the same for two values, or where a value takes the place of an equal
 * DEFAULT. Any later write to the row restores the entry.
 */
function mayLoseLocalEntries(table: PhoenixTable): boolean {
  const isComputed = (column: PhoenixColumn): boolean => {
    const source = dataColumn(table, column);
    return source === undefined || source.defaultValue !== undefined;
  };
  return maintainedIndexes(table).some(
    (index) => index.type === "local" && (table.singleCell || indexKeyColumns(table, index).some(isComputed)),
  );
}

/** Follows the catalog through a save, as Phoenix's driver does at each commit. */
export class IndexUpkeep {
  /** Whether rows must be touched after they are written. */
  needsTouch = false;
  /** Any id will do: the server looks it up only when the maintainers do not come with it. */
  private readonly id = randomBytes(8);
  private readonly layout: string;
  private maintainers: Uint8Array | undefined;
  private changed = false;
  private lastRead: Promise<unknown> = Promise.resolve();
  private nextRead: Promise<void> | undefined;

  constructor(
    private readonly upsert: Upsert,
    private readonly dates: DateSettings,
    private readonly readTable: () => Promise<PhoenixTable>,
  ) {
    this.layout = layoutOf(upsert, upsert.table);
    this.maintainers = maintainersOf(upsert.table, dates);
  }

  /** For a request that is about to be sent. */
  async attributes(): Promise<Attributes | undefined> {
    await this.refresh();
    return this.maintainers && { IdxUUID: this.id, IdxProtoMD: this.maintainers };
  }

  /** Whether a request since the last call may have reached its server without an index that the table now has. */
  async mayHaveMissedIndex(): Promise<boolean> {
    await this.refresh();
    const { changed } = this;
    this.changed = false;
    return changed;
  }

  /** Waits for a read that begins after this call. Callers share reads, which run one at a time. */
  private refresh(): Promise<void> {
    this.nextRead ??= this.lastRead.then(async () => {
      this.nextRead = undefined;
      this.accept(await this.readTable());
    });
    this.lastRead = this.nextRead;
    return this.nextRead;
  }

  private accept(table: PhoenixTable): void {
    if (layoutOf(this.upsert, table) !== this.layout) {
      throw new AnalysisError(
        `${fullName(table)} was altered during the save, so that its rows are stored differently.`,
        { table: fullName(table) },
      );
    }
    const maintainers = maintainersOf(table, this.dates);
    if (maintainers && !(this.maintainers && bytesEqual(maintainers, this.maintainers))) this.changed = true;
    this.maintainers = maintainers;
    this.needsTouch = mayLoseLocalEntries(table);
  }
}

/** All that the rows' bytes depend on. Adding or dropping a column that is not saved changes none of it, as a rule. */
function layoutOf({ table: planned, positions }: Upsert, table: PhoenixTable): string {
  const used = [...planned.primaryKey, ...positions].map((position) => planned.columns[position]);
  const columns = used
    .filter(({ dynamic }) => !dynamic)
    .map(({ name, cell }) =>
      table.columns.find((column) => column.name === name && column.cell?.family === cell?.family),
    );
  const { physicalName, saltBuckets, rowKeyOrderOptimizable, multiTenant, singleCell, emptyCell, view } = table;
  const key = table.primaryKey.slice(0, planned.primaryKey.length).map((position) => table.columns[position].name);
  return serialize([
    columns,
    key,
    physicalName,
    saltBuckets,
    rowKeyOrderOptimizable,
    multiTenant,
    singleCell,
    emptyCell,
    view,
  ]);
}
