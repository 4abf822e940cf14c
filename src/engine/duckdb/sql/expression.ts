import { type DataType, isIntegral } from "../../../columnar/types.js";
import { LimitError } from "../../../common/errors.js";
import { MAX_REPEATED_TERMS } from "../../../common/limits.js";
import { castMayGiveNull } from "../../../functions/coercion.js";
import type { CallScalar } from "../../../functions/definition.js";
import {
  columnName,
  fill,
  groupingKey,
  isVolatile,
  sortKey,
  sqlLiteral,
  typed,
} from "../../../functions/duckdb-text.js";
import { aggregateFunction, constantOf, scalarFunction } from "../../../functions/index.js";
import type { AggregateCall, Expression, SortOrder, WindowCall } from "../../../plan/expression.js";
import type { Plan } from "../../../plan/plan.js";
import { measuresDistance, operandsOf, sizeOf } from "../../../query/traverse.js";
import { castSql } from "./casts.js";
import { withSizeCheck } from "./sizes.js";

/** What an expression needs from the query around it. */
export interface Scope {
  readonly scalar: CallScalar;
  subquery(plan: Plan): string;
}

/** SQL of exactly the expression's type, that can stand anywhere without more brackets. */
export function expressionSql(expression: Expression, scope: Scope): string {
  const sql = (child: Expression): string => expressionSql(child, scope);
  const { type } = expression;
  switch (expression.kind) {
    case "attribute":
      return columnName(expression.id);
    case "literal":
      return sqlLiteral(expression.value, type);
    case "cast":
      return castSql(sql(expression.child), expression.child.type, type, expression.orNull, scope.scalar);
    case "call":
      return callSql(expression, scope);
    case "case": {
      const branches = expression.branches.map(({ when, value }) => `WHEN ${sql(when)} THEN ${sql(value)}`);
      return `CASE ${branches.join(" ")} ELSE ${expression.otherwise ? sql(expression.otherwise) : "NULL"} END`;
    }
    case "aggregate":
      return aggregateSql(expression, type, "", scope);
    case "window":
      return aggregateSql(expression.call, type, overSql(expression, scope), scope);
    case "scalarSubquery":
      return `(${scope.subquery(expression.plan)})`;
    case "exists":
      return `(EXISTS (${scope.subquery(expression.plan)}))`;
    case "inSubquery": {
      const values = expression.values.map(sql);
      const rows = scope.subquery(expression.plan);
      if (values.length === 1) return `(${values[0]} IN (${rows}))`;
      // DuckDB's IN over several columns is null for any null, even beside a column that differs.
      const equal = values.map((value, i) => `${value} = m${i}`).join(" AND ");
      const matching = `SELECT 1 FROM (${rows}) candidates(${values.map((_, i) => `m${i}`).join(", ")}) WHERE (${equal})`;
      return `CASE WHEN EXISTS (${matching}) THEN true WHEN NOT EXISTS (${matching} IS NULL) THEN false END`;
    }
  }
}

function callSql(call: Expression & { kind: "call" }, scope: Scope): string {
  const { name, args, type } = call;
  if (name === "and" || name === "or") return logicalSql(name, operandsOf(name, call), scope);
  if (name === "transform") {
    const [array, element, body] = args.map((arg) => expressionSql(arg, scope));
    return `list_transform(${array}, lambda ${element}: ${body})`;
  }
  const slots = args.map((_, i) => `$${i}`);
  const types = args.map((arg) => arg.type);
  const scalar = (): string => scope.scalar(name, slots, types, type);
  const translator = scalarFunction(name).duckdb ?? scalar;
  const constants = args.map(constantOf);
  const template =
    typeof translator === "string" ? translator : translator({ name, type, slots, types, constants, scalar });
  const sql = fill(
    withSizeCheck(template, name, types, scope.scalar),
    args.map((arg) => expressionSql(arg, scope)),
  );
  return type.kind === "boolean" && template !== "NULL" ? `(${sql})` : typed(sql, type);
}

export function mayFail(expression: Expression): boolean {
  if (expression.kind === "call") return !scalarFunction(expression.name).neverFails || expression.args.some(mayFail);
  if (expression.kind !== "cast") return expression.kind === "case";
  const { child, type } = expression;
  return castMayGiveNull(child.type, type) || (isIntegral(type) && type.kind !== "bigint") || mayFail(child);
}

