// The words of Phoenix's SQL, and a cursor over them.
import { LimitError, ParseError, UnsupportedError } from "../../common/errors.js";

export interface Token {
  readonly kind: "word" | "quoted" | "string" | "bytes" | "number" | "symbol" | "end";
  /** A word is upper-cased, quotes and escapes are undone, and bytes are hex. */
  readonly text: string;
  readonly at: number;
  /** The text of a hint that stands just before it. */
  readonly hint?: string;
}

const SKIPPED = /\s+|(?:--|\/\/)[^\r\n]*|\/\*[\s\S]*?\*\//y;
const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["bytes", /x'((?: *[\da-f]{2})*) *'/iy],
  ["bytes", /b('(?:(?: *[01]){8})+ *')/iy],
  ["word", /([A-Za-z][\w\u0080-\u2001\u2003-\ufffe]*)/y],
  ["quoted", /"([^"]+)"/y],
  ["string", /'((?:[^'\\]|\\[\s\S]|'')*)'/y],
  ["number", /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy],
  ["symbol", /(<=|>=|<>|!=|==|\|\||\/(?!\*)|[-+*%=<>(),.:;?[\]])/y],
];

/** A backslash before anything else stays, for LIKE. */
const ESCAPES: Readonly<Record<string, string>> = {
  "''": "'",
  "\\n": "\n",
  "\\r": "\r",
  "\\t": "\t",
  "\\b": "\b",
  "\\f": "\f",
  '\\"': '"',
  "\\'": "'",
  "\\\\": "\\",
};

function tokenText(kind: Token["kind"], raw: string): string {
  if (kind === "string") return raw.replace(/''|\\[\s\S]/g, (pair) => ESCAPES[pair] ?? pair);
  if (kind === "bytes") {
    const digits = raw.replace(/[ ']/g, "").toLowerCase();
    return raw[0] === "'" ? digits.replace(/.{4}/g, (bits) => Number.parseInt(bits, 2).toString(16)) : digits;
  }
  return kind === "word" ? raw.toUpperCase() : raw;
}

export class Tokens {
  private readonly tokens: Token[] = [];
  private index = 0;
  private depth = 0;
  private hint?: string;
  /** How many values the parameters so far need. Set it to 0 before each statement of a script. */
  parameterCount = 0;

  /** @param origin names the text in errors, such as "the ddl option" */
  constructor(
    readonly source: string,
    private readonly origin: string,
  ) {
    for (let at = 0; at < source.length; ) at = this.scan(at);
    this.tokens.push({ kind: "end", text: "", at: source.length });
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether these keywords or symbols come next. */
  sees(...texts: readonly string[]): boolean {
    return texts.every((text, i) => this.peek(i).text === text && ["word", "symbol"].includes(this.peek(i).kind));
  }

  accept(...texts: readonly string[]): boolean {
    if (!this.sees(...texts)) return false;
    this.index += texts.length;
    return true;
  }

  expect(...texts: readonly string[]): void {
    if (!this.accept(...texts)) throw this.unexpected(texts.join(" "));
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.unexpected("the end");
  }

  identifier(what: string): string {
    if (this.peek().kind !== "word" && this.peek().kind !== "quoted") throw this.unexpected(what);
    return this.next().text;
  }

  integer(): number {
    if (this.peek().kind !== "number" || !/^\d{1,10}$/.test(this.peek().text)) throw this.unexpected("a whole number");
    return Number(this.next().text);
  }

  /** One or more, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  /** Takes `?` or `:1`, and gives its position among the parameters, from 0. */
  parameter(): number {
    const { text, at } = this.next();
    const number = text === "?" ? this.parameterCount + 1 : this.integer();
    if (number === 0) throw this.error("Parameters are counted from :1, but this is :0", at);
    this.parameterCount = Math.max(this.parameterCount, number);
    return number - 1;
  }

  /** Parses what may hold its own kind, to so many levels. */
  nested<T>(levels: number, parse: () => T): T {
    if (++this.depth > levels) throw this.beyond(`${levels} levels`);
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  beyond(limit: string): LimitError {
    return new LimitError(this.error(`This is nested too deeply, past the limit of ${limit}`, this.peek().at).message);
  }

  /** For what Phoenix has and we do not, which comes next. */
  refusal(what: string, wayOut: string): UnsupportedError {
    return new UnsupportedError(this.error(`${what} is not supported. ${wayOut} It is`, this.peek().at).message);
  }

  unexpected(wanted: string): ParseError {
    return this.error(`Expected ${wanted}`, this.peek().at);
  }

  /** An error that shows the line, and points at the place. */
  error(message: string, at: number): ParseError {
    const lines = this.source.slice(0, at).split(/\r\n?|\n/);
    const before = lines[lines.length - 1];
    const shown = before.slice(-60).replaceAll("\t", " ");
    const after = this.source.slice(at, at + 40).split(/[\r\n]/)[0];
    const place = `line ${lines.length}, column ${before.length + 1} of ${this.origin}`;
    return new ParseError(`${message} at ${place}:\n${shown}${after}\n${" ".repeat(shown.length)}^`, {
      line: lines.length,
    });
  }

  private scan(at: number): number {
    SKIPPED.lastIndex = at;
    if (SKIPPED.test(this.source)) {
      if (this.source.startsWith("/*+", at)) this.hint = this.source.slice(at + 3, SKIPPED.lastIndex - 2);
      return SKIPPED.lastIndex;
    }
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = at;
      const match = pattern.exec(this.source);
      if (match === null) continue;
      this.tokens.push({ kind, text: tokenText(kind, match[1]), at, hint: this.hint });
      this.hint = undefined;
      return pattern.lastIndex;
    }
    throw this.error(`'"/`.includes(this.source[at]) ? "This is never closed" : "Unexpected character", at);
  }
}
