import { BIGINT, DOUBLE, INT } from "../../../columnar/types.js";
import { columnName, groupingKey, isVolatile, sqlLiteral, typed } from "../../../functions/duckdb-text.js";
import type { Attribute, Expression } from "../../../plan/expression.js";
import type { Plan } from "../../../plan/plan.js";
import { innerJoinOf, isFree } from "../../../query/optimizer/order-joins.js";
import { draws } from "../../../query/optimizer/settle-order.js";
import { hasSubquery, idsOf, operandsOf, referencesOf, subqueriesOf } from "../../../query/traverse.js";
import { expressionSql, logicalSql, mayFail, orderSql, type Scope } from "./expression.js";

export interface PlanScope extends Scope {
  /** A query over the plan's rows, if they are cached, or computed outside DuckDB. */
  leaf(plan: Plan, ordered: boolean): string | undefined;
}

const JOINS = {
  inner: "INNER",
  cross: "INNER",
  left: "LEFT",
  right: "RIGHT",
  full: "FULL",
  semi: "SEMI",
  anti: "ANTI",
};

const namesOf = ({ output }: Plan): string[] => output.map(({ id }) => columnName(id));

/** SQL has no row without columns, so one stands in. */
export function select(values: readonly string[], output: readonly Attribute[]): string {
  return `SELECT ${values.map((sql, i) => `${sql} AS ${columnName(output[i].id)}`).join(", ") || "true AS present"}`;
}

/**
 * A query whose columns are the plan's output, named by id. `ordered` says whether anyone will see the order of its
 * rows. DuckDB keeps that order through everything but joins, aggregates and windows.
 */
export function planSql(plan: Plan, scope: PlanScope, ordered: boolean): string {
  const rows = scope.leaf(plan, ordered);
  if (rows !== undefined) return rows;
  const sql = nodeSql(plan, scope, ordered);
  return draws(plan) ? inTurn(sql) : sql;
}

/** DuckDB numbers rows on one thread, in their order, and moves no filter past the numbering. */
function inTurn(query: string): string {
  return `SELECT * EXCLUDE (turn) FROM (SELECT *, row_number() OVER () AS turn FROM (${query})) WHERE turn > 0`;
}

function nodeSql(plan: Plan, scope: PlanScope, ordered: boolean): string {
  const from = (child: Plan, keepsOrder = ordered): string =>
    `FROM (${draws(plan) ? inTurn(planSql(child, scope, true)) : planSql(child, scope, keepsOrder)})`;
  const sql = (expression: Expression): string => expressionSql(expression, scope);
  const all = select(namesOf(plan), plan.output);
  switch (plan.kind) {
    case "project":
    case "filter": {
      // A subquery runs as a join, which forgets a sort.
      const resort = ordered && subqueriesOf(plan).length > 0 && isSorted(plan.child);
      const join = plan.kind === "filter" && !draws(plan) ? openJoinOf(plan.child) : undefined;
      const own = join ? `FROM ${joinSql(join, scope)}` : from(plan.child);
      const rows = resort ? `FROM (SELECT *, row_number() OVER () AS position ${own})` : own;
      const order = resort ? " ORDER BY position" : "";
      if (plan.kind === "project") return `${select(plan.expressions.map(sql), plan.output)} ${rows}${order}`;
      return `${all} ${filterSql(rows, conditionSql(plan.condition, scope))}${order}`;
    }
    case "aggregate":
      return aggregateSql(plan, from(plan.child, false), scope);
    case "join":
      return `${all} FROM ${joinSql(plan, scope)}`;
    case "union":
    case "intersect":
    case "except": {
      const appends = plan.kind === "union" && plan.all;
      const sides = [plan.left, plan.right].map((side) => {
        const values = side.output.map(({ id, type }) =>
          appends ? columnName(id) : groupingKey(columnName(id), type),
        );
        return `(${select(values, plan.output)} ${from(side, ordered && appends)})`;
      });
      return sides.join(` ${plan.kind.toUpperCase()}${plan.all ? " ALL" : ""} `);
    }
    case "deduplicate": {
      if (plan.keys.length === 0) return `${all} ${from(plan.child)} LIMIT 1`;
      const values = plan.child.output.map(({ id, type }) =>
        plan.keys.includes(id) ? groupingKey(columnName(id), type) : `first(${columnName(id)})`,
      );
      const keys = values.filter((value) => !value.startsWith("first"));
      return `${select(values, plan.output)} ${from(plan.child, false)} GROUP BY ${keys.join(", ")}`;
    }
    case "sort":
      return `${all} ${from(plan.child, false)}${orderSql(
        plan.order.filter((by) => by.expression.kind !== "literal"),
        scope,
      )}`;
    case "limit": {
      const count = plan.limit === undefined ? "" : ` LIMIT ${plan.limit}`;
      return `${all} ${from(plan.child, true)}${count} OFFSET ${plan.offset}`;
    }
    case "generate":
      return generateSql(plan, `FROM (SELECT *, ${sql(plan.collection)} AS items ${from(plan.child)})`);
    case "sample": {
      const seed = sqlLiteral(BigInt(plan.seed), BIGINT);
      const fraction = sqlLiteral(plan.fraction, DOUBLE);
      const rows = from(plan.child, true);
      if (!plan.withReplacement)
        return `${all} ${filterSql(rows, `${scope.scalar("rand", [seed], [BIGINT], DOUBLE)} < ${fraction}`)}`;
      const copies = scope.scalar("poisson", [seed, fraction], [BIGINT, DOUBLE], INT);
      return `${all} FROM (SELECT *, unnest(range(${copies})) AS copy ${rows})`;
    }
    case "repartition":
      return planSql(plan.child, scope, ordered);
    case "scan":
    case "local":
    case "range":
    case "external":
    case "cache":
      throw new TypeError(`A ${plan.kind} node is always a leaf.`);
  }
}

