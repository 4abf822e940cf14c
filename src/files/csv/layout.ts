// Works out, from the start of a file, what separates its cells and where its header is.
import { ConfigurationError, LimitError } from "../../common/errors.js";
import { readText } from "../text/decode.js";
import { faultError, LONGEST_RECORD, placeOf, recordTooLong } from "../text/rows.js";
import { countTitles, isBlank, isFilled, isNaming, MOST_TITLE_ROWS, type Row } from "./header.js";
import type { ReadOptions } from "./options.js";
import { detectSeparator, type Expected } from "./separator.js";
import { CsvSplitter, type Dialect, MOST_CELLS } from "./splitter.js";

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

const SAMPLE_LENGTH = 64 << 10;
const SAMPLE_ROWS = 200;
/** With a row in it, a sample grows no longer than this. */
const LONG_SAMPLE = 4 << 20;

export async function readLayout(path: string, options: ReadOptions, expected: Expected = {}): Promise<Layout> {
  const { fields } = expected;
  const { detect, header } = options;
  if ((header === "auto" || header === "in-line") && fields === undefined) {
    throw new ConfigurationError(`The option "header" can be ${header} only with a schema, whose names it looks for.`, {
      option: "header",
    });
  }
  const { text, isWhole } = await readSample(path, options);
  const sample = (dialect: Dialect): Row[] => {
    const rows = new CsvSplitter(dialect).split(text, isWhole).records;
    return (detect ? rows.filter((row) => !isBlank(row)) : rows).slice(0, SAMPLE_ROWS);
  };
  const dialect = detect
    ? detectDialect(path, text, options, sample, expected)
    : { ...options, sep: options.sep ?? ",", escape: options.escape ?? "\\" };
  const rows = sample(dialect);
  const titles = detect && (header === "true" || header === "auto") ? countTitles(rows, fields) : 0;
  const namesFields =
    header !== "false" && titles < rows.length && (header === "in-line" || isNaming(rows[titles], fields));
  const hasHeader = rows.length > 0 && (header === "true" || namesFields);
  const first = rows.at(hasHeader ? titles : 0);
  let width = first?.content.length ?? 0;
  if (first !== undefined && width >= MOST_CELLS) {
    const { line } = first;
    throw new LimitError(`${placeOf(path, line)}: A row must have fewer than ${MOST_CELLS} values.`, {
      file: path,
      line,
    });
  }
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
    const sample = text.slice(0, wanted);
    const splitter = new CsvSplitter({ ...options, sep: options.sep ?? "," });
    const { records, rest } = splitter.split(sample, false);
    if (rest.length > LONGEST_RECORD) throw recordTooLong(path, splitter.line);
    if (records.length > (wanted < LONG_SAMPLE ? MOST_TITLE_ROWS : 0)) return { text: sample, isWhole: false };
    if (wanted > LONGEST_RECORD) {
      throw new LimitError(`${path} has no row in its first ${LONGEST_RECORD} characters.`, { file: path });
    }
    wanted = wanted * 4 < LONGEST_RECORD ? wanted * 4 : LONGEST_RECORD + SAMPLE_LENGTH;
  }
  return { text, isWhole: true };
}

function detectDialect(
  path: string,
  text: string,
  options: ReadOptions,
  sample: (dialect: Dialect) => Row[],
  expected: Expected,
) {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const skipLines = Math.max(options.skipLines, declared === undefined ? 0 : 1);
  const withSep = (sep: string): Dialect => ({ ...options, sep, skipLines });
  const dialect = withSep(options.sep ?? declared ?? detectSeparator(path, (sep) => sample(withSep(sep)), expected));
  // As people type it: `1, Oslo, "a, b"`.
  const later = sample(dialect).flatMap(({ content }) => content.slice(1).filter(isFilled));
  const unquoted = (later as string[]).filter((cell) => !cell.includes(dialect.sep) && !/["\r\n]/.test(cell));
  const isSpaced = unquoted.length > 1 && unquoted.every((cell) => cell.startsWith(" "));
  const spaced = { ...dialect, ignoreLeadingWhiteSpace: options.ignoreLeadingWhiteSpace ?? isSpaced };
  const splitter = new CsvSplitter(spaced);
  splitter.split(`${text.slice(0, LONG_SAMPLE)}\n`, false);
  return { ...spaced, escape: splitter.escape };
}
