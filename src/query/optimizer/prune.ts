// Drops the columns that nothing reads, and the projections that then do nothing.
import { selectColumns } from "../../columnar/select.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import * as traverse from "../traverse.js";

/** The same output, in the same order. */
export function pruneColumns(plan: Plan): Plan {
  return exactly(plan, plan.output);
}

function exactly(plan: Plan, output: readonly Attribute[]): Plan {
  const child = prune(plan, new Set(output.map(({ id }) => id)));
  return project(child, output.map(traverse.referenceTo), output);
}

/** The result's output has the wanted attributes, and may have more. */
function prune(plan: Plan, wanted: ReadonlySet<number>): Plan {
  const kept = [...plan.output.keys()].filter((i) => wanted.has(plan.output[i].id));
  const pick = <T>(items: readonly T[]): T[] => kept.map((i) => items[i]);
  const wantedBelow = (): Set<number> => new Set([...wanted, ...traverse.referencesOf(traverse.expressionsOf(plan))]);
  switch (plan.kind) {
    case "scan":
      return { ...plan, request: { ...plan.request, columns: pick(plan.request.columns) }, output: pick(plan.output) };
    case "local":
      return { ...plan, batches: plan.batches.map((batch) => selectColumns(batch, kept)), output: pick(plan.output) };
    case "range":
    case "external":
      return plan;
    case "cache":
      return { ...plan, child: pruneColumns(plan.child) };
    case "project": {
      const expressions = pick(plan.expressions);
      return project(prune(plan.child, traverse.referencesOf(expressions)), expressions, pick(plan.output));
    }
    case "aggregate": {
      const { keys, output } = plan;
      // With no key, one aggregate stays: it is what makes the one row.
      const isKept = (i: number): boolean =>
        wanted.has(output[keys.length + i].id) || (i === 0 && keys.length === 0 && kept.length === 0);
      const aggregates = plan.aggregates.filter((_, i) => isKept(i));
      const isOutput = (i: number): boolean => i < 0 || i >= plan.aggregates.length || isKept(i);
      const child = narrow(plan.child, traverse.referencesOf([...keys, ...aggregates]));
      return { ...plan, child, aggregates, output: output.filter((_, i) => isOutput(i - keys.length)) };
    }
    case "join": {
      const [left, right] = [narrow(plan.left, wantedBelow()), narrow(plan.right, wantedBelow())];
      const own = new Map(plan.output.map((attribute) => [attribute.id, attribute]));
      return { ...plan, left, right, output: [...left.output, ...right.output].flatMap(({ id }) => own.get(id) ?? []) };
    }
    case "union":
    case "intersect":
    case "except": {
      if (plan.kind !== "union" || !plan.all) return traverse.mapChildPlans(plan, pruneColumns);
      return { ...traverse.mapChildPlans(plan, (side) => exactly(side, pick(side.output))), output: pick(plan.output) };
    }
    case "generate": {
      const child = narrow(plan.child, wantedBelow());
      return { ...plan, child, output: [...child.output, ...plan.output.slice(plan.child.output.length)] };
    }
    case "deduplicate": {
      const child = narrow(plan.child, new Set([...wanted, ...plan.keys]));
      return { ...plan, child, output: child.output };
    }
    case "filter":
    case "sort":
    case "limit":
    case "sample":
    case "repartition": {
      const child = (plan.kind === "sort" || plan.kind === "repartition" ? narrow : prune)(plan.child, wantedBelow());
      return { ...plan, child, output: child.output };
    }
  }
}

/** As `prune`, with nothing more in the output: for the inputs of steps that hold their rows. */
function narrow(plan: Plan, wanted: ReadonlySet<number>): Plan {
  const child = prune(plan, wanted);
  const output = child.output.filter(({ id }) => wanted.has(id));
  return project(child, output.map(traverse.referenceTo), output);
}

/** A projection, merged into the child where that costs nothing. */
function project(child: Plan, expressions: readonly Expression[], output: readonly Attribute[]): Plan {
  const positionOf = new Map(child.output.map(({ id }, i) => [id, i]));
  const positions = expressions.map((one) => (one.kind === "attribute" ? (positionOf.get(one.id) ?? -1) : -1));
  const onlyPicks = !positions.includes(-1) && new Set(positions).size === positions.length;
  if (onlyPicks && child.kind === "scan") {
    return { ...child, request: { ...child.request, columns: positions.map((i) => child.request.columns[i]) }, output };
  }
  const isSame = (i: number, at: number): boolean =>
    i === at && child.output[i].id === output[i].id && child.output[i].name === output[i].name;
  if (positions.length === child.output.length && positions.every(isSame)) return child;
  if (child.kind === "project" && canMerge(child, expressions)) {
    const inner = new Map(child.output.map(({ id }, i) => [id, child.expressions[i]]));
    const merged = expressions.map((one) =>
      traverse.substitute(one, (reference) => inner.get(reference.id) ?? reference),
    );
    return project(child.child, merged, output);
  }
  return { kind: "project", child, expressions, output };
}

/** Merging must compute nothing twice, and nest nothing: the child's computed columns may only be passed on, once. */
function canMerge(child: Plan & { readonly kind: "project" }, expressions: readonly Expression[]): boolean {
  const passed = expressions.flatMap((one) => (one.kind === "attribute" ? [one.id] : []));
  const others = expressions.filter(({ kind }) => kind !== "attribute");
  const read = traverse.referencesOf(others);
  // A window may reorder rows, and so change which of them draw which random numbers, or their order after a sort.
  if (others.length > 0 && child.expressions.some((one) => traverse.hasWindow(one) || traverse.isVolatile(one)))
    return false;
  return child.output.every(({ id }, i) => {
    return (
      child.expressions[i].kind === "attribute" || (!read.has(id) && passed.indexOf(id) === passed.lastIndexOf(id))
    );
  });
}
