// The grammar of Phoenix's expressions.
import { MAX_TEXT_DEPTH } from "../../common/limits.js";
import { isReserved, parseQuery } from "./query.js";
import type { PhoenixExpression } from "./syntax.js";
import type { Tokens } from "./tokens.js";
import { parseType } from "./type-syntax.js";

/** A chain of them is as deep as it is long. */
const MAX_OPERATORS = 1000;
const COMPARISONS = ["=", "!=", "<>", "<", "<=", ">", ">="];
/** From the loosest to the tightest. To Phoenix, `a + b - c` is `a + (b - c)`, which decides its type. */
const CHAINS = ["+", "-", "||"];

export function parseExpression(tokens: Tokens): PhoenixExpression {
  return new Parser(tokens).disjunction();
}

function call(name: string, ...args: readonly PhoenixExpression[]): PhoenixExpression {
  return { kind: "call", name, args };
}

class Parser {
  private operators = 0;

  constructor(private readonly tokens: Tokens) {}

  disjunction(): PhoenixExpression {
    return this.tokens.nested(MAX_TEXT_DEPTH, () => this.joined("OR", () => this.joined("AND", () => this.negation())));
  }

  private joined(operator: string, operand: () => PhoenixExpression): PhoenixExpression {
    const args = [operand()];
    const { at } = this.tokens.peek();
    while (this.tokens.accept(operator)) {
      if (CHAINS.includes(operator)) this.count();
      args.push(operand());
    }
    return args.length === 1 ? args[0] : { kind: "call", name: operator, args, at };
  }

  private count(): void {
    if (++this.operators > MAX_OPERATORS) throw this.tokens.beyond(`${MAX_OPERATORS} arithmetic operators`);
  }

  private negation(): PhoenixExpression {
    let negated = false;
    while (this.tokens.accept("NOT")) negated = !negated;
    return negated ? call("NOT", this.comparison()) : this.comparison();
  }

  private comparison(): PhoenixExpression {
    const { tokens } = this;
    if (tokens.accept("EXISTS", "(")) {
      const query = parseQuery(tokens);
      tokens.expect(")");
      return { kind: "exists", query };
    }
    const left = this.chain();
    const { at } = tokens.peek();
    const written = COMPARISONS.find((text) => tokens.accept(text));
    if (written !== undefined) {
      // To Phoenix, `< =` is one operator too.
      const op = written === "<>" ? "!=" : /^[<>]$/.test(written) && tokens.accept("=") ? `${written}=` : written;
      if (!tokens.sees("ANY", "(") && !tokens.sees("ALL", "(")) return { ...call(op, left, this.chain()), at };
      return { kind: "quantified", op, all: tokens.next().text === "ALL", left, right: this.term(), at };
    }
    if (tokens.accept("IS", "NULL")) return call("IS NULL", left);
    if (tokens.accept("IS", "NOT", "NULL")) return call("NOT", call("IS NULL", left));
    if (tokens.accept("IN")) return { kind: "call", name: "IN", args: [left, ...this.inList()], at };
    if (tokens.accept("NOT", "IN")) return { kind: "call", name: "NOT IN", args: [left, ...this.inList()], at };
    if (tokens.sees("NOT", "NULL") || !tokens.accept("NOT")) return this.test(left) ?? left;
    const test = this.test(left);
    if (test === undefined) throw tokens.unexpected("LIKE, IN or BETWEEN");
    return call("NOT", test);
  }

  private inList(): PhoenixExpression[] {
    const { tokens } = this;
    if (tokens.sees("(", "SELECT") || tokens.sees("?") || tokens.sees(":")) return [this.term()];
    tokens.expect("(");
    return this.listUntil(")");
  }

  private test(left: PhoenixExpression): PhoenixExpression | undefined {
    const { tokens } = this;
    const { at } = tokens.peek();
    const like = ["LIKE", "ILIKE"].find((text) => tokens.accept(text));
    if (like !== undefined) return { ...call(like, left, this.chain()), at };
    if (!tokens.accept("BETWEEN")) return undefined;
    const low = this.chain();
    tokens.expect("AND");
    return call("AND", { ...call(">=", left, low), at }, { ...call("<=", left, this.chain()), at });
  }

  private chain(level = 0): PhoenixExpression {
    if (level < CHAINS.length) return this.joined(CHAINS[level], () => this.chain(level + 1));
    let left = this.signed();
    for (;;) {
      const { at } = this.tokens.peek();
      const operator = ["*", "/", "%"].find((text) => this.tokens.accept(text));
      if (operator === undefined) return left;
      this.count();
      left = { ...call(operator, left, this.signed()), at };
    }
  }

