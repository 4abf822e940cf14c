// Works out, from the start of a file, what separates its cells and where its header is.
import type { Field } from "../../columnar/types.js";
import { ConfigurationError } from "../../common/errors.js";
import { findField } from "../names.js";
import { readText } from "../text/decode.js";
import { faultError, type TextRecord } from "../text/rows.js";
import type { ReadOptions } from "./options.js";
import { type Cells, CsvSplitter, type Dialect } from "./splitter.js";

export interface Layout {
  readonly dialect: Dialect;
  /** Records that start on this line or above it are not rows. */
  readonly headerLine: number;
  readonly header?: readonly string[];
  /** Whether the header's cells are names of the given fields. */
  readonly namesFields: boolean;
  /** The number of cells in the header, or else in the first row. */
  readonly width: number;
}

type Row = TextRecord<Cells>;

const SAMPLE_LENGTH = 64 << 10;
const SAMPLE_ROWS = 200;
const MOST_TITLE_ROWS = 20;
const SEPARATORS = [",", "\t", ";", "|"];

const isFilled = (cell: string | null): boolean => cell !== null && cell.trim() !== "";
const isNumeric = (cell: string | null): boolean => /^\s*[+-]?\d[\d\s.,:/-]*$/.test(cell ?? "");
const filledIn = ({ content }: Row): number => content.filter(isFilled).length;

/** A spreadsheet saves an empty row as its separators. */
export const isBlank = ({ content }: Row): boolean => !content.some(isFilled);

export async function readLayout(path: string, options: ReadOptions, fields?: readonly Field[]): Promise<Layout> {
  const { detect, header } = options;
  if (header === "auto" && fields === undefined) {
    throw new ConfigurationError('The option "header" can be auto only with a schema, whose names it looks for.');
  }
  const { text, isWhole } = await readSample(path, options);
  const sample = (dialect: Dialect): Row[] => {
    const rows = new CsvSplitter(dialect).split(text, isWhole).records;
    return (detect ? rows.filter((row) => !isBlank(row)) : rows).slice(0, SAMPLE_ROWS);
  };
  const dialect = detect
    ? detectDialect(text, options, sample, fields)
    : { ...options, sep: options.sep ?? ",", escape: options.escape ?? "\\" };
  const rows = sample(dialect);
  const titles = detect && header !== "false" ? countTitles(rows, fields) : 0;
  const namesFields = header !== "false" && titles < rows.length && isNaming(rows[titles], fields);
  const hasHeader = rows.length > 0 && (header === "true" || namesFields);
  const first = rows.at(hasHeader ? titles : 0);
  let width = first?.content.length ?? 0;
  // A spreadsheet also saves columns that were once in use.
  const isUnused = (column: number): boolean => !rows.some(({ content }) => isFilled(content[column] ?? null));
  while (detect && hasHeader && width > 1 && isUnused(width - 1)) width--;
  if (first === undefined || !hasHeader) return { dialect, headerLine: 0, namesFields, width };
  if (first.fault !== undefined) throw faultError(path, first);
  const names = first.content.slice(0, width).map((cell) => (detect ? cell?.trim() : cell) ?? "");
  return { dialect, headerLine: first.line, header: names, namesFields, width };
}

/** Enough for some rows, however long they are. */
async function readSample(path: string, options: ReadOptions): Promise<{ text: string; isWhole: boolean }> {
  let text = "";
  let wanted = SAMPLE_LENGTH;
  for await (const piece of readText(path, options)) {
    text += piece;
    if (text.length < wanted) continue;
    const { records } = new CsvSplitter({ ...options, sep: options.sep ?? "," }).split(text.slice(0, wanted), false);
    if (records.length > MOST_TITLE_ROWS || wanted > 1024 * SAMPLE_LENGTH)
      return { text: text.slice(0, wanted), isWhole: false };
    wanted *= 4;
  }
  return { text, isWhole: true };
}

function detectDialect(
  text: string,
  options: ReadOptions,
  sample: (dialect: Dialect) => Row[],
  fields?: readonly Field[],
) {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const skipLines = Math.max(options.skipLines, declared === undefined ? 0 : 1);
  const withSep = (sep: string): Dialect => ({ ...options, sep, skipLines });
  const dialect = withSep(options.sep ?? declared ?? detectSeparator((sep) => sample(withSep(sep)), fields));
  // As people type it: `1, Oslo, "a, b"`.
  const later = sample(dialect).flatMap(({ content }) => content.slice(1).filter(isFilled));
  const unquoted = (later as string[]).filter((cell) => !cell.includes(dialect.sep) && !/["\r\n]/.test(cell));
  const isSpaced = unquoted.length > 1 && unquoted.every((cell) => cell.startsWith(" "));
  const spaced = { ...dialect, ignoreLeadingWhiteSpace: options.ignoreLeadingWhiteSpace ?? isSpaced };
  const splitter = new CsvSplitter(spaced);
  splitter.split(`${text}\n`, false);
  return { ...spaced, escape: splitter.escape };
}

/** The one that cuts the most rows alike. The comma wins a tie, unless every comma stands between digits. */
function detectSeparator(sample: (sep: string) => Row[], fields?: readonly Field[]): string {
  if (fields?.length === 1) return ",";
  const scores = SEPARATORS.map((sep) => {
    const rows = sample(sep);
    const sound = rows.filter(({ fault }) => fault === undefined);
    const width = usualWidth(sound);
    if (width < 2) return 0;
    const share = sound.filter(({ content }) => content.length === width).length / rows.length;
    if (sep !== "," && share < 0.5) return 0;
    const inNumbers = sep === "," && rows.every(({ content }) => !/\D,|,\D/.test(content.join(",")));
    const isNamed = rows.slice(0, MOST_TITLE_ROWS).some((row) => row.content.length > 1 && isNaming(row, fields));
    return share + (isNamed ? 1 : 0) + (width === fields?.length ? 0.01 : 0) - (inNumbers ? 0.001 : 0);
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/** Of widths that are equally common, the later: titles come first. */
function usualWidth(rows: readonly Row[]): number {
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
function isNaming(row: Row, fields?: readonly Field[]): boolean {
  const named = namedIn(row, fields);
  return named > 0 && (named === filledIn(row) || !row.content.some(isNumeric));
}

function namedIn({ content }: Row, fields: readonly Field[] = []): number {
  return content.filter((cell) => isFilled(cell) && findField(fields, (cell as string).trim()) >= 0).length;
}

/** The rows above the header. Each holds a phrase or a label, and no more, and the row after them looks like a header. */
function countTitles(rows: readonly Row[], fields?: readonly Field[]): number {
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
