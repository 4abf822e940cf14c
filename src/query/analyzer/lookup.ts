// Finding the column that a name means.
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { pointAt } from "../sql/place.js";
import type { Relation, TermOf } from "../sql/tree.js";
import type { Context } from "./context.js";
import type { Layer, Named, Scope, ScopeColumn } from "./scope.js";

export interface Match {
  /** Named as it was written, as in Spark. */
  readonly column: Named;
  /** The parts of the name that are left: fields of a struct. */
  readonly fields: readonly string[];
}

export function sameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

function hasQualifier({ qualifier }: Named, written: readonly string[]): boolean {
  const skipped = qualifier.length - written.length;
  return skipped >= 0 && written.every((part, i) => sameName(part, qualifier[skipped + i]));
}

/** Every column of a layer that the parts may mean, each once. */
function matchesIn(layer: Layer, parts: readonly string[]): Match[] {
  const find = (qualifier: readonly string[], name: string, fields: readonly string[]): Match[] => {
    let found = layer.filter((column) => sameName(column.name, name) && hasQualifier(column, qualifier));
    found = found.filter((column, i) => found.findIndex(({ identity }) => identity === column.identity) === i);
    // One Phoenix table may have both "hue" and HUE.
    const exact = found.filter((column) => column.name === name);
    if (exact.length === 1 && found.every(({ joinedAs }) => joinedAs[0] === exact[0].joinedAs[0])) found = exact;
    return found.map((column) => ({ column: { ...column, name }, fields }));
  };
  for (let at = parts.length - 1; at >= 0; at--) {
    const found = find(parts.slice(0, at), parts[at], parts.slice(at + 1));
    if (found.length > 0) return found;
  }
  // A column outside Phoenix's default family is named F.COL, which would need backticks in Spark.
  return parts.length < 2 ? [] : find(parts.slice(0, -2), parts.slice(-2).join("."), []);
}

/** The layers in which a scope's own columns are found. */
export function ownLayers({ columns, merged }: Scope): Layer[] {
  return merged.length === 0 ? [columns] : [columns, merged];
}

/** The matches in the first layer that has any. */
export function matchesOf(context: Context, layers: readonly Layer[], term: TermOf<"column">): Match[] {
  const { parts, origin, inAnyFamily } = term;
  const inFamilies = (layer: Layer): Layer =>
    layer.flatMap((column) => {
      const dot = column.hasFamily || inAnyFamily ? column.name.indexOf(".") : -1;
      return dot < 0 ? [] : { ...column, name: column.name.slice(dot + 1) };
    });
  // A name without its family is the last resort, so that it never hides a column that has the very name.
  for (const named of [(layer: Layer) => layer, inFamilies]) {
    const sought = origin && usesOf(context, origin).flatMap((use) => matchesIn(named(use.columns), parts));
    for (const layer of layers) {
      const found = sought ? locate(sought, layer, origin) : matchesIn(named(layer), parts);
      if (found.length > 0) return found;
    }
  }
  return [];
}

function usesOf(context: Context, origin: Relation): Scope[] {
  return context.uses.get(origin) ?? [];
}

/** Where a DataFrame is in a join twice, its columns are those of the side that it is itself, not a part of. */
function locate(sought: readonly Match[], layer: Layer, origin: Relation): Match[] {
  const found = sought.flatMap(({ column, fields }) => {
    const here = layer.find(({ identity }) => identity === column.identity);
    return here ? [{ column: { ...here, name: column.name }, fields }] : [];
  });
  const direct = found.filter(({ column }) => column.joinedAs.includes(origin));
  return direct.length > 0 ? direct : found;
}

export function findColumn(context: Context, layers: readonly Layer[], term: TermOf<"column">): Match | undefined {
  const found = matchesOf(context, [...layers, ...context.outer], term);
  if (found.length <= 1) return found[0];
  const whole = found.map(({ column }) => layers.flat().find(({ identity }) => identity === column.identity) ?? column);
  const byFamily = whole.every(({ hasFamily, name }) => hasFamily && name.includes("."));
  const shown = byFamily ? whole : found.map(({ column }) => column);
  const names = shown.map((column) => [...column.qualifier, column.name].join("."));
  const wayOut =
    byFamily && new Set(whole.map(({ name }) => name)).size === whole.length
      ? "Name its family too."
      : 'Give each side a name, with AS or df.alias("a"), and write a.column.';
  throw new AnalysisError(
    `[AMBIGUOUS_REFERENCE] "${term.parts.join(".")}" could be ${names.join(" or ")}. ${wayOut}${pointAt(term.place)}`,
    { column: term.parts.join(".") },
  );
}

export function unknownColumn(context: Context, layers: readonly Layer[], term: TermOf<"column">): AnalysisError {
  const { parts, origin, place } = term;
  const name = parts.join(".");
  const uses = origin && usesOf(context, origin);
  if (uses && (uses.length === 0 || matchesIn(uses[0].columns, parts).length > 0)) {
    return new AnalysisError(
      `[MISSING_ATTRIBUTES] df.col("${name}") is a column of another DataFrame, or was dropped or replaced since. ` +
        `Use col("${name}").`,
      { column: name },
    );
  }
  const candidates = (uses ? uses[0].columns : [...layers, ...context.outer].flat()).map((column) =>
    [...(parts.length > 1 ? column.qualifier.slice(-1) : []), column.name].join("."),
  );
  return new AnalysisError(
    `[UNRESOLVED_COLUMN] There is no column "${name}".${didYouMean(name, candidates)}${pointAt(place)}`,
    { column: name },
  );
}

export function requireColumn(context: Context, layers: readonly Layer[], term: TermOf<"column">): Match {
  const match = findColumn(context, layers, term);
  if (match === undefined) throw unknownColumn(context, layers, term);
  return match;
}

/** The columns of `*`, `t.*` or `df.col("*")`. Undefined where the qualifier is no table's: it may be a struct. */
export function starColumns(context: Context, scope: Scope, star: TermOf<"star">): Named[] | undefined {
  const { qualifier, origin } = star;
  const all: ScopeColumn[] = [...scope.merged, ...scope.columns];
  let columns: readonly Named[] = scope.columns;
  if (qualifier.length > 0) {
    columns = all.filter((column) => hasQualifier(column, qualifier));
    if (columns.length === 0) return undefined;
  } else if (origin !== undefined) {
    const uses = usesOf(context, origin);
    if (uses.length === 0) throw new AnalysisError('[MISSING_ATTRIBUTES] df.col("*") is of another DataFrame.');
    columns = uses[0].columns.map(({ name }) => {
      return requireColumn(context, [all], { kind: "column", parts: [name], origin }).column;
    });
  }
  return [...columns];
}
