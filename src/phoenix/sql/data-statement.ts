// The grammar of UPSERT and DELETE, and whole texts that hold one statement or one condition.
import { parseExpression } from "./expression.js";
import { hintsBefore, parseColumnName, parseCount, parseOrderBy, parseQuery, parseTableName } from "./query.js";
import type { DataStatement, Delete, OnDuplicateKey, PhoenixExpression, Upsert } from "./syntax.js";
import { Tokens } from "./tokens.js";
import { parseType } from "./type-syntax.js";

/** Undefined, with nothing taken, unless SELECT, UPSERT or DELETE comes next. */
export function parseDataStatement(tokens: Tokens): DataStatement | undefined {
  if (tokens.sees("SELECT")) return { kind: "query", query: parseQuery(tokens) };
  if (tokens.accept("UPSERT")) return parseUpsert(tokens);
  return tokens.accept("DELETE") ? parseDelete(tokens) : undefined;
}

/** A text that is one expression. `origin` names it in errors. */
export function parseWholeExpression(text: string, origin: string): PhoenixExpression {
  const tokens = new Tokens(text, origin);
  const expression = parseExpression(tokens);
  tokens.expectEnd();
  return expression;
}

function parseUpsert(tokens: Tokens): Upsert {
  tokens.expect("INTO");
  const table = parseTableName(tokens);
  const columns = tokens.accept("(") ? closed(tokens, () => parseTarget(tokens)) : undefined;
  if (!tokens.sees("SELECT") && !tokens.sees("VALUES", "(")) throw tokens.unexpected("VALUES (...) or SELECT");
  const source: Upsert["source"] = tokens.accept("VALUES", "(")
    ? { kind: "values", values: closed(tokens, () => parseExpression(tokens)) }
    : { kind: "query", query: parseQuery(tokens) };
  const onDuplicateKey = tokens.accept("ON", "DUPLICATE", "KEY") ? parseOnDuplicateKey(tokens) : undefined;
  return { kind: "upsert", table, columns, source, onDuplicateKey };
}

function closed<T>(tokens: Tokens, item: () => T): T[] {
  const items = tokens.list(item);
  tokens.expect(")");
  return items;
}

function parseTarget(tokens: Tokens): NonNullable<Upsert["columns"]>[number] {
  const column = parseColumnName(tokens);
  return tokens.sees(",") || tokens.sees(")") ? column : { ...column, type: parseType(tokens) };
}

/** What follows ON DUPLICATE KEY. */
export function parseOnDuplicateKey(tokens: Tokens): OnDuplicateKey {
  if (tokens.accept("IGNORE")) return "ignore";
  if (!tokens.accept("UPDATE")) throw tokens.unexpected("IGNORE or UPDATE");
  return tokens.list(() => {
    const column = parseColumnName(tokens);
    tokens.expect("=");
    return { column, value: parseExpression(tokens) };
  });
}

function parseDelete(tokens: Tokens): Delete {
  const hints = hintsBefore(tokens);
  tokens.expect("FROM");
  return {
    kind: "delete",
    hints,
    table: parseTableName(tokens),
    where: tokens.accept("WHERE") ? parseExpression(tokens) : undefined,
    orderBy: parseOrderBy(tokens),
    limit: tokens.accept("LIMIT") ? parseCount(tokens) : undefined,
  };
}
