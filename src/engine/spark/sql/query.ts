// A plan as one Spark SQL query, with a subquery for each node. Columns are named by their ids.
import { childTypes, type DataType, INT } from "../../../columnar/types.js";
import type { Attribute, Expression } from "../../../plan/expression.js";
import type { Plan } from "../../../plan/plan.js";
import { withCarriers } from "../../../query/carriers/rewrite.js";
import { columnName, ExpressionPrinter } from "./expression.js";
import { castSql } from "./text.js";
import { convert, type TypedSql } from "./typed-sql.js";

/** The nodes that SQL cannot say. The query reads each from a view with the node's columns. */
export type Leaf = Extract<Plan, { kind: (typeof LEAVES)[number] }>;
const LEAVES = ["scan", "local", "external", "cache", "sample"] as const;

type Node<Kind> = Extract<Plan, { kind: Kind }>;

const JOINS = {
  inner: "",
  cross: "",
  left: "LEFT",
  right: "RIGHT",
  full: "FULL",
  semi: "LEFT SEMI",
  anti: "LEFT ANTI",
};

/** The query's columns are the plan's, in their carriers. `view` names the view of a leaf. */
export function querySql(root: Plan, view: (leaf: Leaf) => string): string {
  const { plan, leaves } = withCarriers(root, ({ kind }) => LEAVES.some((leaf) => leaf === kind));
  const query = new QueryPrinter((leaf) => view(leaves.get(leaf) as Leaf)).query(plan);
  return `SELECT ${list(plan.output.map((column) => castSql(columnName(column), column.type)))} FROM (${query})`;
}

/** A select list is never empty. */
function list(items: readonly string[]): string {
  return items.length === 0 ? "NULL" : items.join(", ");
}

function define(column: Attribute, sql: string): string {
  return `${sql === columnName(column) ? sql : castSql(sql, column.type)} AS ${columnName(column)}`;
}

function termOf(column: Attribute): TypedSql {
  return { sql: columnName(column), type: column.type, column: column.name };
}

class QueryPrinter {
  private readonly attributes = new Map<number, Attribute>();
  private readonly expressions = new ExpressionPrinter(this.attributes, (plan) => this.query(plan));

  constructor(private readonly view: (leaf: Leaf) => string) {}

  /** Prints a node's children before its expressions, which need to know the children's columns. */
  query(plan: Plan): string {
    const sql = this.node(plan);
    for (const column of plan.output) this.attributes.set(column.id, column);
    return sql;
  }

  private node(plan: Plan): string {
    const columns = list(plan.output.map(columnName));
    switch (plan.kind) {
      case "scan":
      case "local":
      case "external":
      case "cache":
      case "sample":
        return `SELECT ${columns} FROM ${this.view(plan)}${plan.output.length > 0 ? ` AS t(${columns})` : ""}`;
      case "range":
        return `SELECT ${list(plan.output.map((column) => define(column, "id")))} FROM range(${plan.start}L, ${plan.end}L, ${plan.step}L)`;
      case "project": {
        const child = this.query(plan.child);
        return `SELECT ${list(plan.output.map((column, i) => this.column(column, plan.expressions[i])))} FROM (${child})`;
      }
      case "filter":
        return `SELECT ${columns} FROM (${this.query(plan.child)}) WHERE ${this.expressions.term(plan.condition).sql}`;
      case "aggregate":
        return this.aggregate(plan);
      case "join": {
        const sides = `(${this.query(plan.left)}) AS l ${JOINS[plan.joinType]} JOIN (${this.query(plan.right)}) AS r`;
        return `SELECT ${columns} FROM ${sides} ON ${plan.condition ? this.expressions.term(plan.condition).sql : "true"}`;
      }
      case "union":
      case "intersect":
      case "except": {
        const sides = [plan.left, plan.right].map((side) => {
          const converted = plan.output.map((column, i) =>
            define(column, convert(termOf(side.output[i]), column.type)),
          );
          return `(SELECT ${list(converted)} FROM (${this.query(side)}))`;
        });
        return sides.join(` ${plan.kind.toUpperCase()} ${plan.all ? "ALL" : "DISTINCT"} `);
      }
      case "deduplicate": {
        const child = this.query(plan.child);
        if (plan.keys.length === 0) return `SELECT ${columns} FROM (${child}) LIMIT 1`;
        const kept = plan.output.map((column) =>
          plan.keys.includes(column.id) ? columnName(column) : define(column, `first(${columnName(column)})`),
        );
        return `SELECT ${list(kept)} FROM (${child}) GROUP BY ${plan.keys.map((id) => columnName({ id })).join(", ")}`;
      }
      case "sort": {
        const child = this.query(plan.child);
        return `SELECT ${columns} FROM (${child}) ${plan.withinPartitions ? "SORT" : "ORDER"} BY ${plan.order.map((key) => this.expressions.sortOrder(key)).join(", ")}`;
      }
      case "limit":
        return `SELECT ${columns} FROM (${this.query(plan.child)}) LIMIT ${plan.limit ?? "ALL"} OFFSET ${plan.offset}`;
      case "generate":
        return this.generate(plan);
      case "repartition":
        return this.repartition(plan);
    }
  }

