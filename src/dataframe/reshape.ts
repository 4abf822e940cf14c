// Transformations that must know their input's columns.
import { isNumeric, STRING } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import { sameName } from "../query/analyzer/lookup.js";
import { alias, call, cast, literal, position, select } from "../query/sql/terms.js";
import type { DerivedInput, Relation, Term } from "../query/sql/tree.js";

export function derived(child: Relation, derive: (input: DerivedInput) => Relation): Relation {
  return { kind: "derived", child, derive };
}

/** The positions of the columns with this name. Where the letter case tells them apart, it is heeded. */
function positionsNamed({ fields }: DerivedInput, name: string): number[] {
  const alike = [...fields.keys()].filter((i) => sameName(fields[i].name, name));
  const exact = alike.filter((i) => fields[i].name === name);
  return exact.length > 0 ? exact : alike;
}

export function withColumns(child: Relation, columns: readonly (readonly [string, Term])[]): Relation {
  return derived(child, (input) => {
    const items = [...input.fields.keys()].map(position);
    for (const [name, term] of columns) {
      const replaced = positionsNamed(input, name);
      for (const i of replaced.length > 0 ? replaced : [items.length]) items[i] = alias(term, name);
    }
    return select(child, items);
  });
}

export function withRenamed(child: Relation, from: string, to: string): Relation {
  return derived(child, (input) => {
    const renamed = positionsNamed(input, from);
    return select(
      child,
      input.fields.map((_, i) => (renamed.includes(i) ? alias(position(i), to) : position(i))),
    );
  });
}

/** As in Spark, a column that is not there is no error. */
export function without(child: Relation, columns: readonly (string | Term)[]): Relation {
  return derived(child, (input) => {
    const dropped = columns.flatMap((column) => {
      if (typeof column === "string") return positionsNamed(input, column);
      return input.find(column).length > 0 ? [input.require(column)] : [];
    });
    return select(child, [...input.fields.keys()].filter((i) => !dropped.includes(i)).map(position));
  });
}

const STATISTICS = new Map(
  Object.entries({ count: "count", mean: "avg", stddev: "stddev_samp", min: "min", max: "max" }),
);

/** One row for each statistic, with every value as a string. */
export function summary(input: Relation, columns: readonly Term[], statistics: readonly string[]): Relation {
  const child = columns.length > 0 ? select(input, columns) : input;
  const aggregators = statistics.map(aggregator);
  return derived(child, ({ fields }) => {
    const chosen = [...fields.keys()].filter((i) => isNumeric(fields[i].type) || fields[i].type.kind === "string");
    const rows = aggregators.map((aggregate, s) => {
      const cells = chosen.map((i) => {
        const number = fields[i].type.kind === "string" ? cast(position(i), { kind: "double" }, true) : position(i);
        return cast(aggregate(position(i), number), STRING);
      });
      return call("struct", ...[literal(statistics[s]), ...cells].map((cell, i) => alias(cell, `c${i}`)));
    });
    const names = ["summary", ...chosen.map((i) => fields[i].name)];
    const items: Term[] = [{ kind: "alias", child: call("inline", call("array", ...rows)), names }];
    return { kind: "select", child, items, grouping: { keys: [] } };
  });
}

function aggregator(statistic: string): (value: Term, number: Term) => Term {
  const name = STATISTICS.get(statistic.toLowerCase());
  if (name !== undefined)
    return (value, number) => call(name, name === "avg" || name === "stddev_samp" ? number : value);
  if (statistic === "count_distinct")
    return (value) => ({ kind: "call", name: "count", args: [value], distinct: true });
  const percent = /^\d+(\.\d+)?%$/.test(statistic) ? Number.parseFloat(statistic) : Number.NaN;
  if (percent <= 100)
    return (_, number) => call("percentile_approx", number, cast(literal(percent / 100), { kind: "double" }));
  throw new AnalysisError(
    `There is no statistic "${statistic}". There are count, count_distinct, mean, stddev, min, max and percentiles such as 25%.`,
  );
}

/** With no `values`, they are the columns that are not `ids`. */
export function unpivot(
  child: Relation,
  ids: readonly Term[],
  values: readonly Term[] | undefined,
  names: readonly string[],
): Relation {
  const derive = async (input: DerivedInput): Promise<Relation> => {
    const kept = ids.flatMap(input.find);
    const melted = values ?? [...input.fields.keys()].filter((i) => !kept.includes(i)).map(position);
    if (melted.length === 0) throw new AnalysisError("unpivot needs at least one column of values.");
    const fields = await input.fieldsOf(select(child, melted));
    const pairs = melted.map((value, i) =>
      call("struct", alias(literal(fields[i].name), "name"), alias(value, "value")),
    );
    return select(child, [...ids, { kind: "alias", child: call("inline", call("array", ...pairs)), names }]);
  };
  return { kind: "derived", child, derive };
}
