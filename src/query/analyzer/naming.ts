// The names that Spark gives to columns that have no alias.

import { type DataType, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { isNested } from "../../functions/coercion.js";
import { definitionOf, formatValue, functionKind, scalarFunction } from "../../functions/index.js";
import { plain } from "../../functions/titles.js";
import type { WindowFrame } from "../../plan/expression.js";
import { foldTerms } from "../sql/depth.js";
import { cast } from "../sql/terms.js";
import type { Term, TermOf } from "../sql/tree.js";

/**
 * What binding found out: a column's name without its qualifier, a star's columns, the outer columns of a subquery,
 * "." for an `item` that is a struct's field, and the function that a `+` or `-` turned out to be.
 */
type Found = ReadonlyMap<Term, string>;

const callName = (name: string, args: readonly string[]): string => (definitionOf(name).title ?? plain)(name, args);

function asCast(term: Term): Term {
  if (term.kind !== "call" || !scalarFunction(term.name).isCast || term.args.length !== 1) return term;
  return cast(term.args[0], { kind: term.name } as DataType);
}

export function columnName(written: Term, found: Found): string {
  const term = asCast(written);
  const named = term.kind === "cast" ? term.child : term;
  if (named.kind === "alias") return named.names[0];
  if (term.kind === "column" && term.parts.length > 1) return term.parts[term.parts.length - 1];
  // Neither a struct's field nor CURRENT_DATE lends its name to a cast.
  const isColumn = named.kind === "position" || (named.kind === "column" && text(named, found) === named.parts.at(-1));
  return text(isColumn ? named : term, found);
}

function text(root: Term, found: Found): string {
  const texts = new Map<Term, string>();
  const inner = (term: Term): string => texts.get(term) ?? termText(term, found, inner);
  foldTerms(root, texts, inner);
  return inner(root);
}

function termText(term: Term, found: Found, inner: (child: Term) => string): string {
  switch (term.kind) {
    case "column":
      return found.get(term) ?? term.parts[term.parts.length - 1];
    case "position":
      return found.get(term) ?? "";
    case "star":
      return found.get(term) ?? "*";
    case "literal":
      return literalName(term.value, term.type);
    case "interval":
      return term.text;
    case "alias":
      return `${inner(term.child)} AS ${quoted(term.names[0])}`;
    case "call":
      return asCast(term) === term ? callText(term, inner, found.get(term)) : inner(term.args[0]);
    case "cast":
      if (isNested(term.type)) return inner(term.child);
      return `${term.orNull ? "TRY_CAST" : "CAST"}(${inner(term.child)} AS ${typeSql(term.type)})`;
    case "case": {
      const branches = term.branches.map(({ when, value }) => ` WHEN ${inner(when)} THEN ${inner(value)}`);
      return `CASE${branches.join("")}${term.otherwise ? ` ELSE ${inner(term.otherwise)}` : ""} END`;
    }
    case "item":
      return found.has(term) ? `${inner(term.child)}.${inner(term.key)}` : `${inner(term.child)}[${inner(term.key)}]`;
    case "window":
      return windowText(term, inner);
    case "order":
      return `${inner(term.child)} ${term.descending ? "DESC" : "ASC"} NULLS ${term.nullsFirst ? "FIRST" : "LAST"}`;
    case "scalarSubquery":
      return `scalarsubquery(${found.get(term) ?? ""})`;
    case "exists":
      return `exists(${found.get(term) ?? ""})`;
    case "inSubquery": {
      const pairs = term.values.map((one) => `'${inner(one)}', ${inner(one)}`);
      const value = pairs.length === 1 ? inner(term.values[0]) : `named_struct(${pairs.join(", ")})`;
      return `(${value} IN (listquery(${found.get(term) ?? ""})))`;
    }
  }
}

function quoted(name: string): string {
  return /^[a-zA-Z_]\w*$/.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

function literalName(value: Value, type: DataType): string {
  if (value === null) return "NULL";
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString("hex").toUpperCase()}'`;
  return value instanceof Date ? `${typeSql(type)} '${formatValue(value, type)}'` : formatValue(value, type);
}

function typeSql(type: DataType): string {
  return typeName(type).toUpperCase();
}

function callText(term: TermOf<"call">, inner: (term: Term) => string, resolved = term.name): string {
  const { name, distinct, filter } = term;
  const args = term.args[0]?.kind === "interval" ? term.args.toReversed() : term.args;
  const countsRows = name === "count" && args[0]?.kind === "star" && !distinct;
  const texts = countsRows ? ["1"] : args.map(inner);
  if (args[1]?.kind === "interval") {
    if (resolved !== "date_add") return texts.join(` ${name} `);
    const days = `extractansiintervaldays(${texts[1]})`;
    return callName(resolved, [texts[0], name === "-" ? `(- ${days})` : days]);
  }
  if (distinct) texts[0] = `DISTINCT ${texts[0]}`;
  const suffix = filter
    ? ` FILTER (WHERE ${inner(filter)})`
    : name === "nth_value" && term.ignoreNulls
      ? " ignore nulls"
      : "";
  return callName(resolved, texts) + suffix;
}

function windowText({ call, spec }: TermOf<"window">, inner: (term: Term) => string): string {
  const ordered = (key: Term): Term =>
    key.kind === "order" ? key : { kind: "order", child: key, descending: false, nullsFirst: true };
  const { unit, start, end } = spec.frame ?? defaultFrame(call as TermOf<"call">, spec.orderBy.length > 0);
  const isOffset = /^(lag|lead)$/.test((call as TermOf<"call">).name);
  const bound = (offset: number): string => {
    if (offset === 0 && !isOffset) return "CURRENT ROW";
    if (!Number.isFinite(offset)) return offset < 0 ? "UNBOUNDED PRECEDING" : "UNBOUNDED FOLLOWING";
    return offset < 0 && !isOffset ? `${-offset} PRECEDING` : `${offset} FOLLOWING`;
  };
  const clauses = [
    spec.partitionBy.length > 0 ? `PARTITION BY ${spec.partitionBy.map(inner).join(", ")}` : [],
    spec.orderBy.length > 0 ? `ORDER BY ${spec.orderBy.map(ordered).map(inner).join(", ")}` : [],
    `${unit.toUpperCase()} BETWEEN ${bound(start)} AND ${bound(end)}`,
  ];
  return `${inner(call)} OVER (${clauses.flat().join(" ")})`;
}

function defaultFrame({ name, args }: TermOf<"call">, isOrdered: boolean): WindowFrame {
  const start = Number.NEGATIVE_INFINITY;
  if (name === "lag" || name === "lead") {
    const rows = args[1]?.kind === "literal" ? Number(args[1].value) : 1;
    return { unit: "rows", start: name === "lag" ? 0 - rows : rows, end: name === "lag" ? 0 - rows : rows };
  }
  if (!isOrdered) return { unit: "rows", start, end: Number.POSITIVE_INFINITY };
  const ranks = functionKind(name) === "window" && name !== "cume_dist" && name !== "nth_value";
  return { unit: ranks ? "rows" : "range", start, end: 0 };
}
