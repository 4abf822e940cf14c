// Spark's expression grammar, from the loosest operator to the tightest.
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { parseCall, parseOver } from "./parse-call.js";
import { parseLiteral, signedInterval } from "./parse-literal.js";
import { parseQuery, seesQuery } from "./parse-query.js";
import { dataType } from "./parse-type.js";
import type { Parser } from "./parser.js";
import { pointAt } from "./place.js";
import { balanced, call, cast, literal } from "./terms.js";
import type { Term } from "./tree.js";

/** Words that end an expression or a table's name, and so are no alias unless they follow AS. */
const CLAUSE_WORDS = new Set(
  `AND ANTI CLUSTER CROSS DISTRIBUTE ELSE EXCEPT FETCH FROM FULL GROUP HAVING INNER INTERSECT INTO JOIN LATERAL LEFT
  LIMIT MINUS NATURAL NOT OFFSET ON OR ORDER PIVOT QUALIFY RIGHT SELECT SEMI SORT TABLESAMPLE THEN UNION UNPIVOT USING
  WHEN WHERE WINDOW WITH`.split(/\s+/),
);
/** These are columns only before a token of `AFTER_COLUMN`, so that a missing operand is a syntax error. */
const RESERVED = new Set("AND AS ELSE FROM HAVING JOIN OR SELECT THEN UNION WHEN WHERE".split(" "));
const AFTER_COLUMN = new Set(", . ) = == <=> <> != < <= > >= AS BETWEEN FROM IN IS LIKE THEN".split(" "));

const COMPARISONS = new Map(Object.entries({ "==": "=", "<>": "!=", "!<": ">=", "!>": "<=" }));
const BINARY_LEVELS = [["|"], ["^"], ["&"], ["<<", ">>", ">>>"], ["+", "-", "||"], ["*", "/", "%", "DIV"]];
const BINARY_NAMES = new Map(Object.entries({ "||": "concat", DIV: "div" }));

export function parseTerm(parser: Parser): Term {
  return parser.nested(() => chain(parser, "OR", () => chain(parser, "AND", () => negation(parser))));
}

/** An item of a SELECT list. */
export function parseNamedTerm(parser: Parser): Term {
  const child = parseTerm(parser);
  if (child.kind === "star") return child;
  if (parser.sees("AS", "(")) {
    parser.next();
    return { kind: "alias", child, names: parseNames(parser) };
  }
  const name = parseAlias(parser);
  return name === undefined ? child : { kind: "alias", child, names: [name] };
}

export function parseAlias(parser: Parser): string | undefined {
  if (parser.accept("AS")) return parser.name("an alias");
  if (!parser.seesName()) return undefined;
  const endsHere = [",", ")", "FROM"].includes(parser.peek(1).key) || parser.peek(1).kind === "end";
  const { key } = parser.peek();
  const isAlias = !CLAUSE_WORDS.has(key) || (endsHere && (key === "OFFSET" || key === "SORT" || key === "CLUSTER"));
  return isAlias ? parser.next().value : undefined;
}

export function parseNames(parser: Parser): string[] {
  return parser.parenthesized(() => parser.list(() => parser.name()));
}

export function parseOrder(parser: Parser): Term[] {
  if (parser.sees("ALL") && !parser.sees("ALL", ",")) throw parser.unsupported("ORDER BY ALL", "List the keys: 1, 2.");
  return parser.list(() => {
    const child = parseTerm(parser);
    const descending = parser.acceptOne("ASC", "DESC") === "DESC";
    const nullsFirst = parser.accept("NULLS", "FIRST") || (!parser.accept("NULLS", "LAST") && !descending);
    return { kind: "order", child, descending, nullsFirst };
  });
}

function chain(parser: Parser, operator: "AND" | "OR", operand: () => Term): Term {
  const operands = [operand()];
  while (parser.accept(operator)) operands.push(operand());
  return balanced(operands, (left, right) => call(operator.toLowerCase(), left, right));
}

function negation(parser: Parser): Term {
  const { place } = parser;
  if (!parser.acceptOne("NOT", "!")) return predicate(parser);
  const operand = parser.nested(() => negation(parser));
  return { ...call("not", operand), place };
}

