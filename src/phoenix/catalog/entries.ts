// The rows of SYSTEM.CATALOG, grouped by the table, view or index that they describe.
// A row's key is tenant, schema, table, column and family, joined by 00.

import type { CellReader, CellSelection } from "../../cells/cells.js";
import { type KeyRange, mergeRanges, prefixRange } from "../../cells/key-range.js";
import { asBuffer, concatBytes, utf8 } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { TableName } from "../names.js";
import { fullName, type ScalarName } from "../table.js";
import { decodeValue } from "../types/decode.js";

/** Reads SYSTEM.CATALOG, live or from a snapshot. */
export type CatalogReader = ((selection: CellSelection) => CellReader) & {
  /** Is told of each entry that was looked for. */
  readonly onHeader?: (name: EntryName, header: CatalogRow | undefined) => void;
};

export interface EntryName extends TableName {
  /** Empty for what all tenants share. */
  readonly tenantId: string;
}

export interface Entry extends EntryName {
  readonly header: CatalogRow;
  /** Columns, links and qualifier counters. */
  readonly rows: readonly CatalogRow[];
}

/** Values of LINK_TYPE. */
export const LINK = {
  index: 1,
  physicalTable: 2,
  parentView: 3,
  childView: 4,
  droppedColumn: 5,
  rewrittenInto: 7,
} as const;

export class CatalogRow {
  readonly owner: EntryName;
  readonly column: string;
  /** A link has its target here. */
  readonly family: string;
  readonly cells = new Map<string, { readonly value: Uint8Array; readonly timestamp: number }>();

  constructor(key: string) {
    const [tenantId, schemaName = "", tableName = "", column = "", family = ""] = key.split("\0");
    this.owner = { tenantId, schemaName, tableName };
    this.column = column;
    this.family = family;
  }

  get isHeader(): boolean {
    return this.column === "" && this.family === "" && this.cells.has("TABLE_TYPE");
  }

  get linkType(): number | undefined {
    return this.number("LINK_TYPE", "UNSIGNED_TINYINT");
  }

  text(name: string): string | undefined {
    return this.value(name, "VARCHAR") as string | undefined;
  }

  number(name: string, type: ScalarName = "INTEGER"): number | undefined {
    const value = this.value(name, type);
    return value === undefined ? undefined : Number(value);
  }

  flag(name: string): boolean | undefined {
    return this.value(name, "BOOLEAN") as boolean | undefined;
  }

  private value(name: string, type: ScalarName): unknown {
    const cell = this.cells.get(name);
    try {
      return cell && decodeValue({ type: { name: type, array: false }, descending: false }, cell.value);
    } catch (error) {
      if (!(error instanceof CorruptDataError)) throw error;
      throw damaged(this.owner, `its ${name} is not a ${type}, since ${error.message}`);
    }
  }
}

export function damaged(name: TableName, problem: string): CorruptDataError {
  return new CorruptDataError(`What SYSTEM.CATALOG holds on ${fullName(name)} is damaged: ${problem}.`);
}

export function linksOf({ rows }: Entry, type: number): CatalogRow[] {
  return rows.filter((row) => row.column === "" && row.linkType === type);
}

export function keyOf({ tenantId, schemaName, tableName }: EntryName): string {
  return `${tenantId}\0${schemaName}\0${tableName}`;
}

/** Those of the names that exist, in the order given, from one scan. */
export async function readEntries(read: CatalogReader, names: readonly EntryName[]): Promise<Entry[]> {
  if (names.length === 0) return [];
  const ranges = names.map((name) => utf8(keyOf(name))).map((start) => ({ start, stop: concatBytes(start, [1]) }));
  const all = await readRows(read, ranges);
  return names.flatMap((name) => {
    const rows = all.filter((row) => keyOf(row.owner) === keyOf(name));
    read.onHeader?.(name, rows[0]?.isHeader ? rows[0] : undefined);
    return rows[0]?.isHeader ? [{ ...name, header: rows[0], rows: rows.slice(1) }] : [];
  });
}

/** The tables and views that a tenant may see. */
export async function listTables(read: CatalogReader, tenantIds: readonly string[]): Promise<TableName[]> {
  const headers = await listHeaders(read, tenantIds);
  return headers.filter((row) => row.text("TABLE_TYPE") !== "i").map((row) => row.owner);
}

/** With TABLE_TYPE as their only cell. */
export async function listHeaders(read: CatalogReader, tenantIds: readonly string[]): Promise<CatalogRow[]> {
  const ranges = tenantIds.map((tenantId) => prefixRange(utf8(`${tenantId}\0`)));
  return (await readRows(read, ranges, [utf8("TABLE_TYPE")])).filter((row) => row.isHeader);
}

export async function readRows(
  read: CatalogReader,
  ranges: KeyRange[],
  qualifiers?: Uint8Array[],
): Promise<CatalogRow[]> {
  const rows: CatalogRow[] = [];
  const steps = read({ ranges: mergeRanges(ranges), families: [{ name: utf8("0"), qualifiers }] })({
    startRow: (key, start, end) => void rows.push(new CatalogRow(asBuffer(key).toString("utf8", start, end))),
    cell(_family, qualifier, qualifierStart, qualifierEnd, bytes, start, end, timestamp) {
      if (start === end) return;
      const name = asBuffer(qualifier).toString("latin1", qualifierStart, qualifierEnd);
      rows[rows.length - 1].cells.set(name, { value: new Uint8Array(bytes.subarray(start, end)), timestamp });
    },
    endRow() {},
  });
  for await (const _ of steps);
  return rows;
}