  private column(column: Attribute, expression: Expression): string {
    return define(column, this.expressions.as(expression, column.type));
  }

  /** The keys get columns of their own first, so that grouping sets do not blank them inside the aggregates. */
  private aggregate({ child, keys, aggregates, groupingSets, output }: Node<"aggregate">): string {
    const query = this.query(child);
    const names = keys.map((_, i) => `k${i}`);
    const keyed = keys.map((key, i) => `, ${this.expressions.as(key, output[i].type)} AS ${names[i]}`);
    const selected = output.map((column, i) => {
      if (i < keys.length) return define(column, names[i]);
      const aggregate = aggregates[i - keys.length];
      return aggregate ? this.column(column, aggregate) : define(column, "grouping_id()");
    });
    const select = `SELECT ${selected.join(", ") || "count(1)"} FROM (SELECT *${keyed.join("")} FROM (${query}))`;
    const sets = groupingSets?.map((set) => `(${set.map((i) => names[i]).join(", ")})`);
    const grouping = `${names.join(", ")}${sets ? ` GROUPING SETS (${sets.join(", ")})` : ""}`;
    return grouping === "" ? select : `${select} GROUP BY ${grouping}`;
  }

  private generate({ child, collection, outer, position, output }: Node<"generate">): string {
    const query = this.query(child);
    const term = this.expressions.term(collection);
    const types: DataType[] = [...(position ? [INT] : []), ...childTypes(term.type)];
    const names = types.map((_, i) => `g${i}`);
    const first = output.length - types.length;
    const selected = output.map((column, i) =>
      i < first
        ? columnName(column)
        : define(column, convert({ sql: names[i - first], type: types[i - first] }, column.type)),
    );
    const generator = `${position ? "pos" : ""}explode${outer ? "_outer" : ""}(${term.sql})`;
    return `SELECT ${selected.join(", ")} FROM (SELECT *, ${generator} AS (${names.join(", ")}) FROM (${query}))`;
  }

  private repartition({ child, partitions, by, shuffle, output }: Node<"repartition">): string {
    const query = this.query(child);
    const keyed = by.map((key, i) => `, ${this.expressions.term(key).sql} AS k${i}`);
    const args = [...(partitions === undefined ? [] : [partitions]), ...by.map((_, i) => `k${i}`)];
    const hint = `/*+ ${shuffle ? "REPARTITION" : "COALESCE"}${args.length > 0 ? `(${args.join(", ")})` : ""} */`;
    return `SELECT ${list(output.map(columnName))} FROM (SELECT ${hint} * FROM (SELECT *${keyed.join("")} FROM (${query})))`;
  }
}
