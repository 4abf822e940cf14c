// `min` and `max` of the few rows that a source has found at the ends of its order. They need no query engine.
import { vectorOf } from "../../columnar/builder.js";
import { concatBatches, selectRows } from "../../columnar/select.js";
import { orderComparator } from "../../columnar/sorted/order.js";
import type { Batch } from "../../columnar/vector.js";
import { isNested } from "../../functions/coercion.js";
import type { AggregateCall } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { isExtreme } from "../../query/optimizer/push-order.js";

type Aggregate = Plan & { readonly kind: "aggregate" };

export function takesExtremes(plan: Aggregate): boolean {
  const isEnds = (rows: Plan): boolean => {
    if (rows.kind === "union") return rows.all && isEnds(rows.left) && isEnds(rows.right);
    return rows.kind === "limit" && rows.limit === 1 && rows.child.kind === "scan" && !!rows.child.request.order;
  };
  return isEnds(plan.child) && plan.aggregates.every((call) => isExtreme(call) && positionOf(call, plan.child) >= 0);
}

export async function extremesOf({ child, aggregates }: Aggregate, rows: AsyncIterable<Batch>): Promise<Batch> {
  const batches: Batch[] = [];
  for await (const batch of rows) batches.push(batch);
  if (batches.length === 0) return { length: 1, columns: aggregates.map(({ type }) => vectorOf(type, [null])) };
  const { length, columns } = concatBatches(batches);
  const values = (aggregates as readonly AggregateCall[]).map((call) => {
    const vectors = [columns[positionOf(call, child)]];
    const key = { column: 0, descending: call.name === "max", nullsFirst: false };
    const [best] = [...Array(length).keys()].sort(orderComparator([key], vectors, vectors));
    return selectRows({ length, columns: vectors }, [best]).columns[0];
  });
  return { length: 1, columns: values };
}

function positionOf({ args: [arg] }: AggregateCall, { output }: Plan): number {
  return output.findIndex(({ id }) => arg.kind === "attribute" && arg.id === id && !isNested(arg.type));
}
