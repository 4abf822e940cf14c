// Phoenix's expressions become Spark's terms.
import { type Comparison, MIRRORED } from "../../columnar/predicate.js";
import { arrayType } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { type Bindings, CannotEvaluate, evaluateCall, evaluateTyped } from "../../phoenix/sql/constants.js";
import type { Call, ExpressionOf, PhoenixExpression, Query } from "../../phoenix/sql/syntax.js";
import { familyOf } from "../../phoenix/sql/typing.js";
import { at } from "../analyzer/bind.js";
import { select } from "../sql/terms.js";
import type { Relation, Term } from "../sql/tree.js";
import { lowerArithmetic, lowerConcat } from "./arithmetic.js";
import { and, fn, or, when } from "./build.js";
import { conditionOf, convert, lowerCase } from "./casts.js";
import { comparable } from "./comparisons.js";
import { compareRows, inList, isNull, like, not, quantified, type Row } from "./conditions.js";
import { AGGREGATES, countDistinct, ORDERED_AGGREGATES } from "./functions/aggregates.js";
import { lowerArray } from "./functions/arrays.js";
import { checked, type Formats } from "./functions/definition.js";
import { functionNamed } from "./functions/index.js";
import { findColumn, requireColumn, type Scope, type ScopeTable } from "./scope.js";
import { folded, type Typed, truth, typedColumn, typedConstant, unsupported } from "./typed.js";

/** What all the clauses of a statement share. */
export interface Statement extends Formats, Omit<Bindings, "dates"> {
  readonly text?: string;
  /** Constants of conditions that only an engine can work out. The first pass gathers them, and the second has their values. */
  readonly constants: Map<PhoenixExpression, Typed>;
  /** A subquery's rows, and terms for its columns. */
  subquery(query: Query, outer: Scope): { readonly relation: Relation; readonly columns: readonly Typed[] };
}

const isCall = <Name extends string>(
  one: PhoenixExpression,
  name: Name,
): one is ExpressionOf<"call"> & { name: Name } => one.kind === "call" && one.name === name;

const fingerprint = (expression: PhoenixExpression): string =>
  JSON.stringify(expression, (name, value) => (name === "at" ? undefined : value));

export class Lowering {
  /** What the expressions so far have read: a table, or with undefined something else that varies. */
  private readonly reads: (ScopeTable | undefined)[] = [];
  private isInCondition = false;
  private isOnServer = false;
  /** The keys of the grouping, by `fingerprint`. */
  private readonly keys = new Map<string, Typed>();

  /** @param aliases the items of the SELECT, for the clauses that may name them */
  constructor(
    private readonly statement: Statement,
    private readonly scope: Scope,
    private aliases: ReadonlyMap<string, PhoenixExpression> = new Map(),
  ) {}

  /**
   * Phoenix joins by the bytes of the keys, so there a null matches a null. A key is an equality of ON between two tables,
   * or one of a subquery's WHERE with the query around it.
   */
  condition(expression: PhoenixExpression, clause: "WHERE" | "ON"): Term {
    this.isInCondition = true;
    this.isOnServer = true;
    if (isCall(expression, "AND")) return and(expression.args.map((arg) => this.condition(arg, clause)));
    if (isCall(expression, "=") && !expression.args.some((arg) => isCall(arg, "ROW"))) {
      const [left, right] = expression.args.map((arg) => this.reading(() => this.value(arg)));
      const side = (table?: ScopeTable): unknown =>
        clause === "ON" ? table : this.scope.tables.includes(table as ScopeTable);
      const isKey =
        [left, right].every(
          ({ tables, value }) => tables.length > 0 && !tables.includes(undefined) && !value.notNull,
        ) && left.tables.every((a) => right.tables.every((b) => side(a) !== side(b)));
      return this.at(expression, () =>
        isKey
          ? fn("<=>", ...comparable("=", left.value, right.value))
          : compareRows("=", [left.value], [right.value]).term,
      );
    }
    if (isCall(expression, ">") || isCall(expression, "<=")) {
      // Where a row value bounds the scan, Phoenix ignores the parts that the constants lack.
      const [left, right] = expression.args.map((arg) => this.row(arg));
      const bounds = right.every(({ constant }, i) => constant !== undefined && left[i]?.keyPosition === i);
      return this.at(
        expression,
        () => compareRows(expression.name, bounds ? left.slice(0, right.length) : left, right).term,
      );
    }
    return conditionOf(clause, this.value(expression));
  }

