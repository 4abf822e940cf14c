import { BIGINT, INT, TINYINT } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { castTo, literal, resolveAggregate, resolveCall } from "../../functions/index.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { fingerprint, mapChildren, referenceTo, sameExpression, substitute } from "../traverse.js";
import { isGroupLevel } from "./bind-call.js";
import { type Context, newAttribute } from "./context.js";
import type { Scope } from "./scope.js";

/** Gathers the aggregates of one SELECT, and rewrites its expressions to read the groups instead of the rows. */
export class Aggregation {
  private readonly keys: Expression[] = [];
  private readonly aggregates: Expression[] = [];
  /** In `aggregates`, by fingerprint: a pivot has thousands. */
  private readonly positions = new Map<string, number[]>();
  private readonly output: Attribute[];
  private readonly sets?: number[][];
  private readonly groupingId: Attribute;
  private readonly inputNames: Map<number, string>;

  constructor(
    private readonly context: Context,
    private readonly input: Scope,
    keys: readonly Expression[],
    sets?: readonly (readonly number[])[],
  ) {
    const positions = keys.map((key) => {
      const known = this.keyPosition(key);
      return known >= 0 ? known : this.keys.push(key) - 1;
    });
    this.sets = sets?.map((set) => [...new Set(set.map((key) => positions[key]))]);
    this.inputNames = new Map(input.plan.output.map(({ id, name }) => [id, name]));
    for (const { expression, name } of input.columns) this.inputNames.set(expression.id, name);
    this.output = this.keys.map((key) => {
      const name = (key.kind === "attribute" && this.inputNames.get(key.id)) || "key";
      return newAttribute(context, { name, type: key.type, nullable: key.nullable || sets !== undefined });
    });
    this.groupingId = newAttribute(context, { name: "grouping_id", type: BIGINT, nullable: false });
  }

  /** Undefined unless the expression is a key. */
  keyReference(expression: Expression): Expression | undefined {
    const key = this.output[this.keyPosition(expression)];
    return key && referenceTo(key);
  }

  readonly lift = (expression: Expression): Expression =>
    this.lifted(expression, this.keys.length === 0 ? "MISSING_GROUP_BY" : "MISSING_AGGREGATION");

  /** To Spark, the rows' columns are gone by the time that the groups are sorted. */
  liftSortKey(expression: Expression): Expression {
    return this.lifted(expression, "UNRESOLVED_COLUMN");
  }

  private lifted(expression: Expression, condition: string): Expression {
    if (expression.kind === "literal" && !this.keys.includes(expression)) return expression;
    const key = this.keyReference(expression);
    if (key !== undefined) return key;
    if (expression.kind === "aggregate") return this.aggregateReference(expression);
    if (expression.kind === "call" && isGroupLevel(expression)) return this.grouping(expression.name, expression.args);
    if (expression.kind === "attribute" && this.inputNames.has(expression.id)) {
      throw new AnalysisError(
        `[${condition}] Column "${this.inputNames.get(expression.id)}" is neither a key of the grouping nor ` +
          "inside an aggregate. Group by it, or use first() or any_value().",
      );
    }
    const inner = (child: Expression): Expression => this.lifted(child, condition);
    const lifted = mapChildren(expression, inner);
    return "plan" in lifted ? substitute(lifted, inner) : lifted;
  }

  /** Call it once every expression is lifted. */
  plan(): Plan {
    const { keys, aggregates, sets } = this;
    // With no key, an aggregate is what makes the one row.
    if (keys.length + aggregates.length === 0) this.aggregateReference(resolveAggregate("count", [literal(1, INT)]));
    const output = sets ? [...this.output, this.groupingId] : this.output;
    return { kind: "aggregate", child: this.input.plan, keys, aggregates, groupingSets: sets, output };
  }

  private keyPosition(expression: Expression): number {
    return this.keys.findIndex((key) => sameExpression(key, expression));
  }

  private aggregateReference(aggregate: Expression & { kind: "aggregate" }): Expression {
    const key = fingerprint(aggregate);
    const alike = this.positions.get(key) ?? [];
    let position = alike.find((known) => sameExpression(this.aggregates[known], aggregate));
    if (position === undefined) {
      position = this.aggregates.push(aggregate) - 1;
      this.positions.set(key, [...alike, position]);
      this.output.push(newAttribute(this.context, aggregate));
    }
    return referenceTo(this.output[this.keys.length + position]);
  }

  private grouping(name: string, args: readonly Expression[]): Expression {
    if (this.sets === undefined) throw new AnalysisError(`${name} needs ROLLUP, CUBE or GROUPING SETS.`);
    const positions = args.map((arg) => this.keyPosition(arg));
    const id = referenceTo(this.groupingId);
    if (name === "grouping_id") {
      if (args.length === 0 || positions.join() === [...this.keys.keys()].join()) return id;
      throw new AnalysisError("grouping_id takes no arguments, or all the keys of the grouping in their order.");
    }
    if (args.length !== 1 || positions[0] < 0) throw new AnalysisError("grouping takes one key of the grouping.");
    const shifted = resolveCall("shiftright", [id, literal(this.keys.length - 1 - positions[0], INT)]);
    return castTo(resolveCall("&", [shifted, literal(1n, BIGINT)]), TINYINT);
  }
}
