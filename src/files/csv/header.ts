// Tells a header, and the titles above it, from rows.
import type { Field } from "../../columnar/types.js";
import { findField } from "../names.js";
import type { TextRecord } from "../text/rows.js";
import type { Cells } from "./splitter.js";

export type Row = TextRecord<Cells>;

export const MOST_TITLE_ROWS = 20;

export const isFilled = (cell: string | null): boolean => cell !== null && cell.trim() !== "";
const isNumeric = (cell: string | null): boolean => /^\s*[+-]?\d[\d\s.,:/-]*$/.test(cell ?? "");
const filledIn = ({ content }: Row): number => content.filter(isFilled).length;

/** A spreadsheet saves an empty row as its separators. */
export const isBlank = ({ content }: Row): boolean => !content.some(isFilled);

/** Of widths that are equally common, the later: titles come first. */
export function usualWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  let usual = 0;
  for (const { content } of rows) {
    const count = (counts.get(content.length) ?? 0) + 1;
    counts.set(content.length, count);
    if (count >= (counts.get(usual) ?? 0)) usual = content.length;
  }
  return usual;
}

/** One name among words is enough: a header with a misspelt name must be an error, and not a row. */
export function isNaming(row: Row, fields?: readonly Field[]): boolean {
  const named = namedIn(row, fields);
  return named > 0 && (named === filledIn(row) || !row.content.some(isNumeric));
}

function namedIn({ content }: Row, fields: readonly Field[] = []): number {
  return content.filter((cell) => isFilled(cell) && findField(fields, (cell as string).trim()) >= 0).length;
}

/** The rows above the header. Each holds a phrase or a label, and no more, and the row after them looks like a header. */
export function countTitles(rows: readonly Row[], fields?: readonly Field[]): number {
  const width = Math.max(0, ...rows.map(filledIn));
  const usual = usualWidth(rows);
  // Above a row of nothing but the fields' names, a title may be of any shape that is less full.
  const named = rows
    .slice(0, MOST_TITLE_ROWS)
    .findIndex((row) => filledIn(row) > 1 && namedIn(row, fields) === filledIn(row));
  const isTitle = (row: Row): boolean => {
    const { content } = row;
    if (namedIn(row, fields) > 0 || isNumeric(content[0])) return false;
    if (named > rows.indexOf(row) && filledIn(row) < filledIn(rows[named])) return true;
    if (filledIn(row) === 1) return width > 2 || (width === 2 && isFilled(content[0]));
    return filledIn(row) === 2 && width > 2 && (content.length < usual || /:\s*$/.test(content[0] ?? ""));
  };
  const count = rows.slice(0, MOST_TITLE_ROWS + 1).findIndex((row) => !isTitle(row));
  if (count <= 0) return 0;
  const standsApart = rows[count].line > rows[count - 1].line + 1;
  return standsApart || isNaming(rows[count], fields) || !rows[count].content.some(isNumeric) ? count : 0;
}
