// What is named once and used twice is written out twice, so a short query can double at each step. These checks
// refuse it before anything walks it.
import { LimitError } from "../../common/errors.js";
import { MAX_REPEATED_STEPS, MAX_REPEATED_TERMS } from "../../common/limits.js";
import type { Expression } from "../../plan/expression.js";
import { termsIn } from "../sql/depth.js";
import type { Relation, Term } from "../sql/tree.js";
import { sizeOf } from "../traverse.js";

/** Binding adds casts, and spells some functions out. */
const NODES_PER_TERM = 8;

export function checkGrowth(term: Term, bound: Expression): Expression {
  if (sizeOf(bound) <= MAX_REPEATED_TERMS + NODES_PER_TERM * termsIn(term)) return bound;
  throw new LimitError(
    `An expression repeats too much: the limit is ${MAX_REPEATED_TERMS} terms. BETWEEN and nullif compute their ` +
      "first argument twice, and an alias is computed at each use. Compute the repeated part in a step of its own.",
  );
}

/** Counts the steps of one query as they are analysed. */
export class StepCounter {
  private readonly distinct = new Set<Relation>();
  private total = 0;

  count(step: Relation): void {
    const { size } = this.distinct.add(step);
    // A loop that uses one DataFrame again and again stays within a quarter of the square. Doubling does not.
    if (++this.total - size <= Math.min(MAX_REPEATED_STEPS / 10 + size ** 2 / 4, MAX_REPEATED_STEPS)) return;
    throw new LimitError(
      "The query repeats too many steps: a DataFrame, view or common table is computed again at each use. " +
        "Save a result that is used several times, and read it back.",
    );
  }
}
