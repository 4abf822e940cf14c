// Queries: WITH, set operations, SELECT and the clauses that follow them.
import { isDeepStrictEqual } from "node:util";
import { parseWindow } from "./parse-call.js";
import { parseFrom, parseTableAlias, parseValues } from "./parse-from.js";
import { parseNamedTerm, parseNames, parseOrder, parseTerm } from "./parse-term.js";
import type { Parser } from "./parser.js";
import { groupingSets, ONE_ROW, STAR, select } from "./terms.js";
import type { Grouping, Relation, Select, Term } from "./tree.js";

/** Whether a query starts here, perhaps behind opening parentheses. */
export function seesQuery(parser: Parser, ahead = 0): boolean {
  let at = ahead;
  while (parser.peek(at).key === "(") at++;
  const { key } = parser.peek(at);
  if (key === "TABLE" || key === "FROM")
    return parser.seesName(at + 1) && !/^(IS|IN|LIKE|NOT|BETWEEN)$/.test(parser.peek(at + 1).key);
  if (key === "VALUES") return parser.peek(at + 1).kind !== "symbol" || parser.peek(at + 1).key === "(";
  return key === "SELECT" || key === "WITH";
}

export function parseQuery(parser: Parser): Relation {
  return withCommonTables(parser, () => {
    const isBare = parser.sees("SELECT");
    const body = parser.withWindows(() => {
      const query = setOperations(parser, ["UNION", "EXCEPT", "MINUS"], () =>
        setOperations(parser, ["INTERSECT"], () => queryPrimary(parser)),
      );
      return ordered(parser, query, isBare);
    });
    if (parser.sees("|>")) throw parser.unsupported("The pipe operator |>", "Use a subquery.");
    if (parser.sees("FETCH")) throw parser.error("Spark has no FETCH: use LIMIT");
    const limit = parser.accept("LIMIT") && !parser.accept("ALL") ? parseTerm(parser) : undefined;
    const offset = parser.accept("OFFSET") ? parseTerm(parser) : undefined;
    return limit || offset ? { kind: "limit", child: body, limit, offset } : body;
  });
}

/** Parses a WITH clause, if there is one, and then `rest`, in which its names are tables. */
export function withCommonTables<T>(parser: Parser, rest: () => T): T {
  if (!parser.accept("WITH")) return rest();
  if (parser.sees("RECURSIVE") && parser.peek(1).key !== "AS") {
    throw parser.unsupported("WITH RECURSIVE", "Loop in your program, with union.");
  }
  const outer = parser.commonTables;
  const own = new Set<string>();
  try {
    parser.list(() => {
      const { place } = parser;
      const name = parser.name();
      if (own.has(name.toLowerCase())) throw parser.error(`WITH defines ${name} twice`, place);
      own.add(name.toLowerCase());
      const columns = parser.sees("(") && !seesQuery(parser) ? parseNames(parser) : undefined;
      parser.accept("AS");
      const child = parser.parenthesized(() => parseQuery(parser));
      const table: Relation = { kind: "alias", child, qualifier: [name], columns, isView: true };
      parser.commonTables = new Map(parser.commonTables).set(name.toLowerCase(), table);
    });
    return rest();
  } finally {
    parser.commonTables = outer;
  }
}

function ordered(parser: Parser, query: Relation, isBare: boolean): Relation {
  const sorted = (child: Relation, order: Term[]): Relation =>
    isBare && child.kind === "select" ? { ...child, order } : { kind: "sort", child, order };
  let result = query;
  if (parser.accept("ORDER", "BY")) result = sorted(result, parseOrder(parser));
  // A total order is one of the orders that these two allow.
  if (parser.accept("CLUSTER", "BY")) result = sorted(result, parseOrder(parser));
  if (parser.accept("DISTRIBUTE", "BY")) {
    result = { kind: "repartition", child: result, by: parser.list(() => parseTerm(parser)), shuffle: true };
  }
  if (parser.accept("SORT", "BY")) result = sorted(result, parseOrder(parser));
  windowClause(parser);
  return result;
}

function setOperations(parser: Parser, words: string[], operand: () => Relation): Relation {
  let left = operand();
  for (let word = parser.acceptOne(...words); word !== undefined; word = parser.acceptOne(...words)) {
    const operator = word === "UNION" ? "union" : word === "INTERSECT" ? "intersect" : "except";
    const all = parser.acceptOne("ALL", "DISTINCT") === "ALL";
    left = { kind: "setOperation", operator, left, right: parser.withWindows(operand), all };
  }
  return left;
}