/** Spark stops at the operand that decides, so `b <> 0 AND a / b > 1` is safe. DuckDB does so only in a CASE. */
export function logicalSql(operator: "and" | "or", operands: readonly Expression[], scope: Scope): string {
  const parts = operands.map((operand) => expressionSql(operand, scope));
  const whole = `(${parts.join(operator === "and" ? " AND " : " OR ")})`;
  const guards = parts.slice(0, Math.max(operands.findLastIndex(mayFail), 0)).filter((part) => !isVolatile(part));
  if (guards.length === 0) return whole;
  checkGuards(guards, operands);
  const decided = guards.map((part) => (operator === "and" ? `WHEN NOT ${part} THEN false` : `WHEN ${part} THEN true`));
  return `CASE ${decided.join(" ")} ELSE ${whole} END`;
}

/** A guard is written twice, so guards within guards double the text at each level. */
function checkGuards(guards: readonly string[], operands: readonly Expression[]): void {
  const written = guards.reduce((sum, guard) => sum + guard.split(" WHEN ").length, 0);
  if (written <= MAX_REPEATED_TERMS + 8 * operands.reduce((sum, operand) => sum + sizeOf(operand), 0)) return;
  throw new LimitError(
    "A condition nests AND and OR too deeply around parts that may fail. Compute a part of it in a step of its own.",
  );
}

function aggregateSql(call: AggregateCall, type: DataType, over: string, scope: Scope): string {
  const filter = call.filter && expressionSql(call.filter, scope);
  // An argument must not fail on a row that the filter leaves out.
  const guarded = (arg: Expression, sql: string): string =>
    filter && mayFail(arg) ? `CASE WHEN ${filter} THEN ${sql} END` : sql;
  const sql = aggregateFunction(call.name).duckdb({
    name: call.name,
    type,
    args: call.args.map((arg) => guarded(arg, expressionSql(arg, scope))),
    types: call.args.map((arg) => arg.type),
    distinct: call.distinct,
    ignoreNulls: call.ignoreNulls,
    windowed: over !== "",
    scalar: scope.scalar,
    apply(name, args, { where, distinct } = {}) {
      const conditions = [filter, where].filter((condition) => condition !== undefined);
      const quantifier = distinct || call.distinct ? "DISTINCT " : "";
      return restrictedSql(name, quantifier, args, conditions.join(" AND "), over);
    },
  });
  return typed(sql, type);
}

const SKIP_NULLS = /^(count|sum|avg|min|max|mode|listagg|bool_\w+|bit_\w+|covar_\w+|quantile_\w+)$/;

/** DuckDB's FILTERs take memory by the square of their number, so a row is left out by a null wherever that works. */
function restrictedSql(name: string, quantifier: string, args: readonly string[], kept: string, over: string): string {
  const call = (callee: string, first: string): string =>
    `${callee}(${quantifier}${[first, ...args.slice(1)].join(", ")})`;
  const [first = ""] = args;
  if (kept === "") return call(name, first) + over;
  if (SKIP_NULLS.test(name)) return call(name, `CASE WHEN ${kept} THEN ${first} END`) + over;
  if (name === "first" && over === "") return `${call("any_value", `CASE WHEN ${kept} THEN [${first}] END`)}[1]`;
  return `${call(name, first)} FILTER (WHERE ${kept})${over}`;
}

/** DuckDB rebuilds a sorted column from its key, which would turn -0.0 into 0.0. So the key is a copy. */
const keySql = (key: Expression, scope: Scope): string => groupingKey(expressionSql(key, scope), key.type);

const directionSql = ({ descending, nullsFirst }: SortOrder): string =>
  `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;

export function orderSql(order: readonly SortOrder[], scope: Scope): string {
  const keys = order.map((by) => `${sortKey(keySql(by.expression, scope), by.expression.type)} ${directionSql(by)}`);
  return keys.length > 0 ? ` ORDER BY ${keys.join(", ")}` : "";
}

function overSql({ partitionBy, orderBy, frame }: WindowCall, scope: Scope): string {
  const keys = partitionBy.map((key) => keySql(key, scope));
  const partition = keys.length > 0 ? `PARTITION BY ${keys.join(", ")}` : "";
  if (frame === undefined) return ` OVER (${partition}${orderSql(orderBy, scope)})`;
  const key = measuresDistance(frame) ? orderBy[0].expression : undefined;
  const bound = (offset: number): string => {
    if (offset === 0) return "CURRENT ROW";
    const size = Math.abs(offset);
    const distance = !Number.isFinite(size) ? "UNBOUNDED" : key?.type.kind === "date" ? `to_days(${size})` : size;
    return `${distance} ${offset < 0 ? "PRECEDING" : "FOLLOWING"}`;
  };
  // Wider, so that the frame of a value near the end of its type does not overflow.
  const order =
    key && isIntegral(key.type)
      ? ` ORDER BY CAST(${expressionSql(key, scope)} AS HUGEINT) ${directionSql(orderBy[0])}`
      : orderSql(orderBy, scope);
  return ` OVER (${partition}${order} ${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)})`;
}
