// The FROM clause.
import { randomInt } from "node:crypto";
import type { JoinType } from "../../plan/plan.js";
import { parseCall } from "./parse-call.js";
import { parseQuery, seesQuery } from "./parse-query.js";
import { parseAlias, parseNamedTerm, parseNames, parseTerm } from "./parse-term.js";
import type { Parser } from "./parser.js";
import { pivot } from "./pivot.js";
import { literal, ONE_ROW } from "./terms.js";
import type { Relation, Term } from "./tree.js";

const JOINS: [string, JoinType][] = [
  ["JOIN", "inner"],
  ["INNER JOIN", "inner"],
  ["CROSS JOIN", "cross"],
  ["LEFT JOIN", "left"],
  ["LEFT OUTER JOIN", "left"],
  ["RIGHT JOIN", "right"],
  ["RIGHT OUTER JOIN", "right"],
  ["FULL JOIN", "full"],
  ["FULL OUTER JOIN", "full"],
  ["SEMI JOIN", "semi"],
  ["LEFT SEMI JOIN", "semi"],
  ["ANTI JOIN", "anti"],
  ["LEFT ANTI JOIN", "anti"],
];

export function parseFrom(parser: Parser): Relation {
  let from = joins(parser, relation(parser));
  // As in Spark, a comma binds as tightly as JOIN does.
  while (parser.accept(",")) from = joins(parser, joined(parser, from, "inner", false));
  while (parser.accept("LATERAL", "VIEW")) {
    const outer = parser.accept("OUTER");
    const generator = parseCall(parser);
    const table = parser.sees("AS") ? undefined : parseAlias(parser);
    const first = parseAlias(parser);
    const columns = first === undefined ? undefined : [first];
    while (columns && parser.accept(",")) columns.push(parser.name());
    from = { kind: "lateralView", child: from, generator, outer, qualifier: table ? [table] : [], columns };
  }
  return from;
}

function joins(parser: Parser, first: Relation): Relation {
  let left = first;
  for (;;) {
    if (parser.sees("UNPIVOT")) throw parser.unsupported("UNPIVOT", "Use df.unpivot, or UNION ALL.");
    if (parser.accept("PIVOT")) {
      const child = left;
      left = parser.parenthesized(() => pivotClause(parser, child));
      continue;
    }
    const natural = parser.accept("NATURAL");
    const joinType = JOINS.find(([words]) => parser.accept(...words.split(" ")))?.[1];
    if (joinType === undefined && natural) throw parser.expected("JOIN");
    if (joinType === undefined) return left;
    left = joined(parser, left, joinType, natural);
  }
}

function joined(parser: Parser, left: Relation, joinType: JoinType, natural: boolean): Relation {
  if (parser.sees("LATERAL")) {
    const isGenerator = parser.peek(2).key === "(" && parser.seesName(1) && !seesQuery(parser, 1);
    if (!isGenerator || (joinType !== "inner" && joinType !== "cross")) {
      throw parser.unsupported("A LATERAL join", "Use LATERAL VIEW explode, or a correlated subquery.");
    }
    parser.next();
    return generated(parser, left);
  }
  const join = { kind: "join", joinType, left, right: relation(parser) } as const;
  if (natural) return { ...join, using: "natural" };
  if (parser.accept("ON")) return { ...join, condition: parseTerm(parser) };
  return parser.accept("USING") ? { ...join, using: parseNames(parser) } : join;
}

function relation(parser: Parser): Relation {
  if (parser.sees("VALUES") && seesQuery(parser)) return parseTableAlias(parser, parseValues(parser));
  if (parser.sees("RANGE", "(")) return parseTableAlias(parser, range(parser));
  if (parser.sees("IDENTIFIER", "(")) throw parser.unsupported("IDENTIFIER", "Make a view of spark.table(name).");
  if (parser.seesName() && parser.peek(1).key === "(") return generated(parser, ONE_ROW);
  if (!parser.sees("(")) return parseTableAlias(parser, sampled(parser, parser.table()));
  const query = seesQuery(parser) ? parser.attempt(() => parser.parenthesized(() => parseQuery(parser))) : undefined;
  const inner: Relation = query
    ? { kind: "alias", child: query, qualifier: [] }
    : parser.parenthesized(() => joins(parser, relation(parser)));
  return parseTableAlias(parser, sampled(parser, inner));
}

export function parseTableAlias(parser: Parser, child: Relation): Relation {
  const name = parseAlias(parser);
  if (name === undefined) return child;
  return { kind: "alias", child, qualifier: [name], columns: parser.sees("(") ? parseNames(parser) : undefined };
}

export function parseValues(parser: Parser): Relation {
  parser.expect("VALUES");
  const cells = (row: Term): readonly Term[] => (row.kind === "call" && row.name === "struct" ? row.args : [row]);
  return { kind: "values", rows: parser.list(() => cells(parseTerm(parser))) };
}

function generated(parser: Parser, child: Relation): Relation {
  const generator = parseCall(parser);
  const name = parseAlias(parser);
  const columns = name !== undefined && parser.sees("(") ? parseNames(parser) : undefined;
  return { kind: "lateralView", child, generator, outer: false, qualifier: name ? [name] : [], columns };
}

function range(parser: Parser): Relation {
  const { place } = parser;
  parser.next();
  const numbers = parser.parenthesized(() =>
    parser.list(() => {
      const term = parseTerm(parser);
      const value = term.kind === "literal" ? term.value : undefined;
      if (typeof value === "bigint" || Number.isInteger(value)) return BigInt(value as number | bigint);
      throw parser.error("range takes whole numbers", place);
    }),
  );
  const [start, end, step = 1n] = numbers.length === 1 ? [0n, ...numbers] : numbers;
  return { kind: "range", start, end, step };
}

function sampled(parser: Parser, child: Relation): Relation {
  if (!parser.accept("TABLESAMPLE", "(")) return child;
  if (parser.peek().kind !== "number") throw parser.unsupported("This TABLESAMPLE", "Give n PERCENT or n ROWS.");
  const amount = Number(parser.next().value);
  const inRows = parser.accept("ROWS");
  if (!inRows) parser.expect("PERCENT");
  parser.expect(")");
  const seed = parser.accept("REPEATABLE") ? parser.parenthesized(() => parser.integer()) : randomInt(2 ** 31);
  if (inRows) return { kind: "limit", child, limit: literal(amount) };
  return { kind: "sample", child, fraction: amount / 100, withReplacement: false, seed };
}

function pivotClause(parser: Parser, child: Relation): Relation {
  const aggregates = parser.list(() => {
    const term = parseTerm(parser);
    const name = parser.sees("FOR") ? undefined : parseAlias(parser);
    return name === undefined ? term : ({ kind: "alias", child: term, names: [name] } satisfies Term);
  });
  parser.expect("FOR");
  if (parser.sees("(")) throw parser.unsupported("PIVOT on several columns", "Pivot on their concat_ws.");
  const column: Term = { kind: "column", place: parser.place, parts: parser.dottedName() };
  parser.expect("IN");
  const values = parser.parenthesized(() => parser.list(() => parseNamedTerm(parser)));
  return pivot(child, { column, values, aggregates });
}
