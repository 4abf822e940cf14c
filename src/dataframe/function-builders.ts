// The few shapes that Spark's functions have. They differ in where a string is a column's name, and where it is text.
import { columnTerm, literal } from "../query/sql/terms.js";
import type { Term } from "../query/sql/tree.js";
import { Column, type Operand, toTerm } from "./column.js";
import type { NamedBy, UsedBy } from "./row-types.js";

/** A string is a column's name. Any other value is a literal. */
export type Argument = Operand;

// Each shape passes on the names that its arguments use, for a typed DataFrame to check.
export type Unary = <const A extends Argument>(column: A) => Column<NamedBy<A>>;
export type OfColumns = <const A extends readonly (Argument | undefined)[]>(
  ...columns: A
) => Column<NamedBy<A[number]>>;
export type WithValues = <const A extends Argument, V extends (Operand | undefined)[]>(
  column: A,
  ...values: V
) => Column<NamedBy<A> | UsedBy<V>>;
export type AfterText = <const A extends readonly Argument[]>(
  text: string,
  ...columns: A
) => Column<NamedBy<A[number]>>;
export type Trimming = <const A extends Argument>(column: A, characters?: Operand) => Column<NamedBy<A>>;
export type Offsetting = <const A extends Argument>(
  column: A,
  offset?: number,
  fallback?: Operand,
  ignoreNulls?: boolean,
) => Column<NamedBy<A>>;
export type Picking = <const A extends Argument>(column: A, ignoreNulls?: boolean) => Column<NamedBy<A>>;
export type SortKey = <K extends Column | string>(key: K) => Column<NamedBy<K>>;

export function argumentTerm(argument: Argument): Term {
  return typeof argument === "string" ? columnTerm(argument) : toTerm(argument);
}

export function invoke(name: string, args: readonly (Term | undefined)[], distinct = false): Column {
  return new Column({ kind: "call", name, args: args.filter((arg) => arg !== undefined), distinct });
}

export function nullary(name: string): () => Column {
  return () => invoke(name, []);
}

export function unary(name: string): Unary {
  return (column) => invoke(name, [argumentTerm(column)]);
}

/** Every string is a column's name. The columns may also come as one array. */
export function ofColumns(name: string, distinct = false): OfColumns {
  return (...columns: readonly (Argument | undefined)[]) => {
    const given = columns.length === 1 && Array.isArray(columns[0]) ? columns[0] : columns;
    return invoke(
      name,
      given.map((column) => (column === undefined ? undefined : argumentTerm(column))),
      distinct,
    );
  };
}

/** A column, and then values, in which a string is text. */
export function withValues(name: string): WithValues {
  return (column, ...values) => invoke(name, [argumentTerm(column), ...values.map(optionalTerm)]);
}

/** Text, such as a separator or a format, and then columns. */
export function afterText(name: string): AfterText {
  return (text: string, ...columns: readonly Argument[]) =>
    invoke(name, [toTerm(text), ...columns.flat().map(argumentTerm)]);
}

export function optionalTerm(value: Operand | undefined): Term | undefined {
  return value === undefined ? undefined : toTerm(value);
}

/** `trim(column, characters)` is `trim(characters, column)` in SQL. */
export function trimming(name: string): Trimming {
  return (column, characters) => invoke(name, [optionalTerm(characters), argumentTerm(column)]);
}

export function offsetting(name: string): Offsetting {
  return (column, offset = 1, fallback = null, ignoreNulls = false) =>
    new Column({ kind: "call", name, args: [argumentTerm(column), literal(offset), toTerm(fallback)], ignoreNulls });
}

export function picking(name: string): Picking {
  return (column, ignoreNulls = false) => new Column({ kind: "call", name, args: [argumentTerm(column)], ignoreNulls });
}
