// With COLUMN_ENCODED_BYTES of 1 to 4, a column's qualifier is a number rather than its name.
import { utf8 } from "../common/bytes.js";
import type { PhoenixColumn, PhoenixTable } from "./table.js";

/** The first column's number. Those below are reserved. */
export const FIRST_QUALIFIER = 11;

/** The one cell of each family under single-cell storage. */
export const SINGLE_CELL_QUALIFIER = utf8("1");

export function emptyCellQualifier(encodedBytes: number): Uint8Array {
  return encodedBytes === 0 ? utf8("_0") : new Uint8Array(4);
}

/** The empty cell lies in the family of the first column that has one. */
export function emptyCellOf(
  columns: readonly PhoenixColumn[],
  defaultFamily: string,
  encodedBytes: number,
): PhoenixTable["emptyCell"] {
  const family = columns.find((column) => column.cell !== undefined)?.cell?.family ?? defaultFamily;
  return { family, qualifier: emptyCellQualifier(encodedBytes) };
}

/** One and two bytes are stored as signed numbers, less half their range. */
function biasOf(encodedBytes: number): number {
  return encodedBytes <= 2 ? 0x80 : 0;
}

export function encodeQualifier(number: number, encodedBytes: number): Uint8Array {
  const bytes = Uint8Array.from({ length: encodedBytes }, (_, i) => number >>> (8 * (encodedBytes - 1 - i)));
  bytes[0] ^= biasOf(encodedBytes);
  return bytes;
}

export function decodeQualifier(qualifier: Uint8Array): number {
  return qualifier.reduce((number, byte, i) => number * 256 + (i === 0 ? byte ^ biasOf(qualifier.length) : byte), 0);
}

/** A column's place in its family's single cell, or undefined if it has a cell of its own. Slot 0 is reserved. */
export function singleCellSlot(table: PhoenixTable, { cell, dynamic }: PhoenixColumn): number | undefined {
  if (!table.singleCell || dynamic || cell === undefined) return undefined;
  return decodeQualifier(cell.qualifier) - FIRST_QUALIFIER + 1;
}
