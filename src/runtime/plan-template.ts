// An optimised plan of one scan, which takes other values in its filters.
import { isDeepStrictEqual } from "node:util";
import type { Predicate } from "../columnar/predicate.js";
import { type DataType, isIntegral } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import type { Plan } from "../plan/plan.js";
import { bracket } from "../query/optimizer/bracket.js";
import type { Shape } from "./query-shape.js";

type Values = Shape["values"];
type Binder<T> = (values: readonly Value[]) => T;

/** Undefined where a value is none of its column's, and so would give other filters. */
export type PlanTemplate = (values: Values) => Plan | undefined;

/** Undefined unless it is certain which of `values` each constant of the plan is, and each of them is still there. */
export function templateOf(plan: Plan, values: Values): PlanTemplate | undefined {
  let scan = plan;
  while (scan.kind === "limit" || (scan.kind === "project" && scan.expressions.every(isColumn))) scan = scan.child;
  if (scan.kind !== "scan") return undefined;
  const { source, request, output } = scan;
  /** For each value, the column that it is compared with. */
  const columns: (number | undefined)[] = values.map(() => undefined);
  let isCertain = true;

  const positionOf = (constant: Value, column: number): number => {
    const { type } = source.fields[column];
    const found = [...values.keys()].filter((i) => isDeepStrictEqual(asColumnValue(values[i], type), constant));
    columns[found[0]] ??= column;
    isCertain &&= found.length === 1 && columns[found[0]] === column;
    return found[0];
  };
  const binderOf = (predicate: Predicate): Binder<Predicate> => {
    if ("children" in predicate) {
      const children = predicate.children.map(binderOf);
      return (bound) => ({ ...predicate, children: children.map((child) => child(bound)) });
    }
    if (predicate.kind === "not") {
      const child = binderOf(predicate.child);
      return (bound) => ({ ...predicate, child: child(bound) });
    }
    if (predicate.kind === "compare") {
      const position = positionOf(predicate.value, predicate.column);
      return (bound) => ({ ...predicate, value: bound[position] });
    }
    if (predicate.kind !== "in") return () => predicate;
    const positions = predicate.values.map((value) => positionOf(value, predicate.column));
    return (bound) => ({ ...predicate, values: positions.map((position) => bound[position]) });
  };
  const binders = request.filters.map(binderOf);
  if (!isCertain || columns.includes(undefined)) return undefined;

  const types = columns.map((column) => source.fields[column as number].type);
  const over = (node: Plan, leaf: Plan): Plan => ("child" in node ? { ...node, child: over(node.child, leaf) } : leaf);
  return (given) => {
    const bound = given.map((value, i) => asColumnValue(value, types[i]));
    if (!bound.every((value) => value !== undefined)) return undefined;
    const filters = binders.map((bind) => bind(bound));
    return over(plan, { kind: "scan", source, request: { ...request, filters }, output });
  };
}

function isColumn({ kind }: { kind: string }): boolean {
  return kind === "attribute";
}

/** The column's value that equals a literal, for the pairs of types that are compared with nothing rounded or parsed. */
function asColumnValue({ value, type }: Values[number], column: DataType): Value | undefined {
  const isInstant = ({ kind }: DataType): boolean => kind === "date" || kind === "timestamp";
  const isPlain =
    (isIntegral(type) && isIntegral(column)) ||
    (isInstant(type) && isInstant(column)) ||
    (type.kind === "int" && column.kind === "double") ||
    (type.kind === column.kind && ["string", "binary", "boolean", "double"].includes(type.kind));
  const place = isPlain ? bracket(value, column) : undefined;
  return place?.kind === "equal" ? place.value : undefined;
}