  /** Phoenix has one negative literal, and multiplies by it. */
  private signed(): PhoenixExpression {
    if (!this.tokens.accept("-")) return this.element();
    const term = this.element();
    const minusOne: PhoenixExpression = { kind: "number", text: "-1" };
    return term.kind === "number" && term.text === "1" ? minusOne : call("*", term, minusOne);
  }

  private element(): PhoenixExpression {
    const array = this.term();
    const { at } = this.tokens.peek();
    if (!this.tokens.accept("[")) return array;
    const index = this.disjunction();
    this.tokens.expect("]");
    return { ...call("ARRAY_ELEM", array, index), at };
  }

  private term(): PhoenixExpression {
    const { tokens } = this;
    const { kind, text, at } = tokens.peek();
    if (kind === "string" || kind === "number" || kind === "bytes") return { kind, text: tokens.next().text };
    if (tokens.sees("?") || tokens.sees(":")) return { kind: "parameter", index: tokens.parameter(), at };
    if (tokens.accept("NULL")) return { kind: "null" };
    if (tokens.accept("TRUE") || tokens.accept("FALSE")) return { kind: "boolean", value: text === "TRUE" };
    if (tokens.accept("ARRAY", "[")) return { kind: "call", name: "ARRAY", args: this.listUntil("]"), at };
    if (tokens.accept("CASE")) return { kind: "call", name: "CASE", args: this.branches(), at };
    if (tokens.accept("(")) return this.bracketed();
    if (tokens.accept("CAST", "(")) {
      const child = this.disjunction();
      tokens.expect("AS");
      // A cast needs no length, and has no use for one.
      const bare = (["CHAR", "BINARY"] as const).find((name) => tokens.sees(name, ")") && tokens.accept(name));
      const type = bare ? { name: bare, array: false } : parseType(tokens);
      tokens.expect(")");
      return { kind: "cast", child, type, at };
    }
    if ((tokens.sees("NEXT") || tokens.sees("CURRENT")) && [1, 2].some((i) => tokens.peek(i + 1).text === "FOR")) {
      throw tokens.refusal(`A sequence (${text} VALUE FOR)`, "Compute the numbers in the program.");
    }
    if (isReserved(tokens.peek())) throw tokens.unexpected("a value");
    const name = tokens.identifier("a value");
    if (/^(UNSIGNED_)?(DATE|TIME|TIMESTAMP)$/.test(name) && tokens.peek().kind === "string") {
      return { kind: "instant", type: name, text: tokens.next().text, at };
    }
    if (tokens.accept("(")) return { ...this.functionCall(name), at };
    if (!tokens.accept(".")) return { kind: "column", name, at };
    const second = tokens.identifier("a column");
    if (!tokens.accept(".")) return { kind: "column", family: name, name: second, at };
    return { kind: "column", table: name, family: second, name: tokens.identifier("a column"), at };
  }

  private bracketed(): PhoenixExpression {
    const { tokens } = this;
    if (tokens.sees("SELECT")) {
      const query = parseQuery(tokens);
      tokens.expect(")");
      return { kind: "subquery", query };
    }
    const args = this.listUntil(")");
    return args.length === 1 ? args[0] : { kind: "call", name: "ROW", args };
  }

  private branches(): PhoenixExpression[] {
    const { tokens } = this;
    const subject = tokens.sees("WHEN") ? undefined : this.disjunction();
    const args: PhoenixExpression[] = [];
    do {
      tokens.expect("WHEN");
      const when = this.disjunction();
      tokens.expect("THEN");
      args.push(subject ? call("=", subject, when) : when, this.disjunction());
    } while (tokens.sees("WHEN"));
    if (tokens.accept("ELSE")) args.push(this.disjunction());
    tokens.expect("END");
    return args;
  }

  private functionCall(name: string): PhoenixExpression {
    const { tokens } = this;
    if (name === "COUNT" && tokens.accept("*", ")")) return call(name, { kind: "number", text: "1" });
    if (tokens.accept("DISTINCT")) return { kind: "call", name, args: this.listUntil(")"), distinct: true };
    const args = tokens.accept(")") ? [] : this.listUntil(")");
    if (!tokens.accept("WITHIN", "GROUP")) return { kind: "call", name, args };
    tokens.expect("(", "ORDER", "BY");
    const keys = tokens.list(() => this.disjunction());
    const descending = tokens.accept("DESC");
    if (!descending) tokens.accept("ASC");
    tokens.expect(")");
    return { kind: "call", name, args, withinGroup: { keys, descending } };
  }

  private listUntil(closer: string): PhoenixExpression[] {
    // Each item of a long list has its own count of operators.
    const items = this.tokens.list(() => parseExpression(this.tokens));
    this.tokens.expect(closer);
    return items;
  }
}