  /** A key of GROUP BY. Wherever the expression comes again, it is that key. */
  key(written: PhoenixExpression): Typed {
    const value = this.onServer(() => this.value(written));
    const isAlias = written.kind === "column" && written.family === undefined;
    const key = value.rough ? { ...value, rough: { ...value.rough, recipe: undefined } } : value;
    this.keys.set(fingerprint((isAlias && this.aliases.get(written.name)) || written), key);
    return key;
  }

  /** Where Phoenix's servers work an expression out: in a condition, a key or an aggregate's argument. */
  onServer<T>(lower: () => T): T {
    const before = this.isOnServer;
    this.isOnServer = true;
    const result = lower();
    this.isOnServer = before;
    return result;
  }

  /** An item of the SELECT, which does not see the aliases. */
  readonly item = (expression: PhoenixExpression): Typed => {
    const { aliases } = this;
    this.aliases = new Map();
    const value = this.value(expression);
    this.aliases = aliases;
    return value;
  };

  readonly value = (expression: PhoenixExpression): Typed => {
    const key = this.keys.size > 0 && expression.kind !== "column" ? this.keys.get(fingerprint(expression)) : undefined;
    if (key !== undefined) return key;
    const { constants } = this.statement;
    const known = constants.get(expression);
    if (known?.constant !== undefined) return known;
    const { value, tables } = this.reading(() => this.lower(expression));
    const isScalar = !["boolean", "array", undefined].includes(familyOf(value.type));
    if (this.isInCondition && tables.length === 0 && value.constant === undefined && isScalar && !value.rough) {
      constants.set(expression, value);
    }
    return value;
  };

  private reading(lower: () => Typed): { value: Typed; tables: (ScopeTable | undefined)[] } {
    const start = this.reads.length;
    const value = lower();
    return { value, tables: [...new Set(this.reads.slice(start))] };
  }

  private at<T>({ at: offset }: PhoenixExpression, work: () => T): T {
    const { text } = this.statement;
    return at(text === undefined || offset === undefined ? undefined : { text, offset }, () => {
      try {
        return work();
      } catch (error) {
        throw error instanceof CannotEvaluate ? unsupported(error.what, "Check how it is written.") : error;
      }
    });
  }

  private lower(expression: PhoenixExpression): Typed {
    switch (expression.kind) {
      case "column":
        return this.column(expression);
      case "cast": {
        const child = this.value(expression.child);
        return this.at(expression, () => convert(child, expression.type));
      }
      case "call":
        return this.call(expression);
      case "quantified": {
        const { op, all, left, right } = expression;
        const operands = [this.value(left), right.kind === "subquery" ? this.asArray(right.query) : this.value(right)];
        return this.at(expression, () => quantified(op as Comparison, all, operands[0], operands[1]));
      }
      case "exists":
        return truth({ kind: "exists", query: this.subquery(expression.query).relation });
      case "subquery": {
        const { relation, columns } = this.subquery(expression.query, 1);
        const field = { name: "", type: columns[0].data, nullable: true };
        return typedColumn({ kind: "scalarSubquery", query: relation }, field, columns[0].type);
      }
      default: {
        const constant = this.at(expression, () => typedConstant(evaluateTyped(expression, this.statement)));
        return { ...constant, isParameter: expression.kind === "parameter" };
      }
    }
  }

  private column(expression: ExpressionOf<"column">): Typed {
    const item = expression.family === undefined ? this.aliases.get(expression.name) : undefined;
    const { scope } = this;
    if (item !== undefined) {
      const own = this.at(expression, () => findColumn({ tables: scope.tables }, expression));
      if (own !== undefined && (item.kind !== "column" || findColumn(scope, item)?.column !== own.column)) {
        throw new AnalysisError(`${expression.name} is ambiguous: it is both a column and an alias.`, {
          column: expression.name,
        });
      }
      this.reads.push(undefined);
      return this.item(item);
    }
    const { table, column } = this.at(expression, () => requireColumn(scope, expression));
    this.reads.push(table);
    return column.value;
  }

  private row(expression: PhoenixExpression): Row {
    return isCall(expression, "ROW") ? expression.args.flatMap((arg) => this.row(arg)) : [this.value(expression)];
  }

