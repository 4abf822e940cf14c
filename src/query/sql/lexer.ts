import { ParseError } from "../../common/errors.js";
import { lineOf, pointAt, withoutSecrets } from "./place.js";

export interface Token {
  /** A `word` is a keyword or a bare name, and `quoted` is a name in quotes. */
  readonly kind: "word" | "quoted" | "string" | "number" | "symbol" | "end";
  /** With quotes and escapes undone. */
  readonly value: string;
  /** What the grammar matches: a word in upper case, or a symbol. Empty for the rest. */
  readonly key: string;
  readonly offset: number;
  /** For a string in double quotes: the name that it would be, were those for names. */
  readonly asName?: string;
}

const SPACE = /[\s\u0085]+|--[^\r\n]*/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsyfd])?(?![\p{L}\d_])/iuy;
const WORD = /[\p{L}\d_]+/uy;
const SYMBOL = /<=>|>>>|\|>|<>|!=|<=|>=|==|!<|!>|\|\||::|->|=>|<<|>>|[-+*/%=<>!~&|^().,;:?[\]]/y;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|U(000[\da-fA-F]{5}|0010[\da-fA-F]{4})|([01][0-7]{2})|([\s\S]))/g;
// `\%` and `\_` keep their backslash, for LIKE.
const ESCAPED = new Map(
  Object.entries({ 0: "\0", b: "\b", n: "\n", r: "\r", t: "\t", Z: "\x1a", "%": "\\%", _: "\\_" }),
);

export function syntaxError(message: string, text: string, offset: number): ParseError {
  return new ParseError(`Syntax error: ${message}.${pointAt({ text: withoutSecrets(text), offset })}`, {
    line: lineOf({ text, offset }),
  });
}

export function tokenize(text: string, doubleQuotedNames = false): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(text)?.[0];
  };
  const push = (kind: Token["kind"], value: string, key: string, end: number, asName?: string): void => {
    tokens.push({ kind, value, key, offset: at, asName });
    at = end;
  };
  while (at < text.length) {
    const space = match(SPACE);
    const raw = /^r['"]/i.test(text.slice(at, at + 2));
    if (space !== undefined) at += space.length;
    else if (text.startsWith("/*", at)) at = commentEnd(text, at);
    else if (raw || "'\"`".includes(text[at])) {
      const open = raw ? at + 1 : at;
      const quote = text[open];
      const escapes = !raw && quote !== "`";
      const close = closingQuote(text, open, escapes);
      const body = text.slice(open + 1, close);
      // In a name, a backslash keeps a double quote from closing it, and stays.
      const asName = !raw && quote !== "'" ? unquote(body, quote, false) : undefined;
      if (asName !== undefined && (quote === "`" || doubleQuotedNames)) push("quoted", asName, "", close + 1);
      else push("string", unquote(body, quote, escapes), "", close + 1, asName);
    } else {
      const number = match(NUMBER);
      const value = number ?? match(WORD) ?? match(SYMBOL);
      if (value === undefined)
        throw syntaxError(`the character ${JSON.stringify(withoutSecrets(text)[at])} has no meaning`, text, at);
      if (number !== undefined) push("number", value, "", at + value.length);
      else push(match(WORD) ? "word" : "symbol", value, value.toUpperCase(), at + value.length);
    }
  }
  push("end", "", "", at);
  return tokens;
}

function closingQuote(text: string, open: number, escapes: boolean): number {
  const quote = text[open];
  for (let at = open + 1; at < text.length; at++) {
    if (escapes && text[at] === "\\") at++;
    else if (text[at] === quote && text[++at] !== quote) return at - 1;
  }
  throw syntaxError(`this ${quote} is never closed`, text, open);
}

function unquote(body: string, quote: string, escapes: boolean): string {
  if (!escapes) return body.replaceAll(quote + quote, quote);
  return body.replace(new RegExp(`${ESCAPE.source}|${quote}${quote}`, "g"), (_, short, long, octal, other) => {
    if (short ?? long) return String.fromCodePoint(Number.parseInt(short ?? long, 16));
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
    return other === undefined ? quote : (ESCAPED.get(other) ?? other);
  });
}

/** Comments nest. A hint is a comment to us: it changes no row. */
function commentEnd(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark !== null; mark = marks.exec(text)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw syntaxError("this comment is never closed", text, start);
}
