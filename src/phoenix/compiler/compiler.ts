// Compiles Phoenix's expressions to the Writables that its servers evaluate. What we cannot compile is a CannotEvaluate.
import { utf8 } from "../../common/bytes.js";
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { columnName, lookUpColumn } from "../names.js";
import * as server from "../pushdown/expressions.js";
import { constantCast } from "../sql/constant-arithmetic.js";
import { type Bindings, CannotEvaluate, evaluateCall, evaluateTyped, type Known, refuse } from "../sql/constants.js";
import { defaultValue } from "../sql/defaults.js";
import type { Call, ColumnName, ExpressionOf, PhoenixExpression } from "../sql/syntax.js";
import * as types from "../sql/typing.js";
import { fullName, type PhoenixTable, type PhoenixType } from "../table.js";
import { typeSql } from "../types/types.js";
import {
  type Compiled,
  coerced,
  constant,
  constantAs,
  isNullConstant,
  mismatch,
  nullOf,
  orElse,
  scaleOf,
  truth,
  typeOfEither,
} from "./compiled.js";
import { compileCall } from "./functions.js";

const { BOOLEAN, familyOf } = types;

/**
 * An index's `key` must be the very tree that the driver sends, since its shape decides the key's bytes. Its `where`
 * must pick the driver's rows. An `update` must only be right, and is refused where a server would cut a value.
 */
export type Purpose = "key" | "where" | "update";

const CONNECTIVES = ["AND", "OR", "IN", "NOT IN"];

export class Compiler {
  /** The positions of the columns that what it has compiled reads. */
  readonly columns = new Set<number>();

  constructor(
    private readonly table: PhoenixTable,
    private readonly purpose: Purpose,
    private readonly bindings: Bindings = {},
  ) {}

  compile(expression: PhoenixExpression): Compiled {
    if (expression.kind === "column") return this.column(this.find(expression));
    if (expression.kind === "cast") return this.cast(expression);
    return expression.kind === "call" ? this.call(expression) : constant(evaluateTyped(expression, this.bindings));
  }

  /**
   * True where the condition is `wanted`, and otherwise false, but never null: Phoenix's AND and OR would remember a
   * null for the rest of the batch, and a partial index fails on one.
   */
  holds(condition: PhoenixExpression, wanted = true): Compiled {
    if (condition.kind === "call" && condition.name === "NOT") return this.holds(condition.args[0], !wanted);
    if (condition.kind !== "call" || !CONNECTIVES.includes(condition.name)) {
      const test = this.test(condition);
      return orElse(wanted ? test : this.negation(test), truth(false));
    }
    const { name, args } = condition;
    if (name === "NOT IN") return this.holds({ ...condition, name: "IN" }, !wanted);
    if (name === "IN") {
      if (args.slice(1).some((item) => isNullConstant(this.compile(item)))) refuse("a null in an IN list");
      const equalities = args.slice(1).map((item): Call => ({ kind: "call", name: "=", args: [args[0], item] }));
      return this.holds({ kind: "call", name: "OR", args: equalities }, wanted);
    }
    const children = args.map((arg) => this.holds(arg, wanted).write);
    return {
      write: server.call((name === "AND") === wanted ? "and" : "or", ...children),
      type: BOOLEAN,
      nullable: false,
    };
  }

  /** A CASE whose values are compiled by `value`. */
  choice({ args }: Call, value = (arg: PhoenixExpression) => this.compile(arg)): Compiled {
    const isTest = (i: number): boolean => i % 2 === 0 && i < args.length - 1;
    const tests = args
      .filter((_, i) => isTest(i))
      .map((arg) => (this.purpose === "key" ? this.test(arg) : this.holds(arg)));
    const values = args.filter((_, i) => !isTest(i)).map((arg) => value(arg));
    let common = types.commonType(values.map(({ type }) => type));
    if (!common) throw mismatch("CASE", values);
    if (values.every(({ type }) => type === undefined || type.name === values[0].type?.name))
      common = values[0].type ?? common;
    else if (!common.array && familyOf(common) === "text") common = types.VARCHAR;
    // An index's key would have the width of the type that Phoenix picks.
    else if (this.purpose === "key" && values.some(({ type }) => type?.name.startsWith("UNSIGNED")))
      refuse("this CASE");
    if (values.some(({ type }) => type === undefined) && types.isNumeric(common)) common = types.DECIMAL;
    return cases(tests, values, typeOfEither(common, values));
  }

  find({ family, name }: ColumnName): number {
    const { table } = this;
    const position =
      lookUpColumn(table, family, name) ??
      (family === table.tableName ? lookUpColumn(table, undefined, name) : undefined);
    if (position !== undefined) return position;
    const column = family === undefined ? name : `${family}.${name}`;
    const hint = didYouMean(
      column,
      table.columns.map((each) => columnName(table, each)),
    );
    throw new AnalysisError(`Table ${fullName(table)} has no column ${column}.${hint}`, {
      table: fullName(table),
      column,
    });
  }

  private column(position: number): Compiled {
    const { table } = this;
    const column = table.columns[position];
    const { cell, descending, type: declared } = column;
    if (cell === undefined && !server.isReadableOnServer(table, position)) refuse(`the key column ${column.name}`);
    this.columns.add(position);
    const write = server.column(table, position, declared, descending, column.nullable);
    const type = declared.name === "DECIMAL" && declared.maxLength ? { scale: 0, ...declared } : declared;
    // Phoenix takes a cell with a DEFAULT for never null, though a null can be stored in it.
    const nullable = column.nullable && (this.purpose === "update" || !cell || defaultValue(column) === null);
    return { write: descending && this.purpose !== "key" ? server.coerce(write, type) : write, type, nullable };
  }

