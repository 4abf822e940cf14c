import type { Value } from "./vector.js";

export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** The same comparison with its sides swapped. */
export const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/**
 * A filter simple enough for a source, with Spark's meaning: three-valued logic, NaN equal to itself and above every
 * number, -0.0 equal to 0.0, and text ordered by its UTF-8 bytes. Columns are positions in the source's fields.
 *
 * A value is never null, and is of the column's own type, as `coerceValue` leaves it. Arrays, maps and structs appear
 * only in `isNull`. A structured clone loses a Timestamp's class: send a predicate through `serialize`.
 */
export type Predicate =
  | { readonly kind: "constant"; readonly value: boolean | null }
  | { readonly kind: "and" | "or"; readonly children: readonly Predicate[] }
  | { readonly kind: "not"; readonly child: Predicate }
  | { readonly kind: "isNull"; readonly column: number }
  | { readonly kind: "compare"; readonly column: number; readonly op: Comparison; readonly value: Value }
  /** Both columns are of one kind of type. */
  | { readonly kind: "compareColumns"; readonly column: number; readonly op: Comparison; readonly other: number }
  | { readonly kind: "in"; readonly column: number; readonly values: readonly Value[] }
  | { readonly kind: "like"; readonly column: number; readonly pattern: LikePattern };

/** Literal text and wildcards: `a\_b%` is `[{ text: "a_b" }, "%"]`. No two texts are adjacent, and none is empty. */
export type LikePattern = readonly ({ readonly text: string } | "%" | "_")[];

/** The columns that predicates read, each once. */
export function columnsOf(predicates: readonly Predicate[]): number[] {
  const columns = new Set<number>();
  const visit = (predicate: Predicate): void => {
    if ("children" in predicate) predicate.children.forEach(visit);
    if ("child" in predicate) visit(predicate.child);
    if ("column" in predicate) columns.add(predicate.column);
    if ("other" in predicate) columns.add(predicate.other);
  };
  predicates.forEach(visit);
  return [...columns];
}

/** The same predicate over other column positions. */
export function mapColumns(predicate: Predicate, map: (column: number) => number): Predicate {
  switch (predicate.kind) {
    case "constant":
      return predicate;
    case "and":
    case "or":
      return { ...predicate, children: predicate.children.map((child) => mapColumns(child, map)) };
    case "not":
      return { ...predicate, child: mapColumns(predicate.child, map) };
    case "compareColumns":
      return { ...predicate, column: map(predicate.column), other: map(predicate.other) };
    default:
      return { ...predicate, column: map(predicate.column) };
  }
}
