// Splits an aggregate over a scan in two: the source makes partial rows, and the engine merges them.
import { canGroupBy, type PartialAggregate, partialType, sumKinds } from "../../columnar/aggregate/aggregation.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";

type ScanPlan = Plan & { readonly kind: "scan" };
type Call = Expression & { readonly kind: "aggregate" };

/**
 * Comes after `optimize`, which does not know such scans. The merges are the local engine's own functions:
 * `merge_count(count)`, `merge_sum(low, high)`, and `merge_avg(count, sum)` or `merge_avg(count, low, high)`.
 */
export function pushAggregates(root: Plan): Plan {
  // The analyser's ids are positive, and the engine takes -1 for itself.
  let lastId = -1;
  const inExpression = (expression: Expression): Expression => {
    const result = traverse.mapChildren(expression, inExpression);
    return "plan" in result ? { ...result, plan: inPlan(result.plan) } : result;
  };
  const inPlan = (given: Plan): Plan => {
    const plan = traverse.mapExpressions(traverse.mapChildPlans(given, inPlan), inExpression);
    if (!("child" in plan) || plan.child.kind !== "scan" || !plan.child.source.aggregates) return plan;
    const split = new Split(plan.child, () => --lastId);
    if (plan.kind === "aggregate") {
      const aggregates = plan.aggregates.map((call) => split.merge(call as Call));
      const child = split.scan(plan.keys);
      return child ? { ...plan, child, aggregates } : plan;
    }
    if (plan.kind !== "deduplicate" || !plan.child.output.every(({ id }) => plan.keys.includes(id))) return plan;
    return { ...plan, child: split.scan(plan.child.output.map(traverse.referenceTo)) ?? plan.child };
  };
  return inPlan(root);
}

/** Collects what the scan has to give for one aggregate. */
class Split {
  private possible = true;
  private readonly partials: PartialAggregate[] = [];
  private readonly attributes: Attribute[] = [];
  /** What the engine still evaluates, on partial rows. The columns that it reads must be among their keys. */
  private readonly evaluated: Expression[] = [];

  constructor(
    private readonly child: ScanPlan,
    private readonly nextId: () => number,
  ) {}

  /** The call that gives the same result over partial rows. */
  merge(call: Call): Expression {
    if (call.filter) this.evaluated.push(call.filter);
    // A repeated row makes no difference to it.
    if (call.distinct) {
      this.evaluated.push(...call.args);
      return call;
    }
    const merged = this.mergeOf(call);
    if (merged === undefined) this.possible = false;
    return { ...call, ...merged };
  }

  /** The scan of partial rows, unless some call or key rules it out. */
  scan(groupKeys: readonly Expression[]): ScanPlan | undefined {
    const { child, partials } = this;
    const evaluated = [...groupKeys, ...this.evaluated];
    if (!this.possible || evaluated.some((one) => traverse.isVolatile(one) || traverse.hasSubquery(one))) return;
    const read = traverse.referencesOf(evaluated);
    const keys = [...child.output.keys()].filter((i) => read.has(child.output[i].id));
    if (keys.length + partials.length === 0 || !keys.every((i) => canGroupBy(child.output[i].type))) return;
    const output = [...keys.map((i) => child.output[i]), ...this.attributes];
    return { ...child, request: { ...child.request, aggregation: { keys, partials } }, output };
  }

  private mergeOf({ name, args }: Call): Pick<Call, "name" | "args"> | undefined {
    if (name === "count" && args.every((arg) => arg.kind === "literal" && arg.value !== null)) {
      return { name: "merge_count", args: [this.partial({ kind: "count" })] };
    }
    const [arg] = args;
    const column = this.child.output.findIndex(({ id }) => arg.kind === "attribute" && arg.id === id);
    if (column < 0 || args.length > 1) return;
    const count = () => this.partial({ kind: "count", column });
    if (name === "count") return { name: "merge_count", args: [count()] };
    if (name === "min" || name === "max") {
      return canGroupBy(arg.type) ? { name, args: [this.partial({ kind: name, column })] } : undefined;
    }
    if (name !== "sum" && name !== "avg") return;
    const sums = sumKinds(arg.type)?.map((kind) => this.partial({ kind, column }));
    if (sums === undefined) return;
    if (name === "avg") return { name: "merge_avg", args: [count(), ...sums] };
    return { name: sums.length > 1 ? "merge_sum" : "sum", args: sums };
  }

  private partial(partial: PartialAggregate): Expression {
    const { kind, column } = partial;
    const { output } = this.child;
    let position = this.partials.findIndex((other) => other.kind === kind && other.column === column);
    if (position < 0) {
      position = this.partials.push(partial) - 1;
      const types = output.map(({ type }) => type);
      this.attributes.push({
        id: this.nextId(),
        name: `${kind}(${column === undefined ? 1 : output[column].name})`,
        type: partialType(partial, types),
        nullable: kind !== "count",
      });
    }
    return traverse.referenceTo(this.attributes[position]);
  }
}
