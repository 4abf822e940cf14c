// Cuts CSV text into records. A quoted value may hold line breaks, and a line may end in LF, CRLF or CR.
import type { Splitter, TextRecord } from "../text/rows.js";

/** A cell with nothing in it is null, and `""` is an empty string. */
export type Cells = (string | null)[];

export interface Dialect {
  readonly sep: string;
  readonly quote: string;
  /** A doubled quote is always a quote. Left out, it is decided by the first value that only one kind of writer makes. */
  readonly escape?: string;
  readonly comment?: string;
  readonly ignoreLeadingWhiteSpace?: boolean;
  readonly ignoreTrailingWhiteSpace?: boolean;
  readonly skipLines: number;
}

const [LF, CR, SPACE, TAB] = [10, 13, 32, 9];
const [MALFORMED, CUT_SHORT] = [-1, -2];
const LINE_BREAK = /\r\n?|\n/g;

export class CsvSplitter implements Splitter<Cells> {
  line = 1;
  escape: string | undefined;
  private text = "";
  private isLast = false;
  /** What `quoted` last read. */
  private value = "";

  constructor(private readonly dialect: Dialect) {
    this.escape = dialect.escape;
  }

  split(text: string, isLast: boolean): { records: TextRecord<Cells>[]; rest: string } {
    const { comment, skipLines } = this.dialect;
    const records: TextRecord<Cells>[] = [];
    this.text = text;
    this.isLast = isLast;
    let start = 0;
    while (start < text.length) {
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
      if (!isSkipped && !isBlank) records.push(record);
      this.line++;
      start = end + (text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? 2 : 1);
    }
    return { records, rest: text.slice(start) };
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
    const cells = record.content;
    for (let at = start; ; ) {
      if (ignoreLeadingWhiteSpace) at = this.skipSpaces(at);
      let end = text.charCodeAt(at) === quoteCode ? this.readQuoted(at, record) : MALFORMED;
      if (end === CUT_SHORT) return end;
      if (end === MALFORMED) {
        for (end = at; end < text.length; end++) {
          const code = text.charCodeAt(end);
          if (code === sepCode ? sep.length === 1 || text.startsWith(sep, end) : code === LF || code === CR) break;
        }
        const cell = ignoreTrailingWhiteSpace ? text.slice(at, end).trimEnd() : text.slice(at, end);
        cells.push(cell === "" ? null : cell);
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
      const message = 'A quote is not closed, or text follows it. See the options "quote" and "escape".';
      record.fault ??= { column: record.content.length + 1, message };
    } else if (end !== CUT_SHORT) {
      record.content.push(this.value);
      this.line += this.value.match(LINE_BREAK)?.length ?? 0;
    }
    return end;
  }

  /** Returns where the cell ends. */
  private quoted(start: number, escaper: string | undefined): number {
    const { text } = this;
    const { quote, sep } = this.dialect;
    this.value = "";
    let from = start + 1;
    for (let at = from; at < text.length; at++) {
      const character = text[at];
      if (character !== quote && character !== escaper) continue;
      const next = text[at + 1];
      if (next === quote || next === character) {
        this.value += text.slice(from, at);
        from = ++at;
      } else if (character === quote) {
        this.value += text.slice(from, at);
        const end = this.skipSpaces(at + 1);
        if (end + sep.length > text.length && !this.isLast) return CUT_SHORT;
        const code = text.charCodeAt(end);
        return end === text.length || code === LF || code === CR || text.startsWith(sep, end) ? end : MALFORMED;
      }
    }
    return this.isLast ? MALFORMED : CUT_SHORT;
  }

  private skipSpaces(start: number): number {
    const { text, dialect } = this;
    let at = start;
    while ((text.charCodeAt(at) === SPACE || text.charCodeAt(at) === TAB) && !text.startsWith(dialect.sep, at)) at++;
    return at;
  }
}