function predicate(parser: Parser): Term {
  const value = parseValue(parser);
  const { place } = parser;
  if (parser.accept("IS")) return { ...isTest(parser, value), place };
  const tests = ["BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP"];
  const negated = tests.includes(parser.peek(1).key) && parser.accept("NOT");
  const test = parser.acceptOne(...tests);
  if (test === undefined) return value;
  const finish = (term: Term): Term => (negated ? call("not", { ...term, place }) : { ...term, place });
  if (test === "IN") return finish(inTest(parser, value));
  if (test === "BETWEEN") {
    const lower = parseValue(parser);
    parser.expect("AND");
    return finish(call("between", value, lower, parseValue(parser)));
  }
  const name = test === "REGEXP" ? "rlike" : test.toLowerCase();
  const quantifier = parser.peek(1).key === "(" ? parser.acceptOne("ANY", "SOME", "ALL") : undefined;
  if (quantifier !== undefined) {
    const patterns = parser.parenthesized(() => parser.list(() => parseTerm(parser)));
    const matches = patterns.map((pattern) => finish(call(name, value, pattern)));
    return balanced(matches, (left, right) => call(quantifier === "ALL" ? "and" : "or", left, right));
  }
  const args = [value, parseValue(parser)];
  if (name !== "rlike" && parser.accept("ESCAPE")) {
    if (parser.peek().value.length !== 1) throw parser.error("ESCAPE takes one character");
    args.push(literal(parser.string()));
  }
  return finish(call(name, ...args));
}

function isTest(parser: Parser, value: Term): Term {
  const negated = parser.accept("NOT");
  if (parser.acceptOne("NULL", "UNKNOWN")) return call(negated ? "isnotnull" : "isnull", value);
  const truth = parser.acceptOne("TRUE", "FALSE");
  if (truth === undefined && !parser.accept("DISTINCT", "FROM")) {
    throw parser.expected("NULL, TRUE, FALSE or DISTINCT FROM");
  }
  const same = call("<=>", value, truth === undefined ? parseValue(parser) : literal(truth === "TRUE"));
  return negated === (truth === undefined) ? same : call("not", same);
}

function inTest(parser: Parser, value: Term): Term {
  const query = seesQuery(parser) ? parser.attempt(() => parser.parenthesized(() => parseQuery(parser))) : undefined;
  if (query === undefined) {
    const list = parser.parenthesized(() => parser.list(() => parseTerm(parser)));
    return { kind: "call", name: "in", args: [value, ...list] };
  }
  return { kind: "inSubquery", values: value.kind === "call" && value.name === "struct" ? value.args : [value], query };
}

/** An expression with no AND, OR, NOT or test at its top. */
export function parseValue(parser: Parser): Term {
  let left = binary(parser, 0);
  for (;;) {
    const { place } = parser;
    const written = parser.acceptOne("=", "==", "<=>", "<>", "!=", "<", "<=", ">", ">=", "!<", "!>");
    if (written === undefined) return left;
    if (["ANY", "SOME", "ALL"].includes(parser.peek().key) && parser.peek(2).key === "SELECT") {
      throw parser.unsupported(`A comparison with ${parser.peek().key}`, "Use IN, EXISTS, min or max.");
    }
    const operator = COMPARISONS.get(written) ?? written;
    const comparison = { ...call(operator === "!=" ? "=" : operator, left, binary(parser, 0)), place };
    left = operator === "!=" ? call("not", comparison) : comparison;
  }
}

function binary(parser: Parser, level: number): Term {
  if (level === BINARY_LEVELS.length) return unary(parser);
  let left = binary(parser, level + 1);
  for (;;) {
    const { place } = parser;
    const operator = parser.acceptOne(...BINARY_LEVELS[level]);
    if (operator === undefined) return left;
    left = { ...call(BINARY_NAMES.get(operator) ?? operator, left, binary(parser, level + 1)), place };
  }
}

function unary(parser: Parser): Term {
  const { place } = parser;
  const isNumber = parser.sees("-") && parser.peek(1).kind === "number";
  const operator = isNumber ? undefined : parser.acceptOne("-", "+", "~");
  if (operator === undefined) return postfix(parser);
  const operand = parser.nested(() => unary(parser));
  if (operand.kind === "interval" && operator !== "~") return signedInterval(operator, operand);
  return { ...call(operator, operand), place };
}