function isSorted(plan: Plan): boolean {
  return (
    plan.kind === "sort" ||
    (["project", "filter", "limit", "generate", "repartition"].includes(plan.kind) &&
      "child" in plan &&
      isSorted(plan.child))
  );
}

/**
 * DuckDB reorders conjuncts, so one that may fail goes in a CASE behind those that come before it. The others also
 * stand alone, where it can make joins of them.
 */
function conditionSql(condition: Expression, scope: Scope, isKey = (_: Expression): boolean => false): string {
  const conjuncts = operandsOf("and", condition);
  const isRisky = (one: Expression): boolean => mayFail(one) && !isKey(one);
  const parts = conjuncts.filter((one) => !isRisky(one)).map((one) => expressionSql(one, scope));
  const guarded = conjuncts
    .slice(0, conjuncts.findLastIndex(isRisky) + 1)
    .filter((one) => isRisky(one) || !(isKey(one) || hasSubquery(one)));
  return [...parts, ...(guarded.length > 0 ? [logicalSql("and", guarded, scope)] : [])].join(" AND ");
}

/** An inner join whose tables may stand in the FROM around it. DuckDB reorders tables only within one FROM. */
function openJoinOf(plan: Plan): (Plan & { kind: "join" }) | undefined {
  const join = innerJoinOf(plan);
  return join && isFree(join) ? join : undefined;
}

function joinSql(join: Plan & { kind: "join" }, scope: PlanScope): string {
  const { left, right, joinType, condition } = join;
  const leftIds = idsOf(left);
  const sidesOf = (operand: Expression): Set<boolean> =>
    new Set([...referencesOf([operand])].map((id) => leftIds.has(id)));
  const isKey = (one: Expression): boolean => {
    if (one.kind !== "call" || (one.name !== "=" && one.name !== "<=>")) return false;
    const [a, b] = one.args.map(sidesOf);
    return a.size === 1 && b.size === 1 && a.has(true) !== b.has(true);
  };
  const on = condition ? conditionSql(condition, scope, isKey) : "true";
  // In another order, a condition could fail on rows that an earlier join would have dropped.
  const isOpen = openJoinOf(join) !== undefined && !(condition && mayFail(condition));
  const [first, second] = [left, right].map((side) => {
    const inner = isOpen ? openJoinOf(side) : undefined;
    return inner ? joinSql(inner, scope) : planSql(side, scope, false);
  });
  return `(${first}) ${JOINS[joinType]} JOIN (${second}) ON ${on}`;
}

/** A random condition is computed as a column, so that DuckDB cannot move it and change which rows draw a number. */
function filterSql(rows: string, condition: string): string {
  return isVolatile(condition)
    ? `FROM (SELECT *, ${condition} AS kept ${rows}) WHERE kept`
    : `${rows} WHERE ${condition}`;
}

function aggregateSql(plan: Plan & { kind: "aggregate" }, rows: string, scope: Scope): string {
  const { keys, groupingSets, output } = plan;
  const names = keys.map((_, i) => `k${i}`);
  const computed = keys.map((key, i) => `, ${groupingKey(expressionSql(key, scope), key.type)} AS ${names[i]}`);
  const values = [...names, ...plan.aggregates.map((call) => expressionSql(call, scope))];
  const source = `FROM (SELECT *${computed.join("")} ${rows})`;
  if (groupingSets === undefined) return `${select(values, output)} ${source} GROUP BY ${names.join(", ") || "()"}`;
  // DuckDB takes no key that is in no set, and several empty sets for one.
  const isUsed = (key: number): boolean => groupingSets.some((set) => set.includes(key));
  const shown = values.map((value, i) => (i < keys.length && !isUsed(i) ? sqlLiteral(null, keys[i].type) : value));
  const bits = names.map((name, i) => `${isUsed(i) ? `GROUPING(${name})` : 1} * ${2n ** BigInt(keys.length - 1 - i)}`);
  const id = typed(bits.join(" + ") || "0", output[values.length].type);
  // With no rows Spark has no grand total either, unless that is all that was asked for.
  if (keys.length === 0 && groupingSets.length === 1) return `${select([...shown, id], output)} ${source} GROUP BY ()`;
  const sets = groupingSets.map((set) => `(${["always", ...set.map((i) => names[i])].join(", ")})`);
  return `${select([...shown, id], output)} FROM (SELECT *, true AS always ${source}) GROUP BY GROUPING SETS (${sets.join(", ")})`;
}

function generateSql(
  { child, collection, outer, position, output }: Plan & { kind: "generate" },
  rows: string,
): string {
  const lists = collection.type.kind === "map" ? ["map_keys(items)", "map_values(items)"] : ["items"];
  if (position) lists.unshift(`CAST(range(len(${lists[0]})) AS INTEGER[])`);
  const values = lists.map(
    (list) => `unnest(${outer ? `CASE WHEN len(${list}) > 0 THEN ${list} ELSE [NULL] END` : list})`,
  );
  return `${select([...namesOf(child), ...values], output)} ${rows}`;
}
