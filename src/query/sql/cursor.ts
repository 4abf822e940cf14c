import { LimitError, type ParseError, UnsupportedError } from "../../common/errors.js";
import { MAX_TEXT_DEPTH, withinStack } from "../../common/limits.js";
import { syntaxError, type Token, tokenize } from "./lexer.js";
import { type Place, pointAt, withoutSecrets } from "./place.js";

/** A pair of parentheses is one step down, and the expression within it another. */
const MAX_DEPTH = 2 * MAX_TEXT_DEPTH + 1;

export interface Reading {
  /** Whether `"x"` is a name. */
  readonly doubleQuotedNames?: boolean;
  /** Whether the session that will run the text is not yet known. */
  readonly isUnsettled?: boolean;
}

/** A position in a text's tokens. Keys are keywords in upper case, or symbols. */
export class Cursor {
  index = 0;
  private depth = 0;
  protected readonly tokens: Token[];
  private readonly shown: string;

  constructor(
    private readonly text: string,
    private readonly reading: Reading = {},
  ) {
    if (typeof text !== "string") throw new TypeError(`SQL text must be a string, not ${typeof text}.`);
    this.tokens = tokenize(text, reading.doubleQuotedNames);
    this.shown = withoutSecrets(text);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  get place(): Place {
    const place = { text: this.shown, offset: this.peek().offset };
    return this.reading.isUnsettled ? { ...place, unsettled: this.text } : place;
  }

  /** Whether these keys come next, in this order. */
  sees(...keys: string[]): boolean {
    return keys.every((key, i) => this.peek(i).key === key);
  }

  accept(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  /** Takes the next token if it is one of these. */
  acceptOne(...keys: string[]): string | undefined {
    return keys.includes(this.peek().key) ? this.next().key : undefined;
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.accept(key)) throw this.expected(/\w/.test(key) ? key : `"${key}"`);
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.expected("the end of the text");
  }

  seesName(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === "word" || kind === "quoted";
  }

  name(what = "a name"): string {
    if (!this.seesName()) throw this.expected(what);
    return this.next().value;
  }

  /** Names joined by dots. It stops before `.*`. */
  dottedName(what?: string): string[] {
    const parts = [this.name(what)];
    while (!this.sees(".", "*") && this.accept(".")) parts.push(this.name());
    return parts;
  }

  /** Adjacent strings are one. */
  string(): string {
    if (this.peek().kind !== "string") throw this.expected("a string");
    let value = "";
    while (this.peek().kind === "string") value += this.next().value;
    return value;
  }

  integer(): number {
    const { kind, value } = this.peek();
    if (kind !== "number" || !/^\d{1,15}$/.test(value)) throw this.expected("a whole number");
    return Number(this.next().value);
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  parenthesized<T>(inside: () => T): T {
    this.expect("(");
    const result = this.nested(inside);
    this.expect(")");
    return result;
  }

  /** Guards the stack against text that nests without end. */
  nested<T>(inside: () => T): T {
    if (this.depth === MAX_DEPTH) {
      throw new LimitError(
        `The text is nested too deeply: the limit is ${MAX_TEXT_DEPTH} levels.${pointAt(this.place)}`,
      );
    }
    this.depth++;
    try {
      return this.depth === 1 ? withinStack("The text", inside) : inside();
    } finally {
      this.depth--;
    }
  }

  expected(what: string): ParseError {
    const { kind, value, offset } = this.peek();
    const isHidden = !this.text.startsWith(this.shown.slice(offset, offset + value.length), offset);
    const named = isHidden ? "something else" : `"${value.slice(0, 40)}"`;
    const found = kind === "end" ? "the end of the text" : kind === "string" ? "a string" : named;
    return this.error(`expected ${what}, but found ${found}`);
  }

  error(message: string, place = this.place): ParseError {
    return syntaxError(message, this.text, place.offset);
  }

  /** For Spark's syntax that we do not take. */
  unsupported(feature: string, wayOut: string, place = this.place): UnsupportedError {
    return new UnsupportedError(`${feature} is not supported. ${wayOut}${pointAt(place)}`);
  }
}
