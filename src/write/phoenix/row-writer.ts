// From a batch's vectors to the cells that Phoenix's UPSERT would send.
import { vectorOf } from "../../columnar/builder.js";
import { badValue, coerceValue, describeValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { compareSlices, utf8 } from "../../common/bytes.js";
import type { ValueError } from "../../common/errors.js";
import type { ColumnName, Mutator } from "../../hbase/client.js";
import { storedIndexKey } from "../../phoenix/indexes/expressions.js";
import { dataColumn, indexKeyColumns, maintainedIndexes } from "../../phoenix/indexes/layout.js";
import { columnName } from "../../phoenix/names.js";
import { SINGLE_CELL_QUALIFIER, singleCellSlot } from "../../phoenix/qualifiers.js";
import { type KeySource, type RowKeyEncoder, rowKeyEncoder } from "../../phoenix/row-key.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../../phoenix/table.js";
import { encoderFor, encodeValue } from "../../phoenix/types/encode.js";
import { dataTypeOf, fixedWidth, typeSql } from "../../phoenix/types/types.js";
import { type SlotWriter, singleCellWriter } from "./single-cell.js";
import type { Upsert } from "./upsert.js";

const EMPTY_CELL_VALUE = utf8("x");

interface CellWriter {
  readonly name: ColumnName;
  readonly write: SlotWriter;
  /** Whether the stored cell is deleted where `write` sets none. */
  readonly clears: boolean;
}

type RowReader<T> = (columns: readonly Vector[], row: number) => T;

export class RowWriter {
  private readonly scratch = new ByteWriter();
  private readonly encodeKey: RowKeyEncoder;
  private readonly cells: readonly CellWriter[];
  private readonly emptyCell: ColumnName;
  private readonly checks: readonly RowReader<void>[];
  private readonly timestampOf: RowReader<number> | undefined;

  constructor(private readonly upsert: Upsert) {
    const { table, positions, constants } = upsert;
    this.encodeKey = keyEncoder(upsert);
    this.cells = table.singleCell ? familyCells(upsert) : columnCells(upsert);
    this.emptyCell = { family: utf8(table.emptyCell.family), qualifier: table.emptyCell.qualifier };
    this.checks = positions.filter((position) => constants.has(position)).map((each) => constantCheck(upsert, each));
    this.timestampOf = rowTimestampReader(upsert);
  }

  /** Adds the time now, if it is to fill the ROW_TIMESTAMP column. */
  stamp(batch: Batch): Batch {
    const { table, positions, stampsRows } = this.upsert;
    if (!stampsRows) return batch;
    const column = table.columns[positions[positions.length - 1]];
    const type = dataTypeOf(column.type);
    const now = coerceValue(type.kind === "bigint" ? Date.now() : new Date(), type, column.name);
    return { length: batch.length, columns: [...batch.columns, vectorOf(type, new Array(batch.length).fill(now))] };
  }

  write(batch: Batch, mutator: Mutator): Promise<void> {
    return this.writeCells(batch, this.cells, mutator);
  }

  /** Writes only each row's empty cell, which changes no value. */
  touch(batch: Batch, mutator: Mutator): Promise<void> {
    return this.writeCells(batch, [], mutator);
  }

  private async writeCells(batch: Batch, cells: readonly CellWriter[], mutator: Mutator): Promise<void> {
    for (let row = 0; row < batch.length; ) {
      row = this.writeUntilFull(batch, row, cells, mutator);
      if (mutator.full) await mutator.drain();
    }
  }

  private writeUntilFull(
    { columns, length }: Batch,
    first: number,
    cells: readonly CellWriter[],
    mutator: Mutator,
  ): number {
    const { scratch, checks } = this;
    let row = first;
    for (; row < length && !mutator.full; row++) {
      for (let i = 0; i < checks.length; i++) checks[i](columns, row);
      scratch.length = 0;
      this.encodeKey(columns, row, scratch);
      mutator.startRow(scratch.bytes, 0, scratch.length, this.timestampOf?.(columns, row));
      for (let i = 0; i < cells.length; i++) {
        const { name, write, clears } = cells[i];
        scratch.length = 0;
        if (write(columns, row, scratch)) mutator.put(name, scratch.bytes, 0, scratch.length);
        else if (clears) mutator.deleteColumn(name);
      }
      mutator.put(this.emptyCell, EMPTY_CELL_VALUE, 0, EMPTY_CELL_VALUE.length);
      mutator.endRow();
    }
    return row;
  }
}

export function keyEncoder({ keyed, positions, constants }: Upsert): RowKeyEncoder {
  const sourceOf = (position: number): KeySource => {
    const constant = constants.get(position);
    if (constant !== undefined) return { constant };
    return positions.includes(position) ? positions.indexOf(position) : undefined;
  };
  return rowKeyEncoder(keyed, keyed.primaryKey.map(sourceOf));
}

function columnCells(upsert: Upsert): CellWriter[] {
  const { table, constants, ignoresNulls, onlyInserts } = upsert;
  return table.columns.flatMap(({ cell }, position) => {
    const write = cell && valueWriter(upsert, position);
    const clears = !table.immutableRows && !onlyInserts && (!ignoresNulls || constants.has(position));
    return write ? { name: { family: utf8(cell.family), qualifier: cell.qualifier }, write, clears } : [];
  });
}

/** One cell for every family, even one with no saved column: an upsert replaces the whole row. */
function familyCells(upsert: Upsert): CellWriter[] {
  const families = new Map<string, (SlotWriter | undefined)[]>();
  for (const [position, column] of upsert.table.columns.entries()) {
    const slot = singleCellSlot(upsert.table, column);
    if (column.cell === undefined || slot === undefined) continue;
    const slots = families.get(column.cell.family) ?? [];
    slots[slot] = valueWriter(upsert, position);
    families.set(column.cell.family, slots);
  }
  return [...families].map(([family, slots]) => ({
    name: { family: utf8(family), qualifier: SINGLE_CELL_QUALIFIER },
    write: singleCellWriter(slots),
    clears: false,
  }));
}

/** Undefined for a column that the save leaves alone. */
function valueWriter({ table, positions, constants, ignoresNulls }: Upsert, position: number): SlotWriter | undefined {
  const column = named(table, position);
  const keepsNull = storesNull(table, column);
  if (constants.has(position)) {
    const bytes = encodeValue(column, constants.get(position));
    return (_columns, _row, out) => {
      out.slice(bytes);
      return bytes.length > 0 || keepsNull;
    };
  }
  const source = positions.indexOf(position);
  if (source < 0) return undefined;
  const encode = encoderFor(column);
  const notNull = ignoresNulls && column.nullable ? undefined : whyNotNull(table, table.columns[position]);
  return (columns, row, out) => {
    const start = out.length;
    encode(columns[source], row, out);
    if (out.length > start) return true;
    if (notNull !== undefined) throw refusal(column, columns[source], row, notNull);
    return keepsNull && !ignoresNulls;
  };
}

export function whyNotNull(table: PhoenixTable, column: PhoenixColumn): string | undefined {
  if (!column.nullable) return "it is NOT NULL, and an empty value is a null";
  if (column.defaultValue === undefined) return undefined;
  // Phoenix takes such a column for never null. A null would shift the rest of an index's key if the column has a
  // fixed width there, and a local index would keep the entry for the DEFAULT.
  const isMadeFrom = (part: PhoenixColumn): boolean => {
    const source = dataColumn(table, part);
    return source ? source === column : storedIndexKey(table, part).columns.includes(column);
  };
  const index = maintainedIndexes(table).find((each) =>
    indexKeyColumns(table, each).some((part) => (each.type === "local" || fixedWidth(part.type)) && isMadeFrom(part)),
  );
  return index && `the key of the index ${fullName(index.table)} cannot hold a null for it`;
}

/** Whether a null is written as an empty value, rather than as no cell. */
export function storesNull(table: PhoenixTable, column: PhoenixColumn): boolean {
  // Without a cell, the column would read as its DEFAULT.
  if (column.defaultValue !== undefined) return true;
  if (table.immutableRows) return false;
  // All writes to a ROW_TIMESTAMP row have one timestamp, at which a delete marker would hide later values too.
  return table.storeNulls || table.columns.some(({ rowTimestamp }) => rowTimestamp);
}

/** A saved column that the view fixes must hold that value. */
function constantCheck({ table, positions, constants }: Upsert, position: number): RowReader<void> {
  const column = named(table, position);
  const source = positions.indexOf(position);
  const expected = encodeValue(column, constants.get(position));
  const reason = `the view ${fullName(table)} holds only rows where it is ${describeValue(constants.get(position))}`;
  const encode = encoderFor(column);
  const actual = new ByteWriter();
  return (columns, row) => {
    actual.length = 0;
    encode(columns[source], row, actual);
    if (compareSlices(actual.bytes, 0, actual.length, expected, 0, expected.length) === 0) return;
    throw refusal(column, columns[source], row, reason);
  };
}

/** Phoenix turns a filter on a ROW_TIMESTAMP column into a range of cell timestamps, so the two must be equal. */
export function rowTimestampReader({ table, positions }: Upsert): RowReader<number> | undefined {
  const source = positions.findIndex((position) => table.columns[position].rowTimestamp);
  if (source < 0) return undefined;
  return (columns, row) => {
    const { type, values } = columns[source];
    const time = type.kind === "bigint" ? values[2 * row + 1] * 2 ** 32 + (values[2 * row] >>> 0) : values[row];
    if (time >= 0 && time <= Number.MAX_SAFE_INTEGER) return time;
    const reason = "a ROW_TIMESTAMP must be from 0 to 2^53 - 1 milliseconds after 1970";
    throw refusal(table.columns[positions[source]], columns[source], row, reason);
  };
}

/** The column, under the name that errors should give it. */
function named(table: PhoenixTable, position: number): PhoenixColumn {
  return { ...table.columns[position], name: columnName(table, table.columns[position]) };
}

function refusal({ name, type }: PhoenixColumn, vector: Vector, row: number, reason: string): ValueError {
  return badValue(name, typeSql(type), valueReader(vector)(row), reason);
}
