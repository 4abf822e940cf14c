// The expressions of DEFAULTs and of views' WHERE clauses.
import { LimitError } from "../../common/errors.js";
import { MAX_TEXT_DEPTH } from "../../common/limits.js";
import type { PhoenixType } from "../table.js";
import type { Tokens } from "./tokens.js";
import { parseType } from "./type-syntax.js";

export type PhoenixExpression =
  | { readonly kind: "null" }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "string" | "number" | "bytes"; readonly text: string }
  /** `DATE '2031-03-04'` and its kin. */
  | { readonly kind: "instant"; readonly type: string; readonly text: string }
  | { readonly kind: "column"; readonly family?: string; readonly name: string }
  | { readonly kind: "cast"; readonly child: PhoenixExpression; readonly type: PhoenixType }
  /** A function or an operator, such as `+`, `AND`, `IN` or `IS NULL`. `ARRAY` and `ROW` are the constructors. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly PhoenixExpression[] };

/** A chain of them is as deep as it is long. */
const MAX_OPERATORS = 1000;
const COMPARISONS = ["=", "!=", "<>", "<", "<=", ">", ">="];
/** From the loosest to the tightest. */
const ARITHMETIC = [["+", "-"], ["||"], ["*", "/", "%"]];

export function parseExpression(tokens: Tokens): PhoenixExpression {
  return new Parser(tokens).disjunction();
}

function call(name: string, ...args: readonly PhoenixExpression[]): PhoenixExpression {
  return { kind: "call", name, args };
}

class Parser {
  private depth = 0;
  private operators = 0;

  constructor(private readonly tokens: Tokens) {}

  disjunction(): PhoenixExpression {
    if (++this.depth > MAX_TEXT_DEPTH) throw this.beyond(`${MAX_TEXT_DEPTH} levels`);
    const result = this.joined("OR", () => this.joined("AND", () => this.negation()));
    this.depth--;
    return result;
  }

  private beyond(limit: string): LimitError {
    const { message } = this.tokens.error(
      `This is nested too deeply, past the limit of ${limit}`,
      this.tokens.peek().at,
    );
    return new LimitError(message);
  }

  private joined(operator: string, operand: () => PhoenixExpression): PhoenixExpression {
    const args = [operand()];
    while (this.tokens.accept(operator)) args.push(operand());
    return args.length === 1 ? args[0] : { kind: "call", name: operator, args };
  }

  private negation(): PhoenixExpression {
    let negated = false;
    while (this.tokens.accept("NOT")) negated = !negated;
    return negated ? call("NOT", this.comparison()) : this.comparison();
  }

  private comparison(): PhoenixExpression {
    const { tokens } = this;
    const left = this.arithmetic(0);
    const operator = COMPARISONS.find((text) => tokens.accept(text));
    if (operator !== undefined) return call(operator === "<>" ? "!=" : operator, left, this.arithmetic(0));
    if (tokens.accept("IS", "NULL")) return call("IS NULL", left);
    if (tokens.accept("IS", "NOT", "NULL")) return call("NOT", call("IS NULL", left));
    if (tokens.sees("NOT", "NULL") || !tokens.accept("NOT")) return this.test(left) ?? left;
    const test = this.test(left);
    if (test === undefined) throw tokens.unexpected("LIKE, IN or BETWEEN");
    return call("NOT", test);
  }

  private test(left: PhoenixExpression): PhoenixExpression | undefined {
    const { tokens } = this;
    const like = ["LIKE", "ILIKE"].find((text) => tokens.accept(text));
    if (like !== undefined) return call(like, left, this.arithmetic(0));
    if (tokens.accept("IN", "(")) return { kind: "call", name: "IN", args: [left, ...this.listUntil(")")] };
    if (!tokens.accept("BETWEEN")) return undefined;
    const low = this.arithmetic(0);
    tokens.expect("AND");
    return call("AND", call(">=", left, low), call("<=", left, this.arithmetic(0)));
  }

  private arithmetic(level: number): PhoenixExpression {
    if (level === ARITHMETIC.length) return this.signed();
    let left = this.arithmetic(level + 1);
    for (;;) {
      const operator = ARITHMETIC[level].find((text) => this.tokens.accept(text));
      if (operator === undefined) return left;
      if (++this.operators > MAX_OPERATORS) throw this.beyond(`${MAX_OPERATORS} arithmetic operators`);
      left = call(operator, left, this.arithmetic(level + 1));
    }
  }

  /** Phoenix has one negative literal, and multiplies by it. */
  private signed(): PhoenixExpression {
    if (!this.tokens.accept("-")) return this.term();
    const term = this.term();
    const minusOne: PhoenixExpression = { kind: "number", text: "-1" };
    return term.kind === "number" && term.text === "1" ? minusOne : call("*", term, minusOne);
  }

  private term(): PhoenixExpression {
    const { tokens } = this;
    const { kind, text } = tokens.peek();
    if (kind === "string" || kind === "number" || kind === "bytes") return { kind, text: tokens.next().text };
    if (tokens.accept("NULL")) return { kind: "null" };
    if (tokens.accept("TRUE") || tokens.accept("FALSE")) return { kind: "boolean", value: text === "TRUE" };
    if (tokens.accept("ARRAY", "[")) return { kind: "call", name: "ARRAY", args: this.listUntil("]") };
    if (tokens.accept("(")) {
      const args = this.listUntil(")");
      return args.length === 1 ? args[0] : { kind: "call", name: "ROW", args };
    }
    if (tokens.accept("CAST", "(")) {
      const child = this.disjunction();
      tokens.expect("AS");
      const type = parseType(tokens);
      tokens.expect(")");
      return { kind: "cast", child, type };
    }
    const name = tokens.identifier("a value");
    if (/^(UNSIGNED_)?(DATE|TIME|TIMESTAMP)$/.test(name) && tokens.peek().kind === "string") {
      return { kind: "instant", type: name, text: tokens.next().text };
    }
    if (tokens.accept("(")) return { kind: "call", name, args: tokens.accept(")") ? [] : this.listUntil(")") };
    if (tokens.accept(".")) return { kind: "column", family: name, name: tokens.identifier("a column") };
    return { kind: "column", name };
  }

  private listUntil(closer: string): PhoenixExpression[] {
    const items = this.tokens.list(() => this.disjunction());
    this.tokens.expect(closer);
    return items;
  }
}
