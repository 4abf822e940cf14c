// `* EXCEPT (a, s.b)`: the columns, and the fields of structs, that a star leaves out.
import { STRING } from "../../columnar/types.js";
import { literal, resolveCall } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import type { TermOf } from "../sql/tree.js";
import { at, mistake } from "./bind.js";
import type { Context } from "./context.js";
import { requireColumn, sameName } from "./lookup.js";
import type { Named } from "./scope.js";

/** Names of fields, from the outermost in. With none, it is the whole value. */
type Path = readonly string[];

export function withoutExcepted(context: Context, columns: readonly Named[], star: TermOf<"star">): Named[] {
  const own = { ...context, outer: [] };
  const dropped = (star.except ?? []).map((term) => requireColumn(own, [columns], term as TermOf<"column">));
  return columns.flatMap((column) => {
    const paths = dropped.filter((one) => one.column.identity === column.identity).map(({ fields }) => fields);
    if (paths.length === 0) return column;
    const expression = at(star.place, () => without(column.expression, paths, star));
    return expression ? { ...column, identity: context.nextId(), expression } : [];
  });
}

function without(value: Expression, paths: readonly Path[], star: TermOf<"star">): Expression | undefined {
  if (paths.length === 0) return value;
  if (paths.some((path) => path.length === 0)) return undefined;
  if (value.type.kind !== "struct") throw mistake("EXCEPT can leave out the fields only of a struct.", star);
  const field = (name: string): Expression => resolveCall("getfield", [value, literal(name, STRING)]);
  // An unknown field is an error.
  for (const [name] of paths) field(name);
  const pairs = value.type.fields.flatMap(({ name }) => {
    const inner = paths.filter(([first]) => sameName(first, name)).map((path) => path.slice(1));
    const kept = without(field(name), inner, star);
    return kept ? [literal(name, STRING), kept] : [];
  });
  if (pairs.length === 0) throw mistake("EXCEPT leaves a struct with no field. Leave out the struct itself.", star);
  return resolveCall("named_struct", pairs);
}
