export type Dialect = "phoenix" | "spark";

export interface Statement {
  readonly text: string;
  /** Where it starts, from 1. */
  readonly line: number;
}

/** What starts quoted text or a comment, and a semicolon. */
const MARKS: Record<Dialect, RegExp> = { phoenix: /['";]|--|\/[/*]/g, spark: /\br['"]|['"`;]|--|\/\*/gi };

/** Cuts SQL text at its semicolons. `rest` is what follows the last one, unless that is only comments. */
export function splitStatements(
  text: string,
  dialect: Dialect = "phoenix",
): { statements: Statement[]; rest?: Statement } {
  const statements: Statement[] = [];
  const marks = new RegExp(MARKS[dialect]);
  const lineAt = lineCounter(text);
  let start = -1;
  for (let at = 0; at < text.length; ) {
    marks.lastIndex = at;
    const { 0: mark = "", index = text.length } = marks.exec(text) ?? {};
    const word = start < 0 ? text.slice(at, index).search(/\S/) : -1;
    if (word >= 0) start = at + word;
    const end = mark === ";" ? index + 1 : endOf(mark, text, index + mark.length, dialect);
    const isComment = end >= 0 && /^[-/]/.test(mark);
    if (mark === ";" && start >= 0) {
      statements.push({ text: text.slice(start, index).trimEnd(), line: lineAt(start) });
      start = -1;
    } else if (start < 0 && mark !== ";" && mark !== "" && !isComment) start = index;
    at = end < 0 ? text.length : end;
  }
  return { statements, rest: start < 0 ? undefined : { text: text.slice(start), line: lineAt(start) } };
}

/** Just past what the mark opened, or -1 if the text ends first. */
function endOf(mark: string, text: string, from: number, dialect: Dialect): number {
  if (mark === "") return -1;
  const isLineComment = mark === "--" || mark === "//";
  const quote = mark.slice(-1);
  const escapes = mark === "'" || (mark === '"' && dialect === "spark");
  let depth = 1;
  for (let at = from; at < text.length; at++) {
    if (isLineComment) {
      if (text[at] === "\n" || text[at] === "\r") return at;
    } else if (mark === "/*") {
      if (text.startsWith("*/", at) && --depth === 0) return at + 2;
      if (text.startsWith("/*", at) && dialect === "spark") depth++;
    } else if (escapes && text[at] === "\\") at++;
    else if (text[at] === quote) return at + 1;
  }
  return isLineComment ? text.length : -1;
}

/** Offsets must be asked for in order. */
function lineCounter(text: string): (offset: number) => number {
  let [counted, line] = [0, 1];
  return (offset) => {
    line += text.slice(counted, offset).split(/\r\n?|\n/).length - 1;
    counted = offset;
    return line;
  };
}
