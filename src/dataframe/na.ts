import { type DataType, isNumeric } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import { isFloating } from "../functions/coercion.js";
import { alias, balanced, call, cast, columnTerm, literal, literalType, position, select } from "../query/sql/terms.js";
import type { DerivedInput, Relation, Term } from "../query/sql/tree.js";
import type { DataFrame } from "./dataframe.js";
import { derived } from "./reshape.js";
import type { Name } from "./row-types.js";
import type { Row } from "./rows.js";

type Scalar = boolean | number | bigint | string;

/** `df.na`: missing values, which are nulls and NaNs. */
export class DataFrameNaFunctions<out T = Row> {
  /** @internal */
  constructor(private readonly frame: DataFrame<T>) {}

  /** Drops the rows in which `any` (the default) or `all` of the columns are missing, or fewer than a number are not. */
  drop<R>(this: DataFrameNaFunctions<R>, how?: "any" | "all" | number, columns?: readonly Name<R>[]): DataFrame<R>;
  drop<R>(this: DataFrameNaFunctions<R>, columns: readonly Name<R>[]): DataFrame<R>;
  drop(first: string | number | readonly string[] = "any", second?: readonly string[]): DataFrame<T> {
    const [how, names] = typeof first === "object" ? ["any", first] : [first, second];
    if (how !== "any" && how !== "all" && typeof how !== "number") {
      throw new AnalysisError(`na.drop takes "any", "all" or a number, not "${how}".`);
    }
    return this.derive((input, child) => {
      const present = chosen(input, names).map((i) => {
        const notNull = call("isnotnull", position(i));
        return isFloating(input.fields[i].type)
          ? call("and", notNull, call("not", call("isnan", position(i))))
          : notNull;
      });
      const joined = (operator: string, terms: Term[], none: Term): Term =>
        terms.length === 0 ? none : balanced(terms, (a, b) => call(operator, a, b));
      const count = joined(
        "+",
        present.map((one) => cast(one, { kind: "int" })),
        literal(0),
      );
      const condition =
        typeof how === "number"
          ? call(">=", count, literal(how))
          : joined(how === "any" ? "and" : "or", present, literal(how === "any"));
      return { kind: "filter", child, condition };
    });
  }

  /** A value fills the columns of its own kind: numbers, strings or booleans. An object gives each column its own. */
  fill<R>(
    this: DataFrameNaFunctions<R>,
    value: Scalar | Readonly<Record<string, Scalar>>,
    columns?: readonly Name<R>[],
  ): DataFrame<R> {
    const filled = (i: number, type: DataType, filler: Scalar): Term => {
      const own = isFloating(type) ? call("nanvl", position(i), cast(literal(null), type)) : position(i);
      return call("coalesce", own, cast(literal(filler), type));
    };
    return this.rewrite((input) => {
      const fillers =
        typeof value === "object"
          ? Object.entries(value).map(([name, filler]) => [input.require(columnTerm(name)), filler] as const)
          : chosen(input, columns)
              .filter((i) => isOfKind(value, input.fields[i].type))
              .map((i) => [i, value] as const);
      return fillers.map(([i, filler]) => [i, filled(i, input.fields[i].type, filler)]);
    });
  }

  /** Replaces values in the columns of their own kind. `"*"` means all columns. Numbers as keys need a Map. */
  replace<R>(
    this: DataFrameNaFunctions<R>,
    columns: Name<R> | readonly Name<R>[],
    replacements: ReadonlyMap<Scalar, Scalar | null> | Readonly<Record<string, string | null>>,
  ): DataFrame {
    const pairs: [Scalar, Scalar | null][] =
      replacements instanceof Map ? [...replacements] : Object.entries(replacements);
    return this.rewrite((input) =>
      chosen(input, columns === "*" ? undefined : ([columns].flat() as string[])).flatMap((i) => {
        const { type } = input.fields[i];
        const branches = pairs
          .filter(([from]) => isOfKind(from, type))
          .map(([from, to]) => ({ when: call("=", position(i), literal(from)), value: cast(literal(to), type) }));
        return branches.length === 0 ? [] : [[i, { kind: "case", branches, otherwise: position(i) }] as const];
      }),
    );
  }

  private rewrite<Result>(changes: (input: DerivedInput) => (readonly [number, Term])[]): DataFrame<Result> {
    return this.derive((input, child) => {
      const items = [...input.fields.keys()].map(position);
      for (const [i, term] of changes(input)) items[i] = alias(term, input.fields[i].name);
      return select(child, items);
    });
  }

  private derive<Result>(derive: (input: DerivedInput, child: Relation) => Relation): DataFrame<Result> {
    const child = this.frame.relation;
    return this.frame.with(derived(child, (input) => derive(input, child)));
  }
}

function chosen(input: DerivedInput, names: readonly string[] | undefined): number[] {
  return names?.map((name) => input.require(columnTerm(name))) ?? [...input.fields.keys()];
}

function isOfKind(value: Scalar, type: DataType): boolean {
  const own = literalType(value);
  return own !== undefined && (isNumeric(own) ? isNumeric(type) : own.kind === type.kind);
}
