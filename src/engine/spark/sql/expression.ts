import { MILLIS_PER_DAY } from "../../../columnar/calendar.js";
import type { DataType } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";
import { UnsupportedError } from "../../../common/errors.js";
import { definitionOf, scalarFunction } from "../../../functions/index.js";
import type {
  AggregateCall,
  Attribute,
  Expression,
  SortOrder,
  WindowCall,
  WindowFrame,
} from "../../../plan/expression.js";
import type { Plan } from "../../../plan/plan.js";
import { measuresDistance } from "../../../query/traverse.js";
import { castTerm } from "./cast.js";
import { callSql } from "./functions.js";
import { literalSql } from "./text.js";
import { anyTimeOfDay, convert, sparkType, type TypedSql, withTimeOfDay } from "./typed-sql.js";

export function columnName({ id }: Pick<Attribute, "id">): string {
  return `c${id}`;
}

/** Prints expressions. A date keeps its time of day for as long as it is only moved or compared. */
export class ExpressionPrinter {
  constructor(
    private readonly attributes: ReadonlyMap<number, Attribute>,
    private readonly query: (plan: Plan) => string,
  ) {}

  /** The expression as a value of `type`. */
  as(expression: Expression, type: DataType): string {
    if (expression.kind === "literal" && expression.type.kind === type.kind) {
      if (isExact(expression.value, type)) return literalSql(expression.value, type);
    }
    return convert(this.term(expression), type);
  }

  sortOrder({ expression, descending, nullsFirst }: SortOrder, keepsTime = true): string {
    const key = keepsTime ? this.term(expression).sql : this.native(expression);
    return `${key} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
  }

  term(expression: Expression): TypedSql {
    const { type } = expression;
    switch (expression.kind) {
      case "attribute": {
        const attribute = this.attributes.get(expression.id);
        return { sql: columnName(expression), type: attribute?.type ?? type, column: attribute?.name };
      }
      case "literal": {
        const exact = isExact(expression.value, sparkType(type));
        const literalType = exact ? sparkType(type) : type.kind === "date" ? { ...type, timeOfDay: true } : type;
        return { sql: literalSql(expression.value, literalType), type: literalType };
      }
      case "cast":
        return castTerm(this.term(expression.child), type, expression.orNull);
      case "call":
        if (expression.name === "transform") {
          const [array, element, body] = expression.args.map((arg) => this.as(arg, arg.type));
          return { sql: `transform(${array}, ${element} -> ${body})`, type };
        }
        return this.call(expression.name, expression.args, type, (args) => callSql(expression, args));
      case "case": {
        const { branches, otherwise } = expression;
        const { sql, timeOfDay } = this.together([
          ...branches.map((branch) => branch.value),
          ...(otherwise ? [otherwise] : []),
        ]);
        const arms = branches.map((branch, i) => `WHEN ${this.native(branch.when)} THEN ${sql[i]}`);
        return {
          sql: `CASE ${arms.join(" ")}${otherwise ? ` ELSE ${sql.at(-1)}` : ""} END`,
          type: withTimeOfDay(type, timeOfDay),
        };
      }
      case "aggregate":
        return this.aggregate(expression, type, "");
      case "window":
        return this.aggregate(expression.call, type, ` OVER (${this.window(expression)})`);
      case "scalarSubquery":
        return { sql: `(${this.query(expression.plan)})`, type: expression.plan.output[0].type };
      case "exists":
        return { sql: `EXISTS (${this.query(expression.plan)})`, type };
      case "inSubquery": {
        const { values, plan } = expression;
        const query = this.query(plan);
        const pairs = plan.output.map((column, i) => this.together([values[i], { ...column, kind: "attribute" }]).sql);
        const [left, right] = [0, 1].map((side) => pairs.map((pair) => pair[side]).join(", "));
        return { sql: `((${left}) IN (SELECT ${right} FROM (${query})))`, type };
      }
    }
  }

  private native(expression: Expression): string {
    return this.as(expression, sparkType(expression.type));
  }

  /** The expressions with dates that agree. */
  private together(expressions: readonly Expression[]) {
    const terms = expressions.map((expression) => this.term(expression));
    const timeOfDay = anyTimeOfDay(terms.map((term) => term.type));
    const sql = terms.map((term, i) => {
      const type = withTimeOfDay(term.type, timeOfDay);
      return expressions[i].kind === "literal" ? this.as(expressions[i], type) : convert(term, type);
    });
    return { sql, timeOfDay };
  }

  private call(name: string, args: readonly Expression[], type: DataType, print: (args: string[]) => string): TypedSql {
    if (definitionOf(name).carries === "values") {
      const { sql, timeOfDay } = this.together(args);
      return { sql: print(sql), type: withTimeOfDay(type, timeOfDay) };
    }
    const { shiftsDate, ignoresTimeOfDay } = scalarFunction(name);
    if (shiftsDate && type.kind === "date" && type.timeOfDay) {
      return { sql: `timestampadd(${shiftsDate}(${this.native(args[1])}), ${this.as(args[0], type)})`, type };
    }
    const sql = args.map((arg) => {
      const truncate = arg.type.kind === "date" && ignoresTimeOfDay;
      return truncate ? convert(this.term(arg), sparkType(arg.type), true) : this.native(arg);
    });
    return { sql: print(sql), type: sparkType(type) };
  }

  private aggregate(call: AggregateCall, type: DataType, over: string): TypedSql {
    if (!/^\w+$/.test(call.name)) throw new UnsupportedError(`Spark has no function ${call.name}.`);
    const nulls = call.ignoreNulls ? " IGNORE NULLS" : "";
    const filter = call.filter ? ` FILTER (WHERE ${this.native(call.filter)})` : "";
    const print = (args: string[]): string =>
      `${call.name}(${call.distinct ? "DISTINCT " : ""}${args.join(", ")})${filter}${nulls}${over}`;
    return this.call(call.name, call.args, type, print);
  }

  private window({ partitionBy, orderBy, frame }: WindowCall): string {
    const byValue = measuresDistance(frame);
    const clauses = [];
    if (partitionBy.length > 0) clauses.push(`PARTITION BY ${partitionBy.map((key) => this.term(key).sql).join(", ")}`);
    if (orderBy.length > 0) clauses.push(`ORDER BY ${orderBy.map((key) => this.sortOrder(key, !byValue)).join(", ")}`);
    if (frame) clauses.push(frameSql(frame));
    return clauses.join(" ");
  }
}

function frameSql({ unit, start, end }: WindowFrame): string {
  const bound = (offset: number): string => {
    if (offset === 0) return "CURRENT ROW";
    return `${Number.isFinite(offset) ? Math.abs(offset) : "UNBOUNDED"} ${offset < 0 ? "PRECEDING" : "FOLLOWING"}`;
  };
  return `${unit.toUpperCase()} BETWEEN ${bound(start)} AND ${bound(end)}`;
}

/** Whether a value can be written as a `type` as it stands. */
function isExact(value: Value, type: DataType): boolean {
  if (value === null) return true;
  switch (type.kind) {
    case "date":
      return type.timeOfDay === true || (value as Date).getTime() % MILLIS_PER_DAY === 0;
    case "array":
    case "map":
    case "struct":
      return false;
    default:
      return true;
  }
}
