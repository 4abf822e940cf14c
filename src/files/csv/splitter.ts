// Cuts CSV text into records. A quoted value may hold line breaks, and a line may end in LF, CRLF or CR.
import { SPLIT_LENGTH, type Splitter, type TextRecord } from "../text/rows.js";

/** A cell with nothing in it is null, and `""` is an empty string. */
export type Cells = (string | null)[];

export interface Dialect {
  readonly sep: string;
  readonly quote: string;
  /** A doubled quote is always a quote. Left out, it is decided by the first value that only one kind of writer makes. */
  readonly escape?: string;
  /** With `all`, as in psql.py, it escapes outside quotes too: a separator, a line break, or the letters of `\n` and its kin. */
  readonly escapeScope?: "quotes" | "all";
  readonly comment?: string;
  readonly ignoreLeadingWhiteSpace?: boolean;
  readonly ignoreTrailingWhiteSpace?: boolean;
  readonly skipLines: number;
}

const [LF, CR, SPACE, TAB] = [10, 13, 32, 9];
const [MALFORMED, CUT_SHORT] = [-1, -2];
const LINE_BREAK = /\r\n?|\n/g;
const CONTROLS = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" }));
const CONTROL_CHARACTERS = [...CONTROLS.values()];

export const MOST_CELLS = 100_000;

export class CsvSplitter implements Splitter<Cells> {
  line = 1;
  escape: string | undefined;
  private text = "";
  private isLast = false;
  /** What `quoted` last read. */
  private value = "";
  /** The escape character, if it works outside quotes too. */
  private readonly fullEscape: string | undefined;

  constructor(private readonly dialect: Dialect) {
    const { escape: escaper, escapeScope, quote } = dialect;
    this.escape = escaper;
    this.fullEscape = escapeScope === "all" && escaper && escaper !== quote ? escaper : undefined;
  }

  split(text: string, isLast: boolean): { records: TextRecord<Cells>[]; rest: string; hasMore: boolean } {
    const { comment, skipLines } = this.dialect;
    const records: TextRecord<Cells>[] = [];
    this.text = text;
    this.isLast = isLast;
    let start = 0;
    let stop = text.length;
    while (start < stop) {
      const record: TextRecord<Cells> = { line: this.line, content: [] };
      const escapeBefore = this.escape;
      const isSkipped = this.line <= skipLines || text[start] === comment;
      const end = isSkipped ? this.lineEnd(start) : this.readRecord(start, record);
      // A carriage return at the end may be half of a line break.
      if (end === CUT_SHORT || (!isLast && end >= text.length - (text.charCodeAt(end) === CR ? 1 : 0))) {
        this.line = record.line;
        this.escape = escapeBefore;
        break;
      }
      const isBlank = record.content.length === 1 && text.slice(start, end).trim() === "";
      if (!isSkipped && !isBlank && records.push(record) === 1) stop = Math.min(stop, end + SPLIT_LENGTH);
      this.line++;
      start = end + (text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? 2 : 1);
    }
    return { records, rest: text.slice(start), hasMore: start >= stop && start < text.length };
  }

  private lineEnd(start: number): number {
    LINE_BREAK.lastIndex = start;
    return LINE_BREAK.exec(this.text)?.index ?? this.text.length;
  }

  /** Returns where the record ends, before its line break. */
  private readRecord(start: number, record: TextRecord<Cells>): number {
    const { text } = this;
    const { sep, quote, ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace } = this.dialect;
    const [sepCode, quoteCode] = [sep.charCodeAt(0), quote.charCodeAt(0)];
    const escapeCode = this.fullEscape?.charCodeAt(0) ?? -1;
    const cells = record.content;
    for (let at = start; ; ) {
      if (ignoreLeadingWhiteSpace) at = this.skipSpaces(at);
      let end = text.charCodeAt(at) === quoteCode ? this.readQuoted(at, record) : MALFORMED;
      if (end === CUT_SHORT) return end;
      if (end === MALFORMED) {
        let isEscaped = false;
        for (end = at; end < text.length; end++) {
          const code = text.charCodeAt(end);
          if (code === escapeCode) {
            isEscaped = true;
            if (end + 1 < text.length) end++;
            else
              record.fault ??= { column: cells.length + 1, message: "The file ends in an escape.", option: "escape" };
          } else if (code === sepCode ? sep.length === 1 || text.startsWith(sep, end) : code === LF || code === CR)
            break;
        }
        const cell = ignoreTrailingWhiteSpace ? text.slice(at, end).trimEnd() : text.slice(at, end);
        if (isEscaped) this.line += countBreaks(cell);
        cells.push(cell === "" ? null : isEscaped ? this.unescaped(cell, this.fullEscape, false) : cell);
      }
      if (cells.length > MOST_CELLS) {
        cells.pop();
        record.fault ??= { column: MOST_CELLS + 1, message: `The row has over ${MOST_CELLS} values.` };
      }
      if (text.charCodeAt(end) !== sepCode) return end;
      at = end + sep.length;
    }
  }

