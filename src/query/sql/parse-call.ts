// Function calls, with the forms that have keywords between their arguments, and OVER.
import type { WindowFrame } from "../../plan/expression.js";
import { parseLiteral } from "./parse-literal.js";
import { parseNamedTerm, parseOrder, parseTerm, parseValue } from "./parse-term.js";
import { dataType } from "./parse-type.js";
import type { Parser } from "./parser.js";
import { call, cast, literal } from "./terms.js";
import type { Term, WindowDefinition } from "./tree.js";

/** Their first argument is a unit, written as a bare word. */
const UNIT_FUNCTIONS = new Map(
  Object.entries({
    timestampadd: "timestampadd",
    dateadd: "timestampadd",
    date_add: "timestampadd",
    timestampdiff: "timestampdiff",
    datediff: "timestampdiff",
    date_diff: "timestampdiff",
  }),
);
const UNITS = /^(YEAR|QUARTER|MONTH|WEEK|DAY|DAYOFYEAR|HOUR|MINUTE|SECOND|MILLISECOND|MICROSECOND)$/i;

export function parseCall(parser: Parser): Term {
  const { place } = parser;
  const name = parser.name().toLowerCase();
  let term = parser.parenthesized(() => insideParentheses(parser, name));
  if (term.kind !== "call") return term;
  if (parser.sees("WITHIN", "GROUP")) {
    throw parser.unsupported("WITHIN GROUP", "Use percentile, or sort_array over collect_list.");
  }
  if (parser.accept("FILTER", "(", "WHERE")) {
    term = { ...term, filter: parseTerm(parser) };
    parser.expect(")");
  }
  const ignoreNulls = nullTreatment(parser) ?? term.ignoreNulls;
  if (ignoreNulls === false && /^(collect_list|collect_set|array_agg)$/.test(name)) {
    throw parser.unsupported(`RESPECT NULLS with ${name}`, "Collect struct(x), which is never null.", place);
  }
  return { ...term, ignoreNulls, place };
}

function nullTreatment(parser: Parser): boolean | undefined {
  return parser.accept("IGNORE", "NULLS") ? true : parser.accept("RESPECT", "NULLS") ? false : undefined;
}

function insideParentheses(parser: Parser, name: string): Term {
  if (parser.sees(")")) return call(name);
  switch (name) {
    case "cast":
    case "try_cast": {
      const child = parseTerm(parser);
      parser.expect("AS");
      return cast(child, dataType(parser), name === "try_cast");
    }
    case "struct":
      return call(name, ...parser.list(() => parseNamedTerm(parser)));
    case "trim":
      return trim(parser);
    case "position": {
      const first = parseValue(parser);
      if (parser.accept("IN")) return call("locate", first, parseValue(parser));
      parser.expect(",");
      return call(name, first, ...parser.list(() => parseValue(parser)));
    }
  }
  if (name === "extract" && parser.peek(1).key === "FROM") {
    const field = parser.next().value;
    parser.next();
    return call(name, literal(field), parseValue(parser));
  }
  const distinct = parser.acceptOne("DISTINCT", "ALL") === "DISTINCT";
  const firstWord = parser.peek(1).key === "," ? parser.peek().value : "";
  const args = parser.list(() => parseTerm(parser));
  const unitFunction = UNIT_FUNCTIONS.get(name);
  if (unitFunction && args.length === 3 && UNITS.test(firstWord)) {
    return call(unitFunction, literal(firstWord), args[1], args[2]);
  }
  const keywords = name === "overlay" ? ["PLACING", "FROM", "FOR"] : /^substr(ing)?$/.test(name) ? ["FROM", "FOR"] : [];
  for (const keyword of keywords) if (parser.accept(keyword)) args.push(parseValue(parser));
  return { kind: "call", name, args, distinct, ignoreNulls: nullTreatment(parser) };
}

function trim(parser: Parser): Term {
  const side = [")", ","].includes(parser.peek(1).key) ? undefined : parser.acceptOne("BOTH", "LEADING", "TRAILING");
  const args = parser.sees("FROM") ? [] : parser.list(() => parseValue(parser));
  if (side !== undefined || parser.sees("FROM")) {
    parser.expect("FROM");
    args.push(parseValue(parser));
  }
  return call(side === "LEADING" ? "ltrim" : side === "TRAILING" ? "rtrim" : "trim", ...args);
}

export function parseOver(parser: Parser, term: Term): Term {
  if (!parser.accept("OVER")) return term;
  return { kind: "window", call: term, spec: parseWindow(parser) };
}

export function parseWindow(parser: Parser): WindowDefinition {
  if (!parser.sees("(")) return parser.windowNamed(parser.place, parser.name("a window"));
  return parser.parenthesized(() => {
    if (parser.seesName() && parser.peek(1).key === ")") return parseWindow(parser);
    const partitioned = parser.accept("PARTITION", "BY") || parser.accept("DISTRIBUTE", "BY");
    const partitionBy = partitioned ? parser.list(() => parseTerm(parser)) : [];
    const orderBy = parser.accept("ORDER", "BY") || parser.accept("SORT", "BY") ? parseOrder(parser) : [];
    return { partitionBy, orderBy, frame: frame(parser) };
  });
}

function frame(parser: Parser): WindowFrame | undefined {
  const word = parser.acceptOne("ROWS", "RANGE");
  if (word === undefined) return undefined;
  const unit = word === "ROWS" ? "rows" : "range";
  if (!parser.accept("BETWEEN")) return { unit, start: frameBound(parser), end: 0 };
  const start = frameBound(parser);
  parser.expect("AND");
  return { unit, start, end: frameBound(parser) };
}

function frameBound(parser: Parser): number {
  if (parser.accept("CURRENT", "ROW")) return 0;
  const distance = parser.accept("UNBOUNDED") ? Number.POSITIVE_INFINITY : frameDistance(parser);
  if (parser.accept("PRECEDING")) return 0 - distance;
  parser.expect("FOLLOWING");
  return distance;
}

function frameDistance(parser: Parser): number {
  const { place } = parser;
  if (parser.peek().kind === "number") return Number.parseFloat(parser.next().value);
  if (parseLiteral(parser)?.kind !== "interval") throw parser.error("a frame's bound is a number", place);
  throw parser.unsupported("An INTERVAL in a frame", "Order by unix_timestamp(...) and give seconds.", place);
}
