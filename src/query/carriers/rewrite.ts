// Rewrites a plan so that an engine meets only values that its own types hold. A value stays in its carrier for as long
// as it is only moved or compared, and what is computed stays out of one until it must meet such a value.
import { childTypes, type DataType, INT } from "../../columnar/types.js";
import { carrierType, holds, isCarrier, typeBeside } from "../../plan/carriers.js";
import type { AggregateCall, Attribute, Expression, WindowCall } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import {
  descendants,
  mapChildPlans,
  mapExpressions,
  mapOrder,
  measuresDistance,
  newId,
  referenceTo,
} from "../traverse.js";
import { callOperands, signatureOf, together } from "./calls.js";
import { castOperand } from "./casts.js";
import { constant, convert, native, type Operand } from "./convert.js";

type Test = (plan: Plan) => boolean;

export interface CarriedPlan {
  /** Its leaves give, and it gives, columns of `carrierType`. */
  readonly plan: Plan;
  /** What each of its leaves stands for. */
  readonly leaves: ReadonlyMap<Plan, Plan>;
}

/** `isLeaf` picks the parts whose rows the engine gets from outside, and `isNative` those of them that need no carriers. */
export function withCarriers(root: Plan, isLeaf: Test, isNative: Test = () => false): CarriedPlan {
  const rewriter = new Rewriter(isLeaf, isNative);
  const types = root.output.map(({ type }) => carrierType(type));
  return { plan: rewriter.converted(rewriter.plan(root), root.output, types), leaves: rewriter.leaves };
}

class Rewriter {
  readonly leaves = new Map<Plan, Plan>();
  /** The columns so far, with their new types. */
  private readonly columns = new Map<number, Attribute>();

  constructor(
    private readonly isLeaf: Test,
    private readonly isNative: Test,
  ) {}

  plan(plan: Plan): Plan {
    if (this.isLeaf(plan)) {
      const leaf = this.retyped(
        plan,
        plan.output.map(({ type }) => (this.isNative(plan) ? type : carrierType(type))),
      );
      this.leaves.set(leaf, plan);
      return leaf;
    }
    const node = mapExpressions(
      mapChildPlans(plan, (child) => this.plan(child)),
      this.expression,
    );
    const typesOf = (values: readonly { type: DataType }[]): DataType[] => values.map(({ type }) => type);
    switch (node.kind) {
      case "project":
        return this.retyped(node, typesOf(node.expressions));
      case "aggregate":
        return this.retyped(node, typesOf([...node.keys, ...node.aggregates]));
      case "generate": {
        const added = [...(node.position ? [INT] : []), ...childTypes(node.collection.type)];
        return this.retyped(node, [...typesOf(node.child.output), ...added]);
      }
      case "union":
      case "intersect":
      case "except": {
        const types = node.output.map(({ type }, i) =>
          typeBeside(type, [node.left.output[i].type, node.right.output[i].type]),
        );
        return this.retyped(
          mapChildPlans(node, (side) => this.converted(side, node.output, types)),
          types,
        );
      }
      case "scan":
      case "local":
      case "range":
      case "external":
      case "filter":
      case "join":
      case "deduplicate":
      case "sort":
      case "limit":
      case "sample":
      case "repartition":
      case "cache":
        return this.retyped(
          node,
          node.output.map(({ id, type }) => this.columns.get(id)?.type ?? type),
        );
    }
  }

  /** The rows of a rewritten plan, in these types. */
  converted(child: Plan, declared: readonly Attribute[], types: readonly DataType[]): Plan {
    const values = child.output.map(referenceTo);
    const expressions = declared.map(({ name, type }, i) =>
      convert({ value: values[i], declared: type, column: name }, types[i]),
    );
    if (expressions.every((one, i) => one === values[i])) return child;
    const output = child.output.map((column, i) => ({ ...column, id: newId(), type: expressions[i].type }));
    return { kind: "project", child, expressions, output };
  }

  private retyped(plan: Plan, types: readonly DataType[]): Plan {
    const output = plan.output.map((column, i) => ({ ...column, type: types[i] ?? column.type }));
    for (const column of output) this.columns.set(column.id, column);
    return { ...plan, output };
  }

  private readonly operand = (expression: Expression): Operand => {
    const value = this.expression(expression);
    const isCarried = ({ type }: { type: DataType }): boolean => holds(type, isCarrier);
    const read = isCarried(value) ? descendants(expression) : [];
    const columns = read.flatMap((one) => (one.kind === "attribute" && this.columns.get(one.id)) || []);
    return { value, declared: expression.type, column: columns.find(isCarried)?.name };
  };

  private readonly expression = (expression: Expression): Expression => {
    const { type, nullable } = expression;
    switch (expression.kind) {
      case "attribute":
        return { ...expression, type: this.columns.get(expression.id)?.type ?? type };
      case "literal":
        return constant(expression);
      case "cast":
        return castOperand(this.operand(expression.child), type, expression);
      case "call":
        return callOperands(expression.name, expression.args.map(this.operand), type);
      case "case": {
        const { branches, otherwise } = expression;
        const values = together(
          [...branches.map(({ value }) => value), ...(otherwise ? [otherwise] : [])].map(this.operand),
          type,
        );
        return {
          ...expression,
          branches: branches.map(({ when }, i) => ({ when: this.expression(when), value: values.args[i] })),
          otherwise: values.args.at(branches.length),
          type: values.type,
        };
      }
      case "aggregate":
        return { ...this.aggregate(expression, type), nullable };
      case "window":
        return { ...this.window(expression, type), nullable };
      case "exists":
        return { ...expression, plan: this.plan(expression.plan) };
      case "scalarSubquery": {
        const plan = this.plan(expression.plan);
        return { ...expression, plan, type: plan.output[0].type };
      }
      case "inSubquery": {
        const operands = expression.values.map(this.operand);
        const rows = this.plan(expression.plan);
        const types = operands.map(({ value, declared }, i) => typeBeside(declared, [value.type, rows.output[i].type]));
        const values = operands.map((one, i) => convert(one, types[i]));
        return { ...expression, values, plan: this.converted(rows, expression.plan.output, types) };
      }
    }
  };

  private aggregate(call: AggregateCall, type: DataType): AggregateCall & { type: DataType } {
    const filter = call.filter && this.expression(call.filter);
    return { ...call, ...signatureOf(call.name, call.args.map(this.operand), type), filter };
  }

  private window(window: WindowCall, type: DataType): WindowCall & { type: DataType } {
    const call = this.aggregate(window.call, type);
    const measures = measuresDistance(window.frame);
    const orderBy = mapOrder(window.orderBy, (key) => (measures ? native(this.operand(key)) : this.expression(key)));
    return { ...window, call, partitionBy: window.partitionBy.map(this.expression), orderBy, type: call.type };
  }
}