  private readQuoted(start: number, record: TextRecord<Cells>): number {
    let end = this.quoted(start, this.escape);
    if (end === MALFORMED && this.escape === undefined) {
      end = this.quoted(start, "\\");
      if (end >= 0) this.escape = "\\";
    } else if (end >= 0 && this.escape === undefined) {
      // Spark writes a backslash in quotes as two. A spreadsheet leaves it alone, and doubles quotes.
      const { value, dialect } = this;
      if (value.includes(dialect.quote) || value.replaceAll("\\\\", "").includes("\\")) this.escape = dialect.quote;
      else if (value.includes("\\")) record.doubt ??= record.content.length + 1;
    }
    if (end === MALFORMED) {
      const message =
        'A quote is not closed, or text follows it. If quotes are no more than text here, make the option "quote" empty.';
      record.fault ??= { column: record.content.length + 1, message, option: "quote" };
    } else if (end !== CUT_SHORT) {
      record.content.push(this.value);
      this.line += countBreaks(this.text.slice(start, end));
    }
    return end;
  }

  /** Returns where the cell ends. */
  private quoted(start: number, escaper: string | undefined): number {
    const { text } = this;
    const { quote, sep } = this.dialect;
    const [quoteCode, escapeCode] = [quote.charCodeAt(0), escaper ? escaper.charCodeAt(0) : -1];
    const escapesAll = this.fullEscape !== undefined;
    let isEscaped = false;
    // The value is made only once the quote is known to close.
    for (let at = start + 1; at < text.length; at++) {
      const character = text.charCodeAt(at);
      if (character !== quoteCode && character !== escapeCode) continue;
      const next = text.charCodeAt(at + 1);
      if (next === quoteCode || next === character || (escapesAll && character === escapeCode)) {
        isEscaped = true;
        at++;
      } else if (character === quoteCode) {
        const end = this.skipSpaces(at + 1);
        if (end + sep.length > text.length && !this.isLast) return CUT_SHORT;
        const code = text.charCodeAt(end);
        if (end < text.length && code !== LF && code !== CR && !text.startsWith(sep, end)) return MALFORMED;
        const raw = text.slice(start + 1, at);
        this.value = isEscaped ? this.unescaped(raw, escaper, true) : raw;
        return end;
      }
    }
    return this.isLast ? MALFORMED : CUT_SHORT;
  }

  /** An escape character before anything that it cannot escape stays. */
  private unescaped(raw: string, escaper: string | undefined, inQuotes: boolean): string {
    const { quote, sep } = this.dialect;
    const pieces: string[] = [];
    let from = 0;
    for (let at = 0; at < raw.length - 1; at++) {
      const character = raw[at];
      if (character !== escaper && !(inQuotes && character === quote)) continue;
      const next = raw[at + 1];
      let meant = next === quote || next === character ? next : undefined;
      if (character === this.fullEscape) {
        meant = CONTROLS.get(next) ?? (next === sep[0] || CONTROL_CHARACTERS.includes(next) ? next : meant);
      }
      if (meant === undefined) continue;
      pieces.push(raw.slice(from, at), meant);
      from = ++at + 1;
    }
    return pieces.join("") + raw.slice(from);
  }

  private skipSpaces(start: number): number {
    const { text, dialect } = this;
    let at = start;
    while ((text.charCodeAt(at) === SPACE || text.charCodeAt(at) === TAB) && !text.startsWith(dialect.sep, at)) at++;
    return at;
  }
}

function countBreaks(text: string): number {
  let count = 0;
  for (LINE_BREAK.lastIndex = 0; LINE_BREAK.test(text); ) count++;
  return count;
}
