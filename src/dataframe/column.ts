import { inspect } from "node:util";
import { describeValue } from "../columnar/coerce.js";
import { AnalysisError } from "../common/errors.js";
import { columnName } from "../engine/analyzer/naming.js";
import { parseDataType } from "../engine/sql/parse-type.js";
import { call, cast, columnTerm, literal } from "../engine/sql/terms.js";
import type { Term } from "../engine/sql/tree.js";
import { Window, type WindowSpec } from "./window.js";

/** A JavaScript value that stands for a literal. */
export type Literal =
  null | boolean | number | bigint | string | Date | Uint8Array | readonly Literal[] | ReadonlyMap<Literal, Literal>;

/** A column, or its name. */
export type ColumnOrName = Column | string;

/** A column, or a value. Here a string is text, not a name. */
export type Operand = Column | Literal;

/** An expression over a DataFrame's columns, with the methods of Spark's Java API. */
export class Column {
  /** @internal */
  readonly term: Term;

  /** @internal */
  constructor(term: Term) {
    this.term = term;
  }

  equalTo(other: Operand): Column {
    return this.apply("=", other);
  }

  notEqual(other: Operand): Column {
    return this.equalTo(other).not();
  }

  /** Equality under which null equals null: SQL's `<=>`. */
  eqNullSafe(other: Operand): Column {
    return this.apply("<=>", other);
  }

  gt(other: Operand): Column {
    return this.apply(">", other);
  }

  geq(other: Operand): Column {
    return this.apply(">=", other);
  }

  lt(other: Operand): Column {
    return this.apply("<", other);
  }

  leq(other: Operand): Column {
    return this.apply("<=", other);
  }

  /** Both bounds are included. */
  between(lower: Operand, upper: Operand): Column {
    return this.geq(lower).and(this.leq(upper));
  }

  /** Takes the values, or one array or Set of them. */
  isin(...values: readonly (Operand | Iterable<Operand>)[]): Column {
    const [first] = values;
    const list = values.length === 1 && (Array.isArray(first) || first instanceof Set) ? [...first] : values;
    return new Column({ kind: "call", name: "in", args: [this.term, ...list.map(toTerm)] });
  }

  isInCollection(values: Iterable<Operand>): Column {
    return this.isin([...values]);
  }

  isNull(): Column {
    return this.apply("isnull");
  }

  isNotNull(): Column {
    return this.apply("isnotnull");
  }

  isNaN(): Column {
    return this.apply("isnan");
  }

  and(other: Operand): Column {
    return this.apply("and", other);
  }

  or(other: Operand): Column {
    return this.apply("or", other);
  }

  not(): Column {
    return this.apply("not");
  }

  plus(other: Operand): Column {
    return this.apply("+", other);
  }

  minus(other: Operand): Column {
    return this.apply("-", other);
  }

  multiply(other: Operand): Column {
    return this.apply("*", other);
  }

  divide(other: Operand): Column {
    return this.apply("/", other);
  }

  mod(other: Operand): Column {
    return this.apply("%", other);
  }

  bitwiseAND(other: Operand): Column {
    return this.apply("&", other);
  }

  bitwiseOR(other: Operand): Column {
    return this.apply("|", other);
  }

  bitwiseXOR(other: Operand): Column {
    return this.apply("^", other);
  }

  /** `%` is any text, and `_` any character. A backslash escapes them. */
  like(pattern: ColumnOrName): Column {
    return this.apply("like", pattern);
  }

  ilike(pattern: ColumnOrName): Column {
    return this.apply("ilike", pattern);
  }

  rlike(pattern: ColumnOrName): Column {
    return this.apply("rlike", pattern);
  }

  contains(text: Operand): Column {
    return this.apply("contains", text);
  }

  startsWith(text: Operand): Column {
    return this.apply("startswith", text);
  }

  endsWith(text: Operand): Column {
    return this.apply("endswith", text);
  }

  /** The first character is at 1. */
  substr(start: Column | number, length: Column | number): Column {
    return this.apply("substr", start, length);
  }

  /** An array's element, from 0, or a map's value. */
  getItem(key: Operand): Column {
    return new Column({ kind: "item", child: this.term, key: toTerm(key) });
  }

  getField(name: string): Column {
    return this.getItem(name);
  }

  /** The type is named as in SQL: `int`, `decimal(11,4)`, `array<string>`. A value that does not fit is an error. */
  cast(type: string): Column {
    return new Column(cast(this.term, parseDataType(type)));
  }

  /** As `cast`, with null for a value that does not fit. */
  try_cast(type: string): Column {
    return new Column(cast(this.term, parseDataType(type), true));
  }

  /** A generator, such as `posexplode`, takes a name for each of its columns. */
  as(name: string | readonly string[], ...more: readonly string[]): Column {
    return new Column({ kind: "alias", child: this.term, names: [name, more].flat() });
  }

  alias(name: string | readonly string[], ...more: readonly string[]): Column {
    return this.as(name, ...more);
  }

  name(name: string): Column {
    return this.as(name);
  }

  asc(): Column {
    return this.ordered(false, true);
  }

  asc_nulls_first(): Column {
    return this.ordered(false, true);
  }

  asc_nulls_last(): Column {
    return this.ordered(false, false);
  }

  desc(): Column {
    return this.ordered(true, false);
  }

  desc_nulls_first(): Column {
    return this.ordered(true, true);
  }

  desc_nulls_last(): Column {
    return this.ordered(true, false);
  }

  /** Adds a branch to what `when` began. */
  when(condition: Column, value: Operand): Column {
    const open = this.openCase("when");
    return new Column({ ...open, branches: [...open.branches, { when: toTerm(condition), value: toTerm(value) }] });
  }

  otherwise(value: Operand): Column {
    return new Column({ ...this.openCase("otherwise"), otherwise: toTerm(value) });
  }

  over(window: WindowSpec = Window.partitionBy()): Column {
    return new Column({ kind: "window", call: this.term, spec: window.definition });
  }

  toString(): string {
    return columnName(this.term, new Map());
  }

  /** @internal The term of `df.col` holds its table's options, which may hold a password. */
  [inspect.custom](): string {
    return `Column<${this}>`;
  }

  /** JavaScript's own operators would quietly compare the text of two columns. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new TypeError("JavaScript's operators do not work on a Column. Use its methods: gt, lt, plus and so on.");
  }

  private apply(name: string, ...others: readonly Operand[]): Column {
    return new Column(call(name, this.term, ...others.map(toTerm)));
  }

  private ordered(descending: boolean, nullsFirst: boolean): Column {
    const child = this.term.kind === "order" ? this.term.child : this.term;
    return new Column({ kind: "order", child, descending, nullsFirst });
  }

  private openCase(method: string): Term & { kind: "case" } {
    if (this.term.kind === "case" && this.term.otherwise === undefined) return this.term;
    throw new AnalysisError(`${method}() can follow only when(), and not otherwise().`);
  }
}

/** @internal A string is a literal. */
export function toTerm(value: unknown): Term {
  return value instanceof Column ? value.term : literal(value);
}

/** Columns or names, one by one or in arrays. */
export type Columns = readonly (ColumnOrName | readonly ColumnOrName[])[];

/** @internal A string is a name. */
export function toColumnTerms(columns: Columns): Term[] {
  return columns.flat().map((column) => {
    if (column instanceof Column) return column.term;
    if (typeof column === "string") return columnTerm(column);
    throw new TypeError(`A Column or a name is wanted, not ${describeValue(column)}. For a value, use lit().`);
  });
}
