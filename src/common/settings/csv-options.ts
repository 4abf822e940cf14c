// Spark's CSVOptions, and ours. As in Spark, a read's option does nothing to a save, and the reverse.
import { type Table, tuning } from "./declare.js";
import { flag, ONLY_FOR_READS, READING, SAVING, TRUE, textReading, textSaving } from "./text-options.js";
import { anyText, boolean, oneOf, type ValueType, wholeNumber } from "./value-types.js";

const from = "Spark";
const ours = "phoenix-frames";

/** As in Spark, an empty one turns the feature off. */
const character: ValueType<string> = {
  description: "one character, or none",
  parse: (given) => (given.length <= 1 ? given.replace("\0", "") : undefined),
};

const separator: ValueType<string> = {
  description: "text that is not empty, with no line break",
  parse(given) {
    const sep = given.replace(/\\(?:t|\\|u([\da-f]{4}))/gi, (whole, hex) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : whole === "\\t" ? "\t" : "\\",
    );
    return /^[^\r\n]+$/.test(sep) ? sep : undefined;
  },
};

const someText: ValueType<string> = { description: "one character or more", parse: (given) => given || undefined };

const shared = {
  sep: { from, aliases: ["delimiter"], type: separator, about: "What stands between cells." },
  quote: { from, type: character, default: '"', about: "What a cell may be enclosed in." },
  escape: { from, type: character, about: "What stands before a quote within quotes." },
  nullValue: { from, type: anyText, default: "", about: "The text of a null." },
  emptyValue: { from, type: anyText, about: "The text of an empty string." },
  ignoreLeadingWhiteSpace: { from, type: boolean, about: "Spaces before a string are dropped." },
  ignoreTrailingWhiteSpace: { from, type: boolean, about: "Spaces after a string are dropped." },
  arraySep: { from: ours, type: someText, about: "What stands between an array's elements." },
  charToEscapeQuoteEscaping: {
    from,
    affects: [...READING.affects, ...SAVING.affects],
    wayOut: "Here the escape character escapes itself. Use Spark for a file in which another does.",
  },
} as const;

/** The options for reading CSV. */
export const CSV_READ_OPTIONS = {
  ...textReading,
  ...shared,
  header: {
    from,
    type: oneOf("true", "false", "auto", "in-line"),
    default: "false",
    about: "With `in-line` the first row names the schema's columns, in any order; with `auto` it may.",
  },
  inferSchema: flag(false, "The columns' types are inferred, from every row."),
  preferDate: flag(true, "A column of dates is inferred as date, and not as timestamp."),
  enforceSchema: { from, type: boolean, about: "Columns are taken by position, whatever the header says." },
  comment: { from, type: character, about: "Lines that start with it are passed over." },
  nanValue: { from, type: anyText, about: "The text of NaN." },
  positiveInf: { from, type: anyText, about: "The text of infinity." },
  negativeInf: { from, type: anyText, about: "The text of minus infinity." },
  skipLines: { from: ours, type: wholeNumber(), default: 0, about: "Lines to pass over at the start." },
  escapeScope: {
    from: ours,
    type: oneOf("quotes", "all"),
    about: "With `all`, `escape` has psql.py's meaning: it works outside quotes too, and `\\n` is a line break.",
  },
  binaryFormat: {
    from: ours,
    type: oneOf("base64", "ascii"),
    about: "How a cell holds bytes. With `ascii` they are its text in UTF-8, as in psql.py.",
  },
  unescapedQuoteHandling: {
    ...READING,
    harmless: /^raise_error$/i,
    wayOut: 'A stray quote within quotes makes a bad row. If quotes are no more than text, make "quote" empty.',
  },
  columnPruning: { ...READING, harmless: TRUE, wayOut: "Only the columns that a query uses are parsed: select all." },
  ...tuning(from, "inputBufferSize maxColumns maxCharsPerColumn compression codec quoteAll escapeQuotes extension"),
} as const satisfies Table;

/** The options for saving CSV. */
export const CSV_WRITE_OPTIONS = {
  ...textSaving,
  ...shared,
  header: flag(false, "The first line has the columns' names."),
  quoteAll: flag(false, "Every cell is quoted."),
  escapeFormulas: { ...flag(false, "Text that a spreadsheet would run gets a `'` before it."), from: ours },
  binaryFormat: { from: ours, type: oneOf("base64"), about: "How a cell holds bytes." },
  escapeQuotes: { ...SAVING, harmless: TRUE, wayOut: 'To write quotes as they are, make "quote" empty.' },
  comment: { ...SAVING, harmless: /^\0?$/, wayOut: 'Set "quoteAll", so that no line starts with that character.' },
  extension: { ...SAVING, harmless: /^csv$/, wayOut: "Rename the files after the save." },
  ...tuning(
    from,
    `${ONLY_FOR_READS} inferSchema preferDate enforceSchema nanValue positiveInf negativeInf unescapedQuoteHandling
    columnPruning inputBufferSize maxColumns maxCharsPerColumn`,
  ),
} as const satisfies Table;
