// Plan nodes that keep their input's columns.
import type { Attribute, Expression, SortOrder } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { hasWindow, mapOrder, referenceTo } from "../traverse.js";
import { type Context, newAttribute } from "./context.js";
import { projectMore } from "./scope.js";

export function filtered(child: Plan, condition: Expression): Plan {
  return { kind: "filter", child, condition, output: child.output };
}

export function sorted(context: Context, input: Plan, keys: readonly SortOrder[]): Plan {
  if (keys.length === 0) return input;
  // Only a projection computes windows.
  const windows: [Attribute, Expression][] = [];
  const order = mapOrder(keys, (key) => {
    if (!hasWindow(key)) return key;
    const attribute = newAttribute(context, { name: "window", type: key.type, nullable: key.nullable });
    windows.push([attribute, key]);
    return referenceTo(attribute);
  });
  const child = projectMore(input, windows);
  return { kind: "sort", child, order, output: child.output };
}
