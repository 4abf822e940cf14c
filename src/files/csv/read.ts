import type { Field } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, ValueError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { FileBatch } from "../format.js";
import { findField } from "../names.js";
import { Conventions } from "../text/conventions.js";
import { readText } from "../text/decode.js";
import { valueParser } from "../text/parse-value.js";
import { placeOf, readRows, splitRecords } from "../text/rows.js";
import { cellType } from "./cell-type.js";
import { isBlank } from "./header.js";
import { type Layout, readLayout } from "./layout.js";
import type { ReadOptions } from "./options.js";
import { type Cells, CsvSplitter } from "./splitter.js";

/** The rows below the header. One that has not `width` cells is at fault. */
export async function* readRecords(
  path: string,
  options: ReadOptions,
  layout: Layout,
  width: number,
  signal?: AbortSignal,
) {
  const { detect } = options;
  for await (const all of splitRecords(path, readText(path, options, signal), new CsvSplitter(layout.dialect))) {
    const records = all.filter((record) => record.line > layout.headerLine && !(detect && isBlank(record)));
    for (const record of records) {
      if (record.doubt !== undefined) {
        throw new ValueError(
          `${placeOf(path, record.line, record.doubt)}: Two backslashes in quotes may stand for one. ` +
            `Set the option "escape" to \\ if they do, as in Spark's files, or to " if not, as in a spreadsheet's.`,
          { file: path, line: record.line, option: "escape" },
        );
      }
      const { length } = record.content;
      if (length === width || (detect && length > width && record.content.slice(width).every((cell) => !cell)))
        continue;
      const message = `The row has ${length} ${length === 1 ? "value" : "values"}, where ${width} ${width === 1 ? "is" : "are"} expected.`;
      const hint = length === 1 ? ' If the separator is another, give it in the option "sep".' : "";
      record.fault ??= {
        column: Math.min(length, width) + 1,
        message: message + hint,
        option: hint ? "sep" : undefined,
      };
    }
    yield records;
  }
}

/** A cell's text, or null if it stands for null. */
export function cellReader({ nullValue, emptyValue = "" }: ReadOptions): (cell?: string | null) => string | null {
  return (cell) => {
    const text = cell === "" ? emptyValue : (cell ?? null);
    return text === nullValue ? null : text;
  };
}

export async function* readCsv(
  path: string,
  options: ReadOptions,
  fields: readonly Field[],
  columns: readonly number[],
  signal?: AbortSignal,
): AsyncGenerator<FileBatch> {
  const layout = await readLayout(path, options, { fields });
  const byName = options.header !== "true" && layout.namesFields;
  const positions = byName ? namedPositions(path, layout, fields) : [...fields.keys()];
  if (options.enforceSchema === false)
    checkHeader(
      path,
      layout,
      fields.map(({ name }) => name),
    );
  const { detect, locale, mode, arraySep } = options;
  const conventions = detect || locale ? new Conventions({ ...options, sep: layout.dialect.sep }) : undefined;
  const textOf = cellReader(options);
  const parsers = fields.map((field, i) => {
    const type = cellType(field, options);
    const isText = type.kind === "binary" && options.binaryFormat === "ascii";
    const parse = isText ? utf8 : valueParser({ ...field, type }, { ...options, conventions });
    const parseArray = (text: string): Value =>
      text.split(arraySep as string).map((each) => (each ? parse(each) : null));
    const parseCell = field.type.kind === "array" ? parseArray : parse;
    const position = positions[i];
    return (cells: Cells): Value => {
      const text = position < 0 ? null : textOf(cells[position]);
      return text === null ? null : parseCell(text);
    };
  });
  const records = () => readRecords(path, options, layout, byName ? layout.width : fields.length, signal);
  yield* readRows({ path, mode, fields, conventions, parsers, positions, records }, columns);
}

/** Where the header has each field, or -1. */
export function namedPositions(path: string, { header = [], headerLine }: Layout, fields: readonly Field[]): number[] {
  const named = header.map((name) => findField(fields, name));
  for (const [i, name] of header.entries()) {
    if (named[i] >= 0 && named.indexOf(named[i]) === i) continue;
    const hint = didYouMean(
      name,
      fields.map((field) => field.name),
    );
    throw new AnalysisError(
      `${placeOf(path, headerLine, i + 1)}: The header has "${name}", which is ${named[i] < 0 ? `no column.${hint}` : "there twice."} ` +
        'To take the columns by position, set the option "header", or turn it off if this line is a row.',
      { file: path, line: headerLine, column: name, option: "header" },
    );
  }
  return fields.map((_, field) => named.indexOf(field));
}

/** Spark's names: `_c0` where there is none, and with its position after one that is there twice. */
export function columnNames({ header, width }: Layout): string[] {
  const lower = header?.map((name) => name.toLowerCase()) ?? [];
  const counts = new Map<string, number>();
  for (const name of lower) counts.set(name, (counts.get(name) ?? 0) + 1);
  return Array.from({ length: width }, (_, i) => {
    if (!header?.[i]) return `_c${i}`;
    return counts.get(lower[i]) === 1 ? header[i] : `${header[i]}${i}`;
  });
}

export function checkHeader(path: string, layout: Layout, names: readonly string[]): void {
  const own = columnNames(layout);
  if (layout.header === undefined || own.join("\0").toLowerCase() === names.join("\0").toLowerCase()) return;
  throw new AnalysisError(
    `${placeOf(path, layout.headerLine)}: The header has ${own.join(", ")}, where ${names.join(", ")} are expected. ` +
      'To take the columns by position, set the option "enforceSchema" to true.',
    { file: path, line: layout.headerLine, option: "enforceSchema" },
  );
}
