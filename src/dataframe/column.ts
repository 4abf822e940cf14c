import { inspect } from "node:util";
import { describeValue } from "../columnar/coerce.js";
import { AnalysisError } from "../common/errors.js";
import { withinStack } from "../common/limits.js";
import { columnName } from "../query/analyzer/naming.js";
import { parseDataType } from "../query/sql/parse-type.js";
import { call, cast, columnTerm, literal } from "../query/sql/terms.js";
import type { Term } from "../query/sql/tree.js";
import type { CastValue, UsedBy } from "./row-types.js";
import { Window, type WindowSpec } from "./window.js";

/** A JavaScript value that stands for a literal. */
export type Literal =
  null | boolean | number | bigint | string | Date | Uint8Array | readonly Literal[] | ReadonlyMap<Literal, Literal>;

/** A column, or its name. */
export type ColumnOrName = Column | string;

/** A column, or a value. Here a string is text, not a name. */
export type Operand = Column | Literal;

/** A Column that is true, false or null, and also uses the names that its operands do. */
export type Condition<Uses extends string, Operands = never> = Column<Uses | UsedBy<Operands>, string, boolean | null>;

/**
 * An expression over a DataFrame's columns, with the methods of Spark's Java API.
 *
 * The parameters tell a typed DataFrame the names that it uses, its own name, and the type of its values. No member
 * depends on them, so that any Column can be assigned to any other, as in `test = test.and(more)`.
 */
export class Column<Uses extends string = string, _Name extends string = string, V = unknown> {
  /** @internal */
  readonly term: Term;

  /** @internal */
  constructor(term: Term) {
    this.term = term;
  }

  equalTo<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("=", other);
  }

  notEqual<O extends Operand>(other: O): Condition<Uses, O> {
    return this.equalTo(other).not();
  }

  /** Equality under which null equals null: SQL's `<=>`. */
  eqNullSafe<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("<=>", other);
  }

  gt<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply(">", other);
  }

  geq<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply(">=", other);
  }

  lt<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("<", other);
  }

  leq<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("<=", other);
  }

  /** Both bounds are included. */
  between<L extends Operand, U extends Operand>(lower: L, upper: U): Condition<Uses, L | U> {
    return this.geq(lower).and(this.leq(upper));
  }

  /** Takes the values, or one array or Set of them. */
  isin(...values: readonly (Operand | Iterable<Operand>)[]): Condition<Uses> {
    const [first] = values;
    const list = values.length === 1 && (Array.isArray(first) || first instanceof Set) ? [...first] : values;
    return new Column({ kind: "call", name: "in", args: [this.term, ...list.map(toTerm)] });
  }

  isInCollection(values: Iterable<Operand>): Condition<Uses> {
    return this.isin([...values]);
  }

  isNull(): Condition<Uses> {
    return this.apply("isnull");
  }

  isNotNull(): Condition<Uses> {
    return this.apply("isnotnull");
  }

  isNaN(): Condition<Uses> {
    return this.apply("isnan");
  }

  and<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("and", other);
  }

  or<O extends Operand>(other: O): Condition<Uses, O> {
    return this.apply("or", other);
  }

  not(): Condition<Uses> {
    return this.apply("not");
  }

  plus<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("+", other);
  }

  minus<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("-", other);
  }

  multiply<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("*", other);
  }

  divide<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("/", other);
  }

  mod<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("%", other);
  }

  bitwiseAND<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("&", other);
  }

  bitwiseOR<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("|", other);
  }

  bitwiseXOR<O extends Operand>(other: O): Column<Uses | UsedBy<O>> {
    return this.apply("^", other);
  }

  /** `%` is any text, and `_` any character. A backslash escapes them. */
  like<O extends ColumnOrName>(pattern: O): Condition<Uses, O> {
    return this.apply("like", pattern);
  }

  ilike<O extends ColumnOrName>(pattern: O): Condition<Uses, O> {
    return this.apply("ilike", pattern);
  }

  rlike<O extends ColumnOrName>(pattern: O): Condition<Uses, O> {
    return this.apply("rlike", pattern);
  }

  contains<O extends Operand>(text: O): Condition<Uses, O> {
    return this.apply("contains", text);
  }

  startsWith<O extends Operand>(text: O): Condition<Uses, O> {
    return this.apply("startswith", text);
  }

  endsWith<O extends Operand>(text: O): Condition<Uses, O> {
    return this.apply("endswith", text);
  }

  /** The first character is at 1. */
  substr(start: Column | number, length: Column | number): Column<Uses> {
    return this.apply("substr", start, length);
  }

  /** An array's element, from 0, or a map's value. */
  getItem(key: Operand): Column<Uses> {
    return new Column({ kind: "item", child: this.term, key: toTerm(key) });
  }

  getField(name: string): Column<Uses> {
    return this.getItem(name);
  }

  /** The type is named as in SQL: `int`, `decimal(11,4)`, `array<string>`. A value that does not fit is an error. */
  cast<Type extends string>(type: Type): Column<Uses, string, CastValue<Type>> {
    return new Column(cast(this.term, parseDataType(type)));
  }

  /** As `cast`, with null for a value that does not fit. */
  try_cast<Type extends string>(type: Type): Column<Uses, string, CastValue<Type>> {
    return new Column(cast(this.term, parseDataType(type), true));
  }

  /** A generator, such as `posexplode`, takes a name for each of its columns. */
  as<N extends string>(name: N): Column<Uses, N, V>;
  as(name: string | readonly string[], ...more: readonly string[]): Column<Uses>;
  as(name: string | readonly string[], ...more: readonly string[]): Column {
    return new Column({ kind: "alias", child: this.term, names: [name, more].flat() });
  }

  alias<N extends string>(name: N): Column<Uses, N, V>;
  alias(name: string | readonly string[], ...more: readonly string[]): Column<Uses>;
  alias(name: string | readonly string[], ...more: readonly string[]): Column {
    return this.as(name, ...more);
  }

  name<N extends string>(name: N): Column<Uses, N, V> {
    return this.as(name);
  }

  asc(): Column<Uses> {
    return this.ordered(false, true);
  }

  asc_nulls_first(): Column<Uses> {
    return this.ordered(false, true);
  }

  asc_nulls_last(): Column<Uses> {
    return this.ordered(false, false);
  }

  desc(): Column<Uses> {
    return this.ordered(true, false);
  }

  desc_nulls_first(): Column<Uses> {
    return this.ordered(true, true);
  }

  desc_nulls_last(): Column<Uses> {
    return this.ordered(true, false);
  }

  /** Adds a branch to what `when` began. */
  when<C extends Column, O extends Operand>(condition: C, value: O): Column<Uses | UsedBy<C | O>> {
    const open = this.openCase("when");
    return new Column({ ...open, branches: [...open.branches, { when: toTerm(condition), value: toTerm(value) }] });
  }

  otherwise<O extends Operand>(value: O): Column<Uses | UsedBy<O>> {
    return new Column({ ...this.openCase("otherwise"), otherwise: toTerm(value) });
  }

  over(window: WindowSpec = Window.partitionBy()): Column<Uses> {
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
  return value instanceof Column ? value.term : withinStack("The value", () => literal(value));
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
