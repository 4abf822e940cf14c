// A pivot, as an aggregation with one filtered aggregate for each value.
import { isNumeric } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { formatValue, functionKind } from "../../functions/index.js";
import { alias, call, cast, childTerms, literal, position, select } from "./terms.js";
import type { DerivedInput, Relation, Term } from "./tree.js";

const MAX_VALUES = 10_000;

interface Pivot {
  /** Left out, as in SQL, they are the columns that the pivot does not read. */
  readonly keys?: readonly Term[];
  readonly column: Term;
  /** Left out, they are read from the data. */
  readonly values?: readonly Term[];
  readonly aggregates: readonly Term[];
}

export function pivot(child: Relation, { keys: givenKeys, column, values: given, aggregates }: Pivot): Relation {
  const derive = async (input: DerivedInput): Promise<Relation> => {
    const keys = givenKeys ?? unread(input, [column, ...aggregates]);
    const [{ type }] = await input.fieldsOf(select(child, [column]));
    const results = await input.fieldsOf({ kind: "select", child, items: aggregates, grouping: { keys } });
    const values =
      given ??
      (await input.rowsOf(distinctValues(child, column))).map(([value]): Term => ({ kind: "literal", value, type }));
    if (values.length > MAX_VALUES)
      throw new AnalysisError(`A pivot makes at most ${MAX_VALUES} columns. List its values.`);
    // For numbers, Spark gives null where a group has no row with the value, even for a count.
    const absentIsNull = results.every((result) => isNumeric(result.type) || result.type.kind === "boolean");
    const cells = values.flatMap((value) => {
      const matches = call("<=>", column, cast(value, type));
      const present = call(">", restricted(call("count", literal(1)), matches), literal(0));
      return aggregates.map((aggregate, i) => {
        const cell = restricted(aggregate, matches);
        const name = aggregates.length === 1 ? valueName(value) : `${valueName(value)}_${results[i].name}`;
        return alias(absentIsNull ? { kind: "case", branches: [{ when: present, value: cell }] } : cell, name);
      });
    });
    return { kind: "select", child, items: [...keys, ...cells], grouping: { keys } };
  };
  return { kind: "derived", child, derive };
}

function unread(input: DerivedInput, terms: readonly Term[]): Term[] {
  const read = (term: Term): number[] => [...input.find(term), ...childTerms(term).flatMap(read)];
  const used = new Set(terms.flatMap(read));
  return [...input.fields.keys()].filter((i) => !used.has(i)).map(position);
}

function distinctValues(child: Relation, column: Term): Relation {
  const sorted: Relation = { kind: "select", child, items: [column], distinct: true, order: [literal(1)] };
  return { kind: "limit", child: sorted, limit: literal(MAX_VALUES + 1) };
}

function valueName(value: Term): string {
  if (value.kind === "alias") return value.names[0];
  if (value.kind !== "literal") throw new AnalysisError("The values of a pivot must be literals, or have aliases.");
  return formatValue(value.value, value.type);
}

/** The term, with each of its aggregates reading only the rows that match. */
function restricted(term: Term, matches: Term): Term {
  const inner = (child: Term): Term => restricted(child, matches);
  switch (term.kind) {
    case "alias":
    case "cast":
    case "item":
      return { ...term, child: inner(term.child) };
    case "case": {
      const branches = term.branches.map(({ when, value }) => ({ when: inner(when), value: inner(value) }));
      return { ...term, branches, otherwise: term.otherwise && inner(term.otherwise) };
    }
    case "call":
      if (term.name === "struct" || term.name === "between" || functionKind(term.name) !== "aggregate") {
        return { ...term, args: term.args.map(inner) };
      }
      return { ...term, filter: term.filter ? call("and", matches, term.filter) : matches };
    default:
      return term;
  }
}
