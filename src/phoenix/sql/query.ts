// The grammar of Phoenix's SELECT.
import { MAX_TEXT_DEPTH } from "../../common/limits.js";
import { parseExpression } from "./expression.js";
import type { ColumnName, From, OrderKey, PhoenixExpression, Query, Select, SelectItem, TableName } from "./syntax.js";
import type { Token, Tokens } from "./tokens.js";
import { parseType } from "./type-syntax.js";

/** Of Phoenix's keywords, those that can follow a value or a table, and so cannot be a bare name or an alias. */
const RESERVED = new Set(
  `SELECT FROM WHERE GROUP HAVING ORDER LIMIT OFFSET FETCH UNION JOIN INNER LEFT RIGHT FULL OUTER ON AS AND OR NOT IS IN
  LIKE ILIKE BETWEEN WHEN THEN ELSE END ASC DESC NULLS TABLESAMPLE`.split(/\s+/),
);

export function isReserved({ kind, text }: Token): boolean {
  return kind === "word" && RESERVED.has(text);
}

export function parseQuery(tokens: Tokens): Query {
  const selects = [parseSelect(tokens)];
  while (tokens.accept("UNION")) {
    tokens.expect("ALL");
    selects.push(parseSelect(tokens));
  }
  const orderBy = parseOrderBy(tokens);
  let limit = tokens.accept("LIMIT") ? parseCount(tokens) : undefined;
  let offset: PhoenixExpression | undefined;
  if (tokens.accept("OFFSET")) {
    if (tokens.sees("("))
      throw tokens.refusal("A row value as OFFSET", "Write WHERE (A, B) > (?, ?) for the next page.");
    offset = parseCount(tokens);
    if (!tokens.accept("ROW")) tokens.accept("ROWS");
  }
  if (tokens.accept("FETCH")) {
    if (!tokens.accept("NEXT")) tokens.expect("FIRST");
    // With no count, Phoenix sets no limit.
    if (!tokens.sees("ROW") && !tokens.sees("ROWS")) limit = parseCount(tokens);
    if (!tokens.accept("ROW")) tokens.expect("ROWS");
    tokens.expect("ONLY");
  }
  return { selects, orderBy, limit, offset };
}

/** What LIMIT and OFFSET take. */
export function parseCount(tokens: Tokens): PhoenixExpression {
  const { kind, text, at } = tokens.peek();
  if (tokens.sees("?") || tokens.sees(":")) return { kind: "parameter", index: tokens.parameter(), at };
  if (kind !== "number" || !/^\d+$/.test(text)) throw tokens.unexpected("a whole number");
  return { kind, text: tokens.next().text, at };
}

export function parseOrderBy(tokens: Tokens): OrderKey[] {
  if (!tokens.accept("ORDER", "BY")) return [];
  return tokens.list(() => {
    const expression = parseExpression(tokens);
    const descending = tokens.accept("DESC");
    if (!descending) tokens.accept("ASC");
    return { expression, descending, nullsLast: !tokens.accept("NULLS", "FIRST") && tokens.accept("NULLS", "LAST") };
  });
}

/** The hint before the next token. */
export function hintsBefore(tokens: Tokens): string[] {
  const words = tokens.peek().hint?.replace(/\([^)]*\)/g, " ");
  return words?.toUpperCase().match(/\w+/g) ?? [];
}

function parseSelect(tokens: Tokens): Select {
  tokens.expect("SELECT");
  const hints = hintsBefore(tokens);
  const distinct = tokens.accept("DISTINCT");
  if (!distinct) tokens.accept("ALL");
  return {
    hints,
    distinct,
    items: tokens.list(() => parseItem(tokens)),
    from: tokens.accept("FROM") ? parseTables(tokens) : undefined,
    where: tokens.accept("WHERE") ? parseExpression(tokens) : undefined,
    groupBy: tokens.accept("GROUP", "BY") ? tokens.list(() => parseExpression(tokens)) : [],
    having: tokens.accept("HAVING") ? parseExpression(tokens) : undefined,
  };
}

function parseItem(tokens: Tokens): SelectItem {
  const isSymbol = (ahead: number, text: string): boolean =>
    tokens.peek(ahead).kind === "symbol" && tokens.peek(ahead).text === text;
  const names = isSymbol(1, ".") ? (isSymbol(3, ".") ? 2 : 1) : 0;
  if (!isSymbol(2 * names, "*")) {
    return { kind: "expression", expression: parseExpression(tokens), alias: parseAlias(tokens) };
  }
  const qualifier: string[] = [];
  while (!tokens.accept("*")) {
    qualifier.push(tokens.identifier("a table"));
    tokens.expect(".");
  }
  return { kind: "star", qualifier };
}

function parseAlias(tokens: Tokens): string | undefined {
  const { kind } = tokens.peek();
  const follows = (kind === "word" || kind === "quoted") && !isReserved(tokens.peek());
  return tokens.accept("AS") || follows ? tokens.identifier("an alias") : undefined;
}

function parseTables(tokens: Tokens): From {
  return tokens.nested(MAX_TEXT_DEPTH, () =>
    tokens.list(() => parseJoins(tokens)).reduce((left, right) => ({ kind: "join", type: "inner", left, right })),
  );
}

function parseJoins(tokens: Tokens): From {
  let left = parseTable(tokens);
  for (;;) {
    const outer = (["left", "right", "full"] as const).find((side) => tokens.accept(side.toUpperCase()));
    if (outer !== undefined) tokens.accept("OUTER");
    else if (!tokens.accept("INNER") && !tokens.sees("JOIN")) return left;
    tokens.expect("JOIN");
    const right = parseTable(tokens);
    tokens.expect("ON");
    left = { kind: "join", type: outer ?? "inner", left, right, on: parseExpression(tokens) };
  }
}

export function parseTable(tokens: Tokens): From {
  if (tokens.accept("(")) {
    const inner = tokens.sees("SELECT") ? parseQuery(tokens) : parseTables(tokens);
    tokens.expect(")");
    return "selects" in inner ? { kind: "derived", query: inner, alias: parseAlias(tokens) } : inner;
  }
  const table = parseTableName(tokens);
  const alias = parseAlias(tokens);
  const hasDynamic = tokens.accept("(");
  const dynamicColumns = hasDynamic ? tokens.list(() => ({ ...parseColumnName(tokens), type: parseType(tokens) })) : [];
  if (hasDynamic) tokens.expect(")");
  if (tokens.sees("TABLESAMPLE")) throw tokens.refusal("TABLESAMPLE", "Use the DataFrame's sample().");
  return { kind: "table", table, alias, dynamicColumns };
}

export function parseTableName(tokens: Tokens): TableName {
  if (isReserved(tokens.peek())) throw tokens.unexpected("a table");
  const first = tokens.identifier("a table");
  return tokens.accept(".") ? { schema: first, name: tokens.identifier("a table") } : { name: first };
}

export function parseColumnName(tokens: Tokens): ColumnName {
  const first = tokens.identifier("a column");
  return tokens.accept(".") ? { family: first, name: tokens.identifier("a column") } : { name: first };
}