function queryPrimary(parser: Parser): Relation {
  if (parser.sees("(")) return parser.parenthesized(() => parseQuery(parser));
  if (parser.sees("VALUES")) return parseTableAlias(parser, parseValues(parser));
  if (parser.accept("TABLE")) return select(parser.table(), [STAR]);
  if (parser.sees("FROM")) throw parser.unsupported("A query that starts with FROM", "Put SELECT first.");
  parser.expect("SELECT");
  if (parser.sees("TRANSFORM", "(") && parser.peek(3).key === ")") {
    throw parser.unsupported("SELECT TRANSFORM", "Use df.rdd.map.");
  }
  const distinct = parser.acceptOne("DISTINCT", "ALL") === "DISTINCT";
  const items = parser.list(() => parseNamedTerm(parser));
  let child = parser.accept("FROM") ? parseFrom(parser) : ONE_ROW;
  if (parser.accept("WHERE")) child = { kind: "filter", child, condition: parseTerm(parser) };
  const grouping = parser.accept("GROUP") ? groupBy(parser) : undefined;
  const having = parser.accept("HAVING") ? parseTerm(parser) : undefined;
  windowClause(parser);
  if (parser.sees("QUALIFY")) throw parser.unsupported("QUALIFY", "Filter on the window's column in an outer query.");
  return { kind: "select", child, items, grouping, having, distinct } satisfies Select;
}

function windowClause(parser: Parser): void {
  if (!parser.accept("WINDOW")) return;
  parser.list(() => {
    const name = parser.name("a window's name");
    parser.expect("AS");
    parser.defineWindow(name, parseWindow(parser));
  });
}

function groupBy(parser: Parser): Grouping {
  parser.expect("BY");
  const { kind, key } = parser.peek(1);
  const goesOn =
    kind === "symbol" ? key !== ")" && key !== ";" : /^(WITH|GROUPING|IS|IN|LIKE|BETWEEN|AND|OR)$/.test(key);
  if (!goesOn && parser.accept("ALL")) return { keys: "all" };
  const elements = parser.list(() => analyticSets(parser) ?? parseTerm(parser));
  const plain = elements.filter((element): element is Term => !Array.isArray(element));
  let sets: Term[][];
  if (parser.accept("WITH", "ROLLUP")) sets = groupingSets("rollup", plain);
  else if (parser.accept("WITH", "CUBE")) sets = groupingSets("cube", plain);
  else if (parser.sees("GROUPING", "SETS")) sets = analyticSets(parser) ?? [];
  else if (plain.length === elements.length) return { keys: plain, refersToItems: true };
  else {
    sets = [[]];
    for (const element of elements) {
      const choices = Array.isArray(element) ? element : [[element]];
      if (sets.length * choices.length > 4096) throw parser.error("there are more than 4096 grouping sets");
      sets = sets.flatMap((set) => choices.map((choice) => [...set, ...choice]));
    }
  }
  const keys = [...plain];
  const positionOf = (term: Term): number => {
    const found = keys.findIndex((key) => isDeepStrictEqual(key, term));
    return found >= 0 ? found : keys.push(term) - 1;
  };
  return { sets: sets.map((set) => set.map(positionOf)), keys, refersToItems: true };
}

/** The sets of a ROLLUP, CUBE or GROUPING SETS, if one comes next. */
function analyticSets(parser: Parser): Term[][] | undefined {
  if (parser.accept("GROUPING", "SETS")) {
    return parser.parenthesized(() => parser.list(() => analyticSets(parser) ?? [groupingSet(parser)])).flat();
  }
  const word = parser.peek(1).key === "(" ? parser.acceptOne("ROLLUP", "CUBE") : undefined;
  if (word === undefined) return undefined;
  const items = parser.parenthesized(() => parser.list(() => groupingSet(parser)));
  return groupingSets(word === "CUBE" ? "cube" : "rollup", items).map((set) => set.flat());
}

function groupingSet(parser: Parser): Term[] {
  if (parser.accept("(", ")")) return [];
  const isList = parser.sees("(");
  const term = parseTerm(parser);
  return isList && term.kind === "call" && term.name === "struct" ? [...term.args] : [term];
}
