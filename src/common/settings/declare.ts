// How a setting or an option is declared. Parsing, the public types and the manual's lists follow from these records.
import type { ValueType } from "./value-types.js";

/** Whose name it is. */
export type Origin =
  | "Spark"
  | "Phoenix"
  | "phoenix-spark"
  | "hbase-spark"
  | "SHC"
  | "HBase"
  | "Hadoop"
  | "PostgreSQL"
  | "psql.py"
  | "phoenix-frames";

interface Named {
  readonly from: Origin;
  /** Other spellings. Where several are given, the declared name comes first, and then these in order. */
  readonly aliases?: readonly string[];
}

/** It has the meaning that it has where it comes from. */
export interface Honoured<Value = unknown, Given = unknown> extends Named {
  readonly type: ValueType<Value, Given>;
  readonly default?: Value;
  readonly required?: true;
  /** A sentence for the manual. */
  readonly about: string;
}

/** It would change an answer or a write, and we lack that meaning. */
export interface Refused extends Named {
  /** What it would affect, in words that end "... is not supported for": the code that does so checks by this name. */
  readonly affects: readonly string[];
  /** The values that mean what we do anyway. */
  readonly harmless?: RegExp;
  /** Advice that is safe to follow. */
  readonly wayOut: string;
}

/** It changes no answer and no write, so it is accepted and has no effect. A name that ends in `*` is a prefix. */
export interface Tuning extends Named {
  readonly tunes: true;
}

export type Declaration = Honoured | Refused | Tuning;

/** Declarations by name. Write `{ ... } as const satisfies Table`. */
export type Table = Readonly<Record<string, Declaration>>;

export type HonouredName<T extends Table> = { [Name in keyof T]: T[Name] extends Honoured ? Name : never }[keyof T] &
  string;

export type Affected<T extends Table> = {
  [Name in keyof T]: T[Name] extends Refused ? T[Name]["affects"] : never;
}[keyof T][number];

export type ValueOf<D> =
  D extends Honoured<infer _Value>
    ?
        | NonNullable<ReturnType<D["type"]["parse"]>>
        | (D extends { default: unknown } | { required: true } ? never : undefined)
    : never;

/** A table's honoured names, with their parsed values. */
export type Parsed<T extends Table> = { readonly [Name in HonouredName<T>]: ValueOf<T[Name]> };

/** Declares names, parted by white space, that only tune. */
export function tuning(from: Origin, names: string): Record<never, Tuning> {
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, { from, tunes: true }]),
  );
}

export function isHonoured(declaration: Declaration): declaration is Honoured {
  return "type" in declaration;
}

export function isRefused(declaration: Declaration): declaration is Refused {
  return "wayOut" in declaration;
}
