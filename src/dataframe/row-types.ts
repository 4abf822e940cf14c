// How a row type follows a DataFrame's steps. Wherever a name cannot be known, the result is the untyped `Row`.
import type { Value } from "../columnar/vector.js";
import type { Column } from "./column.js";
import type { Row } from "./rows.js";

/** One object type, for a readable tooltip. Unlike an interface, it can be passed where `Row` is wanted. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

/** `Result` if `T` lists its columns, and `Row` if it does not. */
export type IfTyped<T, Result> = string extends keyof T ? Row : Flat<Result>;

/** The names of `T`'s columns. */
export type Key<T> = string extends keyof T ? string : Extract<keyof T, string>;

/** What may stand for columns of `T`: a name, a star, a name after an alias, a struct's field, or text in backticks. */
export type Name<T> = string extends keyof T
  ? string
  : Key<T> | "*" | `${string}.${Key<T> | "*"}` | `${Key<T>}.${string}` | `${string}\`${string}`;

/** Columns, or names of `T`'s, one by one or in arrays. */
export type ColumnsOf<T> = readonly (Column | Name<T> | readonly (Column | Name<T>)[])[];

/** The names that both sides of a join have. */
export type Shared<T, Other> = Key<T> & Key<Other>;

/** The names that are known when compiling. */
export type Known<N> = N extends string ? (string extends N ? never : N) : never;

/** The names that Columns use, also inside arrays. A string is a value. */
export type UsedBy<C> = C extends readonly (infer One)[]
  ? UsedByOne<One extends readonly (infer In)[] ? In : One>
  : UsedByOne<C>;

type UsedByOne<C> = C extends Column<infer Uses> ? Known<Uses> : never;

/** The names that a function's arguments use. A string is a name. */
export type NamedBy<A> = UsedBy<A> | (A extends readonly (infer One)[] ? Known<One> : Known<A>);

/** What the compiler asks for, and so names, when a Column uses a name that `T` lacks. */
export interface NoSuchColumn<N> {
  readonly noSuchColumn: N;
}

/** Joined with `&` to a parameter's type, it refuses Columns that use a name that `T` lacks. */
export type Checked<T, C> = [UsedBy<C>] extends [Name<T>] ? unknown : NoSuchColumn<Exclude<UsedBy<C>, Name<T>>>;

/** In place of a Column's value type: that of the column with this name. */
export interface SameAs<N extends string> {
  readonly sameAs: N;
}

/** What `col(name)` gives. */
export type NamedColumn<N extends string> = Column<Known<N>, N, SameAs<N>>;

interface CastValues {
  boolean: boolean;
  tinyint: number;
  smallint: number;
  int: number;
  integer: number;
  float: number;
  double: number;
  bigint: bigint;
  long: bigint;
  string: string;
  decimal: string;
  binary: Uint8Array;
  date: Date;
  timestamp: Date;
}

/** The values of a type that is named as in SQL. */
export type CastValue<Type extends string> =
  Lowercase<Type> extends infer Kind extends keyof CastValues
    ? CastValues[Kind] | null
    : Lowercase<Type> extends `decimal(${string}`
      ? string | null
      : Value;

type ValueIn<T, V> = unknown extends V ? Value : V extends SameAs<infer N> ? (N extends keyof T ? T[N] : Value) : V;

/** A union of `[name, value]`, for the columns that a name selects. */
type NamedEntries<T, N> = N extends keyof T
  ? [N, T[N]]
  : N extends "*"
    ? { [K in keyof T]-?: [K, T[K]] }[keyof T]
    : [string, Value];

type Entries<T, Item> = Item extends readonly unknown[]
  ? number extends Item["length"]
    ? [string, Value]
    : { [I in keyof Item]: Entries<T, Item[I]> }[number]
  : Item extends Column<string, infer N, infer V>
    ? [V] extends [SameAs<N>]
      ? NamedEntries<T, N>
      : [N, ValueIn<T, V>]
    : NamedEntries<T, Item>;

type FromEntries<E> = [E] extends [[string, unknown]]
  ? string extends E[0]
    ? Row
    : { [One in E as One[0]]: One[1] }
  : Row;

/** The rows of `select(...items)`. */
export type Selected<T, Items> = string extends keyof T ? Row : FromEntries<Entries<T, Items>>;

/** The columns that a name means: the one spelt so, or else those that differ only in letter case. */
type Meant<T, N extends string> = N extends keyof T
  ? N
  : { [K in Key<T>]: Lowercase<K> extends Lowercase<N> ? K : never }[Key<T>];

/** The rows of `withColumns(added)`. */
export type WithColumns<T, Added> = IfTyped<
  T & Added,
  Omit<T, Meant<T, Key<Added>>> & {
    -readonly [K in keyof Added]: Added[K] extends Column<string, string, infer V> ? ValueIn<T, V> : Value;
  }
>;

/** The rows of `withColumnsRenamed(names)`. */
export type Renamed<T, Names> = string extends keyof Names | Names[keyof Names]
  ? Row
  : IfTyped<T, { [K in keyof T as K extends keyof Names ? Names[K] & string : K]: T[K] }>;

/** The rows of `drop(...items)`. */
export type Dropped<T, Items> = string extends keyof Selected<T, Items> ? Row : Flat<Omit<T, keyof Selected<T, Items>>>;

/** The rows of a set operation. Spark widens unlike types, so they are known only if the other side's fit. */
export type Combined<T, Other> = string extends keyof T ? Row : [Other] extends [T] ? T : Row;

/** The keys of a `rollup` or `cube`, which are null in its totals. */
export type Nullable<T> = IfTyped<T, { [K in keyof T]: T[K] | null }>;
