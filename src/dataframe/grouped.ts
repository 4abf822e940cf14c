import { isNumeric } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import { pivot } from "../query/sql/pivot.js";
import { alias, call, columnTerm, groupingSets, literal, position } from "../query/sql/terms.js";
import type { Relation, Term } from "../query/sql/tree.js";
import { Column, type Operand, toColumnTerms, toTerm } from "./column.js";
import type { DataFrame } from "./dataframe.js";
import { derived } from "./reshape.js";
import type { Checked, IfTyped, Name, Selected } from "./row-types.js";
import type { Row } from "./rows.js";

/** Aggregates, or an object from column names to function names: `{ age: "max" }`. */
export type Aggregates = readonly (Column | readonly Column[] | Readonly<Record<string, string>>)[];

/** The rows of `agg`: the keys, then the aggregates. */
export type Aggregated<T, Keys, C> = IfTyped<Keys & Selected<T, C>, Keys & Selected<T, C>>;

type Kind = "groupBy" | "rollup" | "cube" | { readonly column: Term; readonly values?: readonly Term[] };

/** What `groupBy`, `rollup` and `cube` give. The result has the keys, then the aggregates. */
export class RelationalGroupedDataset<out T = Row, out _Keys = Row> {
  /** @internal */
  constructor(
    private readonly frame: DataFrame<T>,
    private readonly keys: readonly Term[],
    private readonly kind: Kind,
  ) {}

  agg<R, K, const C extends Aggregates>(
    this: RelationalGroupedDataset<R, K>,
    ...aggregates: C & Checked<R, C>
  ): DataFrame<Aggregated<R, K, C>>;
  agg(...aggregates: Aggregates): DataFrame<unknown> {
    const terms = aggregates.flat().flatMap((one) => {
      if (one instanceof Column) return one.term;
      if (typeof one !== "object")
        throw new TypeError('agg takes Columns, such as sum("x"). For SQL text, use expr().');
      return Object.entries(one).map(([name, aggregate]) =>
        call(aggregate.toLowerCase().replace(/^(mean|average)$/, "avg"), columnTerm(name)),
      );
    });
    return this.frame.with(this.aggregated(this.frame.relation, terms));
  }

  count<R, K>(this: RelationalGroupedDataset<R, K>): DataFrame<IfTyped<K, K & { count: bigint }>> {
    return this.frame.with(this.aggregated(this.frame.relation, [alias(call("count", literal(1)), "count")]));
  }

  /** With no names, of every numeric column. So too for `avg`, `min` and `max`. */
  sum<R, K>(this: RelationalGroupedDataset<R, K>, ...columns: Name<R>[]): DataFrame {
    return this.ofNumbers("sum", columns);
  }

  avg<R, K>(this: RelationalGroupedDataset<R, K>, ...columns: Name<R>[]): DataFrame {
    return this.ofNumbers("avg", columns);
  }

  mean<R, K>(this: RelationalGroupedDataset<R, K>, ...columns: Name<R>[]): DataFrame {
    return this.ofNumbers("avg", columns);
  }

  min<R, K>(this: RelationalGroupedDataset<R, K>, ...columns: Name<R>[]): DataFrame {
    return this.ofNumbers("min", columns);
  }

  max<R, K>(this: RelationalGroupedDataset<R, K>, ...columns: Name<R>[]): DataFrame {
    return this.ofNumbers("max", columns);
  }

  /** A column of the result for each value. With no values, every action first reads the data to find them. */
  pivot<R, K>(
    this: RelationalGroupedDataset<R, K>,
    column: Column | Name<R>,
    values?: readonly Operand[],
  ): RelationalGroupedDataset<R> {
    if (this.kind !== "groupBy") throw new AnalysisError("pivot can follow only groupBy, and only once.");
    return new RelationalGroupedDataset(this.frame, this.keys, {
      column: toColumnTerms([column])[0],
      values: values?.map(toTerm),
    });
  }

  private ofNumbers(name: string, columns: readonly string[]): DataFrame {
    const child = this.frame.relation;
    const result = derived(child, ({ fields, require }) => {
      const numeric = [...fields.keys()].filter((i) => isNumeric(fields[i].type));
      const other = columns.find((column) => !numeric.includes(require(columnTerm(column))));
      if (other !== undefined) throw new AnalysisError(`"${other}" is not numeric. Use agg(${name}("${other}")).`);
      const terms = columns.length > 0 ? toColumnTerms(columns) : numeric.map(position);
      return this.aggregated(
        child,
        terms.map((term) => call(name, term)),
      );
    });
    return this.frame.with(result);
  }

  private aggregated(child: Relation, aggregates: readonly Term[]): Relation {
    const { keys, kind } = this;
    if (typeof kind === "object") return pivot(child, { keys, aggregates, ...kind });
    const sets = kind === "groupBy" ? undefined : groupingSets(kind, [...keys.keys()]);
    return { kind: "select", child, items: [...keys, ...aggregates], grouping: { keys, sets } };
  }
}
