// An entry's columns, and how a view's combine with its parent's.
import { utf8 } from "../../common/bytes.js";
import { UnsupportedError } from "../../common/errors.js";
import { fullName, mappedColumns, type PhoenixColumn, type PhoenixType } from "../table.js";
import { typeOfSqlNumber } from "../types/types.js";
import { type CatalogRow, damaged, type Entry, LINK } from "./entries.js";

/** What a view inherits depends on when each column was added. */
export interface DatedColumn {
  readonly column: PhoenixColumn;
  readonly addedAt: number;
}

const NO_NULLS = 0;
const DESCENDING = 1;
const MAPPED_VIEW = 1;
/** BASE_COLUMN_COUNT of a view that has dropped an inherited column. */
const DIVERGED = -100;
const KNOWN_BY_NAME: Readonly<Record<number, string>> = { 5000: "JSON", 7000: "BSON" };

export function ownColumns(entry: Entry): DatedColumn[] {
  const rows = entry.rows
    .filter((row) => row.column !== "" && addedAt(row) > droppedAt(row))
    .map((row) => ({ row, ordinal: row.number("ORDINAL_POSITION") ?? missing(row, "ORDINAL_POSITION") }))
    .sort((a, b) => a.ordinal - b.ordinal)
    .map(({ row }) => row);
  const declared = rows.map(toColumn);
  const isMapped = entry.header.number("VIEW_TYPE", "UNSIGNED_TINYINT") === MAPPED_VIEW;
  const columns = isMapped ? mappedColumns(declared) : declared;
  return columns.map((column, i) => ({ column, addedAt: addedAt(rows[i]) }));
}

/** The inherited columns, then the view's own. */
export function viewColumns(view: Entry, parent: readonly DatedColumn[]): DatedColumn[] {
  const own = new Map(ownColumns(view).map((dated) => [idOf(dated.column), dated]));
  const dropped = new Map(view.rows.map((row) => [`${row.family}\0${row.column}`, droppedAt(row)]));
  const diverged = view.header.number("BASE_COLUMN_COUNT") === DIVERGED;
  const alteredAt = Math.max(...[...view.header.cells.values()].map((cell) => cell.timestamp));
  const parentKey = parent.filter(({ column }) => column.cell === undefined).map(({ column }) => idOf(column));
  // Before Phoenix 4.15 a view held a copy of every column, and dropped one by deleting its copy.
  const selfContained = diverged && own.has(parentKey[0]) && !view.rows.some((row) => droppedAt(row) >= 0);

  const inherited = parent.filter(({ column, addedAt }) => {
    const id = idOf(column);
    // A view that has diverged gets none of the cells that its parent adds later.
    if (selfContained || (diverged && column.cell !== undefined && addedAt > alteredAt)) return false;
    if (addedAt <= (dropped.get(id) ?? -1)) return false;
    const copy = own.get(id);
    if (copy === undefined) return true;
    return !diverged && addedAt > copy.addedAt && own.delete(id);
  });
  const added = [...own].map(([id, dated]) =>
    dated.column.cell !== undefined || parentKey.includes(id)
      ? dated
      : { ...dated, column: { ...dated.column, addedByView: true } },
  );
  return [...inherited, ...added];
}

function idOf({ name, cell }: PhoenixColumn): string {
  return `${cell?.family ?? ""}\0${name}`;
}

function addedAt(row: CatalogRow): number {
  return row.cells.get("DATA_TYPE")?.timestamp ?? -1;
}

function droppedAt(row: CatalogRow): number {
  return row.linkType === LINK.droppedColumn ? (row.cells.get("LINK_TYPE")?.timestamp ?? -1) : -1;
}

function missing(row: CatalogRow, cell: string): never {
  throw damaged(row.owner, `column ${row.column} has no ${cell}`);
}

function toColumn(row: CatalogRow): PhoenixColumn {
  const { column: name, family } = row;
  const defaultValue = row.text("COLUMN_DEF");
  return {
    name,
    type: typeOf(row),
    nullable: row.number("NULLABLE") !== NO_NULLS,
    descending: row.number("SORT_ORDER") === DESCENDING,
    ...(family !== "" && { cell: { family, qualifier: row.cells.get("COLUMN_QUALIFIER")?.value ?? utf8(name) } }),
    ...(defaultValue !== undefined && { defaultValue }),
    ...(row.flag("IS_ROW_TIMESTAMP") && { rowTimestamp: true }),
  };
}

function typeOf(row: CatalogRow): PhoenixType {
  const sqlNumber = row.number("DATA_TYPE") ?? missing(row, "DATA_TYPE");
  const type = typeOfSqlNumber(sqlNumber);
  if (type === undefined) {
    throw new UnsupportedError(
      `Column ${row.column} of ${fullName(row.owner)} has the type ${KNOWN_BY_NAME[sqlNumber] ?? `number ${sqlNumber}`}, ` +
        "which is not supported. Use Phoenix's JDBC driver, or copy the other columns into a table of their own.",
    );
  }
  const maxLength = row.number("COLUMN_SIZE");
  const scale = row.number("DECIMAL_DIGITS");
  if (type.name === "CHAR" && maxLength !== undefined && maxLength < 1) missing(row, "COLUMN_SIZE");
  if (maxLength !== undefined) return { ...type, maxLength, ...(scale !== undefined && { scale }) };
  if (type.name === "CHAR") missing(row, "COLUMN_SIZE");
  // Early versions called a VARBINARY a BINARY with no size.
  return type.name === "BINARY" ? { ...type, name: "VARBINARY" } : type;
}