function postfix(parser: Parser): Term {
  const start = parser.place;
  let term: Term = { ...primary(parser), place: start };
  for (;;) {
    const { place } = parser;
    if (parser.accept("[")) {
      term = { kind: "item", child: term, key: parseValue(parser), place };
      parser.expect("]");
    } else if (parser.accept(".")) term = { kind: "item", child: term, key: literal(parser.name()), place };
    else if (parser.accept("::")) term = { ...cast(term, dataType(parser)), place };
    else if (parser.sees("->")) throw parser.unsupported("A lambda function", "Use explode, or an array function.");
    else if (parser.sees("=>")) throw parser.unsupported("A named argument", "Give the arguments in order.");
    else if (parser.sees("COLLATE")) throw parser.unsupported("COLLATE", "Compare lower(...) instead.");
    else return term;
  }
}

function primary(parser: Parser): Term {
  const constant = parseLiteral(parser);
  if (constant !== undefined) return constant;
  if (parser.sees("?") || parser.sees(":")) return parameter(parser);
  if (parser.sees("(")) return parenthesized(parser);
  if (parser.accept("*")) return star(parser, []);
  if (parser.accept("CASE")) return caseWhen(parser);
  if (parser.sees("EXISTS", "(") && seesQuery(parser, 1)) {
    parser.next();
    return { kind: "exists", query: parser.parenthesized(() => parseQuery(parser)) };
  }
  if (RESERVED.has(parser.peek().key) && !AFTER_COLUMN.has(parser.peek(1).key)) throw parser.expected("an expression");
  if (parser.seesName() && parser.peek(1).key === "(") return parseOver(parser, parseCall(parser));
  const parts = parser.dottedName("an expression");
  return parser.accept(".", "*") ? star(parser, parts) : { kind: "column", parts };
}

function star(parser: Parser, qualifier: string[]): Term {
  if (!parser.sees("EXCEPT", "(") || seesQuery(parser, 1)) return { kind: "star", qualifier };
  parser.next();
  const column = (): Term => ({ kind: "column", place: parser.place, parts: parser.dottedName() });
  return { kind: "star", qualifier, except: parser.parenthesized(() => parser.list(column)) };
}

function parenthesized(parser: Parser): Term {
  const query = seesQuery(parser) ? parser.attempt(() => parser.parenthesized(() => parseQuery(parser))) : undefined;
  if (query !== undefined) return { kind: "scalarSubquery", query };
  const items = parser.parenthesized(() => parser.list(() => parseNamedTerm(parser)));
  return items.length === 1 && items[0].kind !== "alias" ? items[0] : call("struct", ...items);
}

function caseWhen(parser: Parser): Term {
  const subject = parser.sees("WHEN") ? undefined : parseTerm(parser);
  const branches = [];
  do {
    parser.expect("WHEN");
    const when = parseTerm(parser);
    parser.expect("THEN");
    branches.push({ when: subject ? call("=", subject, when) : when, value: parseTerm(parser) });
  } while (parser.sees("WHEN"));
  const otherwise = parser.accept("ELSE") ? parseTerm(parser) : undefined;
  parser.expect("END");
  return { kind: "case", branches, otherwise };
}

/** A parameter becomes a node of the tree, never text, so no value can change the statement. */
function parameter(parser: Parser): Term {
  const { place, parameters } = parser;
  const isPositional = parser.sees("?");
  const key = isPositional ? String(parser.questionMarksBefore()) : parser.peek(1).value;
  parser.next();
  if (!isPositional) parser.name("a parameter's name");
  const value = isPositional === parameters?.positional ? parameters.values.get(key) : undefined;
  if (value !== undefined) return value;
  const hint = isPositional
    ? ` Pass an array with at least ${Number(key) + 1} values.`
    : (parameters?.positional === false && didYouMean(key, parameters.values.keys())) || " Pass an object of values.";
  throw new AnalysisError(`The parameter ${isPositional ? "?" : `:${key}`} has no value.${hint}${pointAt(place)}`);
}
