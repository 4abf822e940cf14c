// A plan as text, for people.

import { formatValue } from "../functions/index.js";
import type { Expression, SortOrder } from "../plan/expression.js";
import type { Plan } from "../plan/plan.js";
import { childExpressions, childPlans, subqueriesOf } from "./traverse.js";

const LISTED = 12;

/** Plans each scan, to show its partitions, its ranges and where each filter runs. It reads no row. */
export async function explainPlan(plan: Plan): Promise<string> {
  return ["== Physical Plan ==", ...(await planLines(plan, new Map()))].join("\n");
}

async function planLines(plan: Plan, names: Map<number, string>): Promise<string[]> {
  const below: string[][] = [];
  const inputs = plan.kind === "external" && plan.rows.input ? [plan.rows.input] : childPlans(plan);
  for (const child of inputs) below.push(await planLines(child, names));
  for (const subquery of subqueriesOf(plan)) {
    below.push(["Subquery", ...branch(await planLines(subquery, names), true)]);
  }
  const title = describeNode(plan, (expression) => describe(expression, names));
  for (const { id, name } of plan.output) names.set(id, name);
  const details = plan.kind === "scan" ? (await plan.source.planScan(plan.request)).explanation : [];
  return [
    title,
    ...details.map((line) => `   ${line}`),
    ...below.flatMap((lines, i) => branch(lines, i === below.length - 1)),
  ];
}

function branch(lines: readonly string[], isLast: boolean): string[] {
  return lines.map((line, i) => (i === 0 ? (isLast ? "+- " : ":- ") : isLast ? "   " : ":  ") + line);
}

function describeNode(plan: Plan, text: (expression: Expression) => string): string {
  const columns = `[${plan.output.map(({ name }) => name).join(", ")}]`;
  const list = (expressions: readonly Expression[]): string => `[${expressions.map(text).join(", ")}]`;
  switch (plan.kind) {
    case "scan":
      return `Scan ${plan.source.name} ${columns}`;
    case "local":
      return `LocalTableScan ${columns}`;
    case "range":
      return `Range (${plan.start}, ${plan.end}, step=${plan.step})`;
    case "external":
      return `Scan ${plan.rows.name} ${columns}`;
    case "project": {
      const items = plan.expressions
        .map(text)
        .map((item, i) => (item === plan.output[i].name ? item : `${item} AS ${plan.output[i].name}`));
      return `Project [${items.join(", ")}]`;
    }
    case "filter":
      return `Filter ${text(plan.condition)}`;
    case "aggregate":
      return `Aggregate keys=${list(plan.keys)}, functions=${list(plan.aggregates)}${plan.groupingSets ? `, ${plan.groupingSets.length} grouping sets` : ""}`;
    case "join":
      return `Join ${plan.joinType}${plan.condition ? `, ${text(plan.condition)}` : ""}`;
    case "union":
    case "intersect":
    case "except":
      return `${plan.kind[0].toUpperCase()}${plan.kind.slice(1)}${plan.all ? " all" : ""}`;
    case "deduplicate":
      return `Deduplicate [${plan.output.flatMap(({ id, name }) => (plan.keys.includes(id) ? name : [])).join(", ")}]`;
    case "sort":
      return `Sort [${plan.order.map((key) => describeKey(key, text)).join(", ")}]`;
    case "limit":
      return `Limit ${plan.limit ?? "all"}${plan.offset > 0 ? `, offset ${plan.offset}` : ""}`;
    case "generate":
      return `Generate ${plan.position ? "pos" : ""}explode${plan.outer ? "_outer" : ""}(${text(plan.collection)})`;
    case "sample":
      return `Sample ${plan.fraction}${plan.withReplacement ? ", with replacement" : ""}, seed ${plan.seed}`;
    case "repartition":
      return [plan.shuffle ? "Repartition" : "Coalesce", plan.partitions ?? [], plan.by.length > 0 ? list(plan.by) : []]
        .flat()
        .join(" ");
    case "cache":
      return "Cache";
  }
}

function describeKey({ expression, descending }: SortOrder, text: (expression: Expression) => string): string {
  return `${text(expression)} ${descending ? "DESC" : "ASC"}`;
}

function describe(expression: Expression, names: ReadonlyMap<number, string>): string {
  const text = (child: Expression): string => describe(child, names);
  const children = childExpressions(expression);
  const args = children
    .slice(0, LISTED)
    .map(text)
    .concat(children.length > LISTED ? ["..."] : []);
  switch (expression.kind) {
    case "attribute":
      return names.get(expression.id) ?? `#${expression.id}`;
    case "literal": {
      const value = formatValue(expression.value, expression.type);
      return expression.type.kind === "string" && expression.value !== null ? `'${value}'` : value;
    }
    case "cast":
      return `cast(${args[0]} as ${expression.type.kind})`;
    case "call":
      if (args.length === 2 && /^(\W+|and|or)$/.test(expression.name))
        return `(${args[0]} ${expression.name} ${args[1]})`;
      return `${expression.name}(${args.join(", ")})`;
    case "aggregate":
      return `${expression.name}(${expression.distinct ? "distinct " : ""}${expression.args.map(text).join(", ")})`;
    case "window": {
      const { call, partitionBy, orderBy } = expression;
      const order = orderBy.map((key) => describeKey(key, text));
      return `${call.name}(${call.args.map(text).join(", ")}) over (keys=[${partitionBy.map(text).join(", ")}], order=[${order.join(", ")}])`;
    }
    default:
      return `${expression.kind}(${args.join(", ")})`;
  }
}