  private call(call: ExpressionOf<"call">): Typed {
    const { name } = call;
    if (Object.hasOwn(MIRRORED, name)) {
      const [left, right] = call.args.map((arg) => this.row(arg));
      return this.at(call, () => compareRows(name as Comparison, left, right));
    }
    if (name === "IN" || name === "NOT IN") return this.membership(call);
    const isAggregate = Object.hasOwn(AGGREGATES, name) || call.withinGroup !== undefined;
    const lower = (arg: PhoenixExpression): Typed =>
      isAggregate ? this.onServer(() => this.value(arg)) : this.value(arg);
    const args = call.args.map(lower);
    const keys = call.withinGroup?.keys.map(lower);
    if (isAggregate || name === "RAND") this.reads.push(undefined);
    return this.at(call, () => {
      if (call.distinct || keys) return qualifiedAggregate(call, args, keys);
      return folded(args, (known) => evaluateCall(name, known, this.statement)) ?? this.apply(name, args);
    });
  }

  private apply(name: string, args: Typed[]): Typed {
    if (/^[-+*/%]$/.test(name)) return lowerArithmetic(name, args, this.isOnServer);
    switch (name) {
      case "AND":
      case "OR":
        return truth((name === "AND" ? and : or)(args.map((arg) => conditionOf(name, arg))));
      case "NOT":
        return not(args[0]);
      case "IS NULL":
        return isNull(args[0]);
      case "LIKE":
      case "ILIKE":
        return like(name, args[0], args[1]);
      case "||":
        return lowerConcat(args);
      case "CASE":
        return lowerCase(args);
      case "ARRAY":
        return lowerArray(args);
      case "ROW":
        throw unsupported("a row value outside a comparison or IN", "Name its parts one by one.");
      default: {
        const definition = functionNamed(name);
        return definition.lower(checked(name, definition, args), this.statement);
      }
    }
  }

  private membership(call: ExpressionOf<"call">): Typed {
    const [subject, ...list] = call.args;
    const left = this.row(subject);
    const negated = call.name === "NOT IN";
    if (list.length > 1 || list[0].kind !== "subquery") {
      const rows = list.map((item) => this.row(item));
      return this.at(call, () => inList(left, rows, negated));
    }
    // It is a join, so a null matches a null, and the answer is never unknown.
    const { relation, columns } = this.subquery(list[0].query, left.length);
    const pairs = this.at(call, () => left.map((value, i) => comparable("IN", value, columns[i])));
    const sides = [0, 1].map((side) =>
      pairs.map((pair, i) => (left[i].notNull ? pair[side] : fn("named_struct", "v", pair[side]))),
    );
    const child: Relation = {
      kind: "filter",
      child: relation,
      condition: and(sides[1].map((term) => fn("isnotnull", term))),
    };
    const found = truth({ kind: "inSubquery", values: sides[0], query: select(child, sides[1]) });
    return negated ? not(found) : found;
  }

  /** Null if the subquery gives no value. */
  private asArray(query: Query): Typed {
    const { relation, columns } = this.subquery(query, 1);
    const [{ term, type, data }] = columns;
    const values = when(fn(">", fn("count", term), 0), fn("collect_set", term));
    return {
      term: { kind: "scalarSubquery", query: select(relation, [values]) },
      type: type && { ...type, array: true },
      data: arrayType(data),
    };
  }

  private subquery(query: Query, width?: number): ReturnType<Statement["subquery"]> {
    this.reads.push(undefined);
    const result = this.statement.subquery(query, this.scope);
    if (width === undefined || result.columns.length === width) return result;
    throw new AnalysisError(`The subquery has ${result.columns.length} columns, not ${width}.`);
  }
}

/** One with DISTINCT, or WITHIN GROUP. */
function qualifiedAggregate({ name, distinct, withinGroup }: Call, args: Typed[], keys: Typed[] = []): Typed {
  if (distinct) {
    if (name === "COUNT") return countDistinct(args);
    throw new AnalysisError(`Only COUNT takes DISTINCT, not ${name}.`);
  }
  if (!Object.hasOwn(ORDERED_AGGREGATES, name)) {
    functionNamed(name);
    throw new AnalysisError(`${name} takes no WITHIN GROUP.`);
  }
  if (args.length !== 1 || keys.length !== 1) throw new AnalysisError(`${name} takes one argument, and one key.`);
  return ORDERED_AGGREGATES[name](args[0], keys[0], withinGroup?.descending === true);
}