  private cast({ child, type }: ExpressionOf<"cast">): Compiled {
    const value = this.compile(child);
    if (value.known) return constant(constantCast(value.known, type));
    const from = value.type as PhoenixType;
    const isRounded =
      familyOf(type) === "whole" ? familyOf(from) !== "whole" : types.isTimestamp(from) && !types.isTimestamp(type);
    const isSized = type.name === "CHAR" || type.name === "BINARY";
    if (!types.commonType([from, type]) || type.array || isRounded || isSized) {
      refuse(`a CAST of ${typeSql(from)} to ${typeSql(type)}`);
    }
    // A cast also makes a descending key ascend.
    const write = server.coerce(value.write, type, from.maxLength);
    return { write, type: typeOfEither(type, [value]), nullable: value.nullable };
  }

  private call(expression: Call): Compiled {
    const { name } = expression;
    if (expression.distinct || expression.withinGroup) refuse(name);
    if (name === "CASE") return this.choice(expression);
    if (name === "NOT") return this.negation(this.test(expression.args[0]));
    if (CONNECTIVES.includes(name)) {
      if (this.purpose === "key") refuse(name);
      return cases([this.holds(expression), this.holds(expression, false)], [truth(true), truth(false)], BOOLEAN);
    }
    const args = expression.args.map((arg) => this.compile(arg));
    if (server.isComparison(name)) return this.comparison(args[0], name, args[1]);
    if (name === "LIKE") return like(args[0], args[1]);
    if (name === "IS NULL") {
      if (args[0].known || (this.purpose !== "update" && !args[0].nullable)) return truth(isNullConstant(args[0]));
      return { write: server.isNull(args[0].write, true), type: BOOLEAN, nullable: false };
    }
    const result = this.folded(name, args) ?? compileCall(name, args);
    const families = args.map(({ type }) => familyOf(type));
    if (
      this.purpose === "update" &&
      /^[+*/]$/.test(name) &&
      familyOf(result.type) === "whole" &&
      families.includes("floating")
    ) {
      refuse(`${name} with a whole number before a floating one, which Phoenix would cut,`);
    }
    // The driver cuts such a quotient where it keeps an immutable table's index, and a server does not.
    if (this.purpose === "key" && name === "/" && !result.known && familyOf(result.type) === "decimal")
      refuse("dividing decimals");
    return result;
  }

  private folded(name: string, args: readonly Compiled[]): Compiled | undefined {
    if (!args.every(({ known }) => known)) return undefined;
    try {
      return constant(
        evaluateCall(
          name,
          args.map(({ known }) => known as Known),
          this.bindings,
        ),
      );
    } catch (error) {
      if (error instanceof CannotEvaluate) return undefined;
      throw error;
    }
  }

  private test(condition: PhoenixExpression): Compiled {
    const test = this.compile(condition);
    if (test.type !== undefined && familyOf(test.type) !== "boolean") throw mismatch("a condition", [test]);
    return coerced(test, BOOLEAN);
  }

  private negation(test: Compiled): Compiled {
    if (test.known) return isNullConstant(test) ? test : truth(!test.known.value);
    return { ...test, write: server.not(test.write) };
  }

  private comparison(left: Compiled, op: server.ServerComparison, given: Compiled): Compiled {
    if (isNullConstant(left) || isNullConstant(given)) return nullOf(BOOLEAN);
    const type = left.type as PhoenixType;
    const fitted =
      given.known && constantAs(given.known, type.name === "DECIMAL" && !type.array ? types.DECIMAL : type);
    const right = fitted ?? given;
    if (!types.commonType([type, right.type])) throw mismatch(op, [left, given]);
    // Phoenix bends a constant that the other side cannot hold, or makes the test true or false even for a null.
    const isBent = given.known && (!fitted || (type.name.endsWith("FLOAT") && scaleOf(given.type) > 0));
    if (isBent && this.purpose !== "update") refuse(`comparing ${typeSql(type)} with this constant`);
    return {
      write: server.compare(left.write, op, right.write),
      type: BOOLEAN,
      nullable: left.nullable || right.nullable,
    };
  }
}

/** There is one more value than tests if it has an ELSE. */
function cases(tests: readonly Compiled[], values: readonly Compiled[], type: PhoenixType): Compiled {
  const children = values.flatMap((value, i) => [coerced(value, type), tests[i] ?? []].flat());
  const nullable = tests.length === values.length || children.some((child) => child.nullable);
  return {
    write: server.choose(
      children.map(({ write }) => write),
      type,
    ),
    type,
    nullable,
  };
}

function like(value: Compiled, pattern: Compiled): Compiled {
  const text = pattern.known?.value;
  // Phoenix turns other patterns into comparisons, and matches a CHAR with its padding.
  const isPlain = typeof text === "string" && /[%_]/.test(text) && /[^%]/.test(text) && !text.includes("\\");
  if (!isPlain || value.type?.name !== "VARCHAR" || value.type.array) refuse("this LIKE");
  const kind = server.literal(utf8("CASE_SENSITIVE"), types.scalar("CHAR"));
  return {
    write: server.call("like", value.write, pattern.write, kind),
    type: BOOLEAN,
    nullable: value.nullable,
  };
}
