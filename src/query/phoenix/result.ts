// The last step of a query: its names, and the digits of a DECIMAL that no engine holds.
import { vectorOf } from "../../columnar/builder.js";
import { valueReader } from "../../columnar/rows.js";
import { FLOATING_DECIMAL } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import { fromValue, toValue } from "../../phoenix/sql/constants.js";
import { DECIMAL } from "../../phoenix/sql/typing.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { isNominal } from "../../plan/carriers.js";
import { alias, cast, position, select } from "../sql/terms.js";
import type { Relation } from "../sql/tree.js";
import { typedLiteral } from "./build.js";
import type { Lowered } from "./select.js";
import type { Recipe } from "./typed.js";

export function resultOf({ items, distinct, relation }: Lowered): Relation {
  const recipes = items.map(({ value }) => (distinct ? undefined : value.rough?.recipe));
  const inputs = recipes.flatMap((recipe) => recipe?.inputs ?? []);
  const terms = items.map(({ value }, i) => (recipes[i] ? typedLiteral(null, FLOATING_DECIMAL) : value.term));
  let rows = relation(
    [...terms, ...inputs.map(({ term }) => term)].map((term, i) => alias(term, items[i]?.label ?? "operand")),
  );
  if (recipes.some(Boolean)) {
    rows = {
      kind: "mapBatches",
      child: rows,
      name: "DECIMAL arithmetic",
      mapper: () => async (batch) => completed(batch, recipes),
    };
  }
  const results = items.map(({ label, value }, i) => {
    const hasNoScale = value.type?.scale === undefined && isNominal(value.data);
    return alias(hasNoScale ? cast(position(i), FLOATING_DECIMAL) : position(i), label);
  });
  return select(rows, results);
}

/** The inputs of the recipes follow the items, in order. */
function completed(batch: Batch, recipes: readonly (Recipe | undefined)[]): Batch {
  let next = recipes.length;
  const columns = batch.columns.map((column, i) => {
    const recipe = recipes[i];
    if (recipe === undefined) return column;
    const readers = recipe.inputs.map(({ type }) => ({
      type: type as PhoenixType,
      read: valueReader(batch.columns[next++]),
    }));
    const values = Array.from({ length: batch.length }, (_, row) => {
      return toValue(recipe.compute(readers.map(({ type, read }) => fromValue(read(row), type))), DECIMAL) ?? null;
    });
    return vectorOf(FLOATING_DECIMAL, values);
  });
  return { ...batch, columns };
}
