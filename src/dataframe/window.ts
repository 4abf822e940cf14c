import type { WindowFrame } from "../plan/expression.js";
import type { WindowDefinition } from "../query/sql/tree.js";
import { type Columns, toColumnTerms } from "./column.js";

/** The rows that `over` gives a function. Start one from `Window`. */
export class WindowSpec {
  /** @internal */
  readonly definition: WindowDefinition;

  /** @internal */
  constructor(definition: WindowDefinition = { partitionBy: [], orderBy: [] }) {
    this.definition = definition;
  }

  partitionBy(...columns: Columns): WindowSpec {
    return new WindowSpec({ ...this.definition, partitionBy: toColumnTerms(columns) });
  }

  orderBy(...columns: Columns): WindowSpec {
    return new WindowSpec({ ...this.definition, orderBy: toColumnTerms(columns) });
  }

  /** Counts rows from the current one: negative before it. Both ends are included. */
  rowsBetween(start: number, end: number): WindowSpec {
    return this.framed("rows", start, end);
  }

  /** Measures in the sort key's values. */
  rangeBetween(start: number, end: number): WindowSpec {
    return this.framed("range", start, end);
  }

  private framed(unit: WindowFrame["unit"], ...bounds: number[]): WindowSpec {
    // Ported programs pass Long.MinValue and Long.MaxValue for no bound.
    const [start, end] = bounds
      .map(Number)
      .map((n) => (Math.abs(n) < Number.MAX_SAFE_INTEGER ? n : n * Number.POSITIVE_INFINITY));
    return new WindowSpec({ ...this.definition, frame: { unit, start, end } });
  }
}

export const Window = {
  unboundedPreceding: Number.NEGATIVE_INFINITY,
  unboundedFollowing: Number.POSITIVE_INFINITY,
  currentRow: 0,
  partitionBy: (...columns: Columns): WindowSpec => new WindowSpec().partitionBy(...columns),
  orderBy: (...columns: Columns): WindowSpec => new WindowSpec().orderBy(...columns),
  rowsBetween: (start: number, end: number): WindowSpec => new WindowSpec().rowsBetween(start, end),
  rangeBetween: (start: number, end: number): WindowSpec => new WindowSpec().rangeBetween(start, end),
} as const;
