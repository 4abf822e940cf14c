// Which cells a Phoenix table's columns come from.
import type { CellLayout, RefusedCells, RowLayout, ValueLayout } from "../cells/row-layout.js";
import { WIDE_ROW_TYPE } from "../cells/wide-row.js";
import { columnsOf, mapColumns, type Predicate } from "../columnar/predicate.js";
import { utf8 } from "../common/bytes.js";
import { columnName } from "./names.js";
import { emptyCellQualifier, encodeQualifier, SINGLE_CELL_QUALIFIER, singleCellSlot } from "./qualifiers.js";
import { keyLayout } from "./row-key.js";
import { DDL_ADVICE } from "./sql/ddl.js";
import { storedDefault } from "./sql/defaults.js";
import { viewFilters } from "./sql/view.js";
import { fullName, type PhoenixTable } from "./table.js";
import { storedForm } from "./types/decode.js";
import { dataTypeOf, typeSql } from "./types/types.js";

export interface LayoutOptions {
  readonly dateAsTimestamp?: boolean;
  /** The schema is the user's word, so keys and cells are checked against it. */
  readonly fromDdl?: boolean;
  /** Any cell in a family of the table makes a row, as it always does in a mapped view. */
  readonly anyCell?: boolean;
  /** The families of the HBase table. The wide-row map reads them all, as does a mapped view that declares none. */
  readonly hbaseFamilies?: readonly string[];
}

const MOST_LAYOUTS = 64;
/** Each partition needs its scan's, and a table that is kept is asked for the same few. */
const layouts = new WeakMap<PhoenixTable, Map<string, RowLayout>>();

/** `positions` are distinct columns of the table. The one after its last is the wide-row map. */
export function tableLayout(table: PhoenixTable, positions: readonly number[], options: LayoutOptions = {}): RowLayout {
  const known = layouts.get(table) ?? new Map<string, RowLayout>();
  const key = JSON.stringify([positions, options]);
  const layout = known.get(key) ?? makeLayout(table, positions, options);
  if (known.size > MOST_LAYOUTS) known.clear();
  layouts.set(table, known.set(key, layout));
  return layout;
}

function makeLayout(table: PhoenixTable, positions: readonly number[], options: LayoutOptions): RowLayout {
  const { fromDdl = false, anyCell = false } = options;
  const columns = positions.map((position) => table.columns.at(position));
  const types = columns.map((column) => (column ? dataTypeOf(column.type, options.dateAsTimestamp) : WIDE_ROW_TYPE));
  const wide = positions.includes(table.columns.length);
  // A mapped view's rows have no empty cell to show that they exist.
  const whole = wide || fromDdl || anyCell || table.view?.type === "mapped";
  return {
    table: fullName(table),
    types,
    key: keyLayout(table, positions, fromDdl),
    families: familyNames(table, positions, wide, options).map((name) => ({
      name: utf8(name),
      whole,
      cells: cellsOf(table, name, positions, whole, fromDdl),
    })),
    remaining: wide ? positions.indexOf(table.columns.length) : undefined,
    dropIncidentalRows: fromDdl && !wide && !anyCell,
    refusedCells: fromDdl ? refusedCells(table, wide) : undefined,
    advice: fromDdl ? DDL_ADVICE : undefined,
    ownRows: ownRows(table, positions),
  };
}

function familyNames(
  table: PhoenixTable,
  positions: readonly number[],
  wide: boolean,
  { hbaseFamilies = [], anyCell }: LayoutOptions,
): string[] {
  const mapped = table.view?.type === "mapped";
  const read = mapped || wide || anyCell ? table.columns : positions.map((position) => table.columns[position]);
  const names = new Set(read.flatMap(({ cell }) => (cell ? [cell.family] : [])));
  if (wide || (mapped && names.size === 0)) {
    for (const name of hbaseFamilies) if (!name.startsWith("L#")) names.add(name);
  }
  if (!mapped || names.size === 0) names.add(table.emptyCell.family);
  return [...names].sort();
}

/** Where a family is fetched whole, the cells of unwanted columns are listed too, to tell them from unknown ones. */
function cellsOf(
  table: PhoenixTable,
  family: string,
  positions: readonly number[],
  whole: boolean,
  fromDdl: boolean,
): CellLayout[] {
  const cells: CellLayout[] = [];
  const slots: (ValueLayout & { slot: number })[] = [];
  let slotCount = 0;
  for (const [position, column] of table.columns.entries()) {
    if (column.cell?.family !== family) continue;
    const { qualifier } = column.cell;
    const slot = singleCellSlot(table, column);
    if (slot !== undefined) slotCount = Math.max(slotCount, slot + 1);
    if (positions.includes(position)) {
      const value = {
        name: columnName(table, column),
        type: typeSql(column.type),
        column: positions.indexOf(position),
        form: storedForm(column),
        whenAbsent: storedDefault(column),
      };
      if (slot === undefined) cells.push({ qualifier, value });
      else slots.push({ slot, ...value });
    } else if (whole && slot === undefined) cells.push({ qualifier, incidental: true });
  }
  if (slots.length > 0 || (whole && slotCount > 0)) {
    cells.push({
      qualifier: SINGLE_CELL_QUALIFIER,
      slots,
      incidental: slots.length === 0,
      maxSlots: fromDdl ? slotCount : undefined,
    });
  }
  const incidental = family !== table.emptyCell.family;
  if (whole || !incidental) cells.push({ qualifier: table.emptyCell.qualifier, incidental });
  return cells;
}

/** No table has numbered this many columns beyond those that its DDL lists. */
const PLAUSIBLE_COLUMNS = 100;

/** The wide-row map expects unknown cells, though not those that only Phoenix would write. */
function refusedCells({ encodedBytes, columns }: PhoenixTable, wide: boolean): RefusedCells[] {
  const otherEmptyCell = emptyCellQualifier(encodedBytes === 0 ? 2 : 0);
  const refused: RefusedCells[] = [
    {
      between: [otherEmptyCell, otherEmptyCell],
      reason: `shows that it was not written with COLUMN_ENCODED_BYTES=${encodedBytes}`,
    },
  ];
  const numbered = (first: number, last: number): RefusedCells => ({
    between: [encodeQualifier(first, encodedBytes), encodeQualifier(last, encodedBytes)],
    reason: "is in no column",
  });
  const last = Math.min(columns.length + PLAUSIBLE_COLUMNS, 256 ** encodedBytes) - 1;
  // In one byte, the numbers from 128 on sort before the others.
  if (encodedBytes === 1 && last > 127) refused.push(numbered(0, 127), numbered(128, last));
  else if (encodedBytes > 0) refused.push(numbered(0, last));
  return wide
    ? refused
    : [...refused, { reason: "is in no column (a dynamic column needs dynamicColumns or wideRow)" }];
}

/** Views of one table may give a qualifier, or the end of the key, different types. */
function ownRows(table: PhoenixTable, positions: readonly number[]): Predicate[] {
  return viewFilters(table)
    .filter((filter) => columnsOf([filter]).every((position) => positions.includes(position)))
    .map((filter) => mapColumns(filter, (position) => positions.indexOf(position)));
}
