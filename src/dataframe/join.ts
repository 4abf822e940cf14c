import { AnalysisError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { JoinType } from "../plan/plan.js";
import { call } from "../query/sql/terms.js";
import type { Relation } from "../query/sql/tree.js";
import { type ColumnOrName, toColumnTerms } from "./column.js";

const JOIN_TYPES = new Map<string, JoinType>(
  Object.entries({
    inner: "inner",
    cross: "cross",
    outer: "full",
    full: "full",
    fullouter: "full",
    left: "left",
    leftouter: "left",
    right: "right",
    rightouter: "right",
    semi: "semi",
    leftsemi: "semi",
    anti: "anti",
    leftanti: "anti",
  } as const),
);

/** The keys are conditions, or the names of columns that both sides have. */
export function joined(left: Relation, right: Relation, keys: readonly ColumnOrName[], how: string): Relation {
  const joinType = JOIN_TYPES.get(how.toLowerCase().replaceAll("_", ""));
  if (joinType === undefined)
    throw new AnalysisError(`There is no join type "${how}".${didYouMean(how, JOIN_TYPES.keys())}`);
  const join = { kind: "join", joinType, left, right } as const;
  if (keys.every((key) => typeof key === "string")) return { ...join, using: keys };
  return { ...join, condition: toColumnTerms(keys).reduce((a, b) => call("and", a, b)) };
}
