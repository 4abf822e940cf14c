// The record of a SQL function: all that the analyser, the optimiser and the engines know of it.
import type { DataType } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import type { Expression } from "../plan/expression.js";
import type * as Library from "./scalars/index.js";
import type { Scalar, Signature } from "./scalars/scalar.js";
import type { Resolver } from "./signature.js";
import type { Title } from "./titles.js";

/** Records by the name that a resolved call has. A family is a row of the manual's list. */
export type Family = Readonly<Record<string, Definition>>;

export type Definition = ScalarFunction | AggregateFunction;

interface Common {
  readonly aliases?: readonly string[];
  /** The signature. Left out where only the engines' own rewrites make the call, and no query can. */
  readonly resolve?: Resolver;
  /** Spark's name for a column of this call, where that is not `name(arguments)`. */
  readonly title?: Title;
  /** What it does with digits that an engine cannot hold. Left out, an argument that has some is an error. */
  readonly carries?: Carrying;
  /** Its code in JavaScript, which DuckDB calls. Code of more than a line or two is in scalars/, which is `js`. */
  readonly scalar?: (js: typeof Library, site: Signature) => ReturnType<Scalar>;
  /** Otherwise a null argument gives null, and `scalar` is not called. */
  readonly takesNulls?: boolean;
  /** `scalar` may take hours on one row. It keeps no state, so a call may be broken off and made again. */
  readonly mayRunAway?: boolean;
}

export interface ScalarFunction extends Common {
  readonly kind?: undefined;
  /** What a call with no arguments stands for, so that a query sees one instant, and a call keeps its seed. */
  readonly withoutArguments?: (query: { name: string; now: Date; seed(): Expression }) => Expression;
  /** It is another spelling of a cast, and its columns are named as a cast's. */
  readonly isCast?: boolean;
  /** Two calls with the same arguments may differ. */
  readonly volatile?: boolean;
  /** No value makes it fail, so it needs no guard from the conditions before it. */
  readonly neverFails?: boolean;
  readonly commutes?: boolean;
  readonly fold?: Fold;
  /** The kind of Spark's settings that would change its answer. */
  readonly settings?: "arithmetic" | "map" | "pattern";
  /** A template for `fill`, or a function that gives one. The result is cast to the call's type. Left out, `scalar` runs. */
  readonly duckdb?: string | ((call: Call) => string);
  readonly size?: Size;
  /** Its form in Spark's SQL, where that is not `name(arguments)`. */
  readonly spark?: (call: SparkCall) => string;
  /** It looks at no more than a date's day. */
  readonly ignoresTimeOfDay?: boolean;
  /** It keeps a date's time of day: the unit and the sign that make Spark's timestampadd do the same. */
  readonly shiftsDate?: string;
}

export interface AggregateFunction extends Common {
  /** A `window` function exists only over a window. */
  readonly kind: "aggregate" | "window";
  /** A second argument says whether to ignore nulls. */
  readonly takesIgnoreNulls?: boolean;
  readonly duckdb: AggregateForm;
}

/**
 * A rule of query/carriers/calls.ts. The general ones: `values` only passes values on, counts, compares or sorts them;
 * `micros` looks at no more than microseconds; `shift` moves a timestamp by whole microseconds; `rounding` rounds its
 * first argument to the places in its second.
 */
export type Carrying =
  "values" | "micros" | "shift" | "rounding" | "difference" | "pattern" | "identity" | "negation" | "magnitude";

/** The value for constant arguments, none of them null. Undefined leaves it to the engine, as for what would fail. */
export type Fold = (values: readonly Value[], call: { name: string; type: DataType }) => Value | undefined;

/** For a result that a count can make huge: the argument to check, and DuckDB's SQL for about how many bytes it takes. */
export type Size = (types: readonly DataType[]) => [slot: number, bytes: string] | undefined;

/** A call on its way to DuckDB. Its arguments are `$0`, `$1` and so on, each of exactly its type. */
export interface Call {
  readonly name: string;
  readonly type: DataType;
  readonly slots: readonly string[];
  readonly types: readonly DataType[];
  /** Each argument's value, or undefined where it is not a constant. */
  readonly constants: readonly (Value | undefined)[];
  /** The same call, run by the record's `scalar`. */
  scalar(): string;
}

/** DuckDB's SQL that calls the `scalar` of the record with this name. */
export type CallScalar = (name: string, args: readonly string[], types: readonly DataType[], type: DataType) => string;

export type AggregateForm = (call: Aggregation) => string;

export interface Aggregation {
  readonly name: string;
  readonly type: DataType;
  readonly args: readonly string[];
  readonly types: readonly DataType[];
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly windowed: boolean;
  /** One of DuckDB's aggregates over this call's rows: with its DISTINCT, FILTER and OVER. */
  apply(name: string, args: readonly string[], options?: { where?: string; distinct?: boolean }): string;
  readonly scalar: CallScalar;
}

export interface SparkCall {
  readonly name: string;
  readonly args: readonly Expression[];
  /** The arguments in Spark's SQL. */
  readonly sql: readonly string[];
  /** A constant argument as a bare word, such as a unit. */
  word(position: number): string;
  /** A constant argument as the quoted name of a field. */
  field(position: number): string;
}

/** `sql`, or null if any argument is. */
export function strict({ slots }: Call, sql: string): string {
  return `CASE WHEN ${slots.map((slot) => `${slot} IS NOT NULL`).join(" AND ")} THEN ${sql} END`;
}

export const asDouble = (sql: string): string => `CAST(${sql} AS DOUBLE)`;

export const infixOnSpark = ({ name, sql }: SparkCall): string => `(${sql.join(` ${name} `)})`;
