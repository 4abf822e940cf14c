// The ways in to the parser.
import { ParseError } from "../../common/errors.js";
import { parseQuery, seesQuery, withCommonTables } from "./parse-query.js";
import { parseNamedTerm, parseNames, parseTerm } from "./parse-term.js";
import { type Parameters, Parser, type TableLookup } from "./parser.js";
import type { SqlSettings } from "./settings.js";
import type { Relation, Statement, Term } from "./tree.js";

const OTHER_STATEMENTS = new Set(
  `ADD ALTER ANALYZE BEGIN CALL CLEAR COMMENT COMMIT CREATE DECLARE DELETE DROP EXECUTE GRANT LIST LOAD MERGE MSCK
  REFRESH REPAIR REPLACE RESET REVOKE ROLLBACK SET SHOW START TRUNCATE UPDATE UPSERT USE`.split(/\s+/),
);

export function parseStatement(text: string, lookUp: TableLookup, parameters?: Parameters): Statement {
  const parser = new Parser(text, lookUp, parameters);
  const parsed = statement(parser);
  while (parser.accept(";"));
  parser.expectEnd();
  return parsed;
}

/**
 * An expression, perhaps with an alias. A subquery in it needs `lookUp`. With no session, double quotes are taken in
 * whichever way parses, and the analyser settles their meaning.
 */
export function parseExpression(text: string, lookUp?: TableLookup, settings?: SqlSettings): Term {
  if (lookUp || settings) return wholeExpression(new Parser(text, lookUp, undefined, settings));
  const parse = (doubleQuotedNames: boolean): Term =>
    wholeExpression(new Parser(text, undefined, undefined, { doubleQuotedNames, isUnsettled: true }));
  try {
    return parse(false);
  } catch (error) {
    if (!(error instanceof ParseError && text.includes('"'))) throw error;
    try {
      return parse(true);
    } catch {
      throw error;
    }
  }
}

function wholeExpression(parser: Parser): Term {
  const term = parser.withWindows(() => parseNamedTerm(parser));
  parser.expectEnd();
  return term;
}

/** The text of a filter. It takes no alias, so that a misspelt keyword at its end is an error. */
function wholeCondition(parser: Parser): Term {
  const condition = parser.withWindows(() => parseTerm(parser));
  parser.expectEnd();
  return condition;
}

export function parseCondition(text: string, lookUp: TableLookup): Term {
  return wholeCondition(new Parser(text, lookUp));
}

export function parseTableName(text: string, lookUp: TableLookup): Relation {
  const parser = new Parser(text, lookUp);
  const table = parser.table();
  parser.expectEnd();
  return table;
}

function statement(parser: Parser): Statement {
  const { place } = parser;
  if (parser.sees("WITH")) {
    return withCommonTables(parser, () =>
      parser.accept("INSERT") ? insert(parser) : { kind: "query", query: parseQuery(parser) },
    );
  }
  if (seesQuery(parser)) return { kind: "query", query: parseQuery(parser) };
  if (parser.accept("INSERT")) return insert(parser);
  if (parser.accept("EXPLAIN")) {
    parser.acceptOne("EXTENDED", "FORMATTED");
    return { kind: "explain", query: parseQuery(parser) };
  }
  if (parser.acceptOne("DESCRIBE", "DESC")) {
    const isQuery = parser.accept("QUERY") || (!parser.accept("TABLE") && seesQuery(parser));
    return { kind: "describe", query: isQuery ? parseQuery(parser) : parser.table() };
  }
  if (parser.accept("SHOW", "TABLES") || parser.accept("SHOW", "VIEWS")) return { kind: "showTables" };
  if (parser.accept("CACHE", "TABLE") || parser.accept("CACHE", "LAZY", "TABLE")) {
    return { kind: "cache", target: parser.table() };
  }
  if (parser.accept("UNCACHE", "TABLE")) return { kind: "uncache", target: parser.table() };
  if (parser.accept("DROP", "TABLE") || parser.accept("DROP", "VIEW")) {
    const ifExists = parser.accept("IF", "EXISTS");
    return { kind: "drop", ifExists, name: parser.dottedName("a table").join(".") };
  }
  const word = parser.peek().key;
  if (parser.accept("CREATE")) {
    const replace = parser.accept("OR", "REPLACE");
    parser.acceptOne("TEMPORARY", "TEMP");
    if (parser.acceptOne("TABLE", "VIEW")) return create(parser, replace);
  }
  if (!OTHER_STATEMENTS.has(word)) throw parser.expected("a statement, such as SELECT");
  const hasObject = word === "CREATE" || word === "DROP" || word === "SHOW";
  const feature = hasObject ? `${word} ${parser.peek(word === "CREATE" ? 0 : 1).key}` : word;
  const wayOut =
    word === "SET"
      ? "Use spark.conf.set."
      : "Save rows with INSERT INTO, and run Phoenix's own SQL with phoenix.execute: see spark.phoenix().";
  throw parser.unsupported(`The statement ${feature}`, wayOut, place);
}

function create(parser: Parser, replace: boolean): Statement {
  const isView = parser.peek(-1).key === "VIEW";
  const ifExists = parser.accept("IF", "NOT", "EXISTS") ? "keep" : replace ? "replace" : "fail";
  const name = parser.dottedName("a name").join(".");
  if (parser.accept("USING")) {
    const format = parser.dottedName("a format").join(".");
    const entries = parser.accept("OPTIONS") ? parser.parenthesized(() => parser.list(() => option(parser))) : [];
    if (!parser.sees("AS")) {
      return {
        kind: "create",
        name,
        ifExists,
        definition: { kind: "using", format, options: Object.fromEntries(entries) },
      };
    }
  }
  if (!isView) {
    const feature = `CREATE TABLE ${parser.sees("AS") ? "AS SELECT" : parser.sees("(") ? "with columns" : "without USING"}`;
    throw parser.unsupported(
      feature,
      "Create the table with phoenix.execute, from spark.phoenix(), and name it here with USING phoenix OPTIONS (...).",
    );
  }
  const columns = parser.sees("(") ? parseNames(parser) : undefined;
  parser.expect("AS");
  const definition: Relation = { kind: "alias", child: parseQuery(parser), qualifier: [], columns };
  return { kind: "create", name, ifExists, definition };
}

function option(parser: Parser): [string, string] {
  const key = parser.peek().kind === "string" ? parser.next().value : parser.dottedName("an option").join(".");
  parser.accept("=");
  if (parser.peek().kind === "number") return [key, parser.next().value];
  return [key, parser.acceptOne("TRUE", "FALSE")?.toLowerCase() ?? parser.string()];
}

function insert(parser: Parser): Statement {
  if (!parser.accept("OVERWRITE")) parser.expect("INTO");
  parser.accept("TABLE");
  const target = parser.table();
  if (parser.sees("PARTITION")) throw parser.unsupported("INSERT with PARTITION", "Select the values as columns.");
  const listed = parser.sees("(") && !seesQuery(parser);
  const names = listed ? parser.parenthesized(() => parser.list(() => parser.dottedName().join("."))) : undefined;
  const columns = names ?? (parser.accept("BY", "NAME") ? "byName" : undefined);
  return { kind: "insert", target, columns, query: parseQuery(parser) };
}
