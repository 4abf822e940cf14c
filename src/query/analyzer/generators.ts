// `explode` and its kin, which turn one row into many.
import { type Field, INT, STRING, typeName } from "../../columnar/types.js";
import { literal, resolveCall } from "../../functions/index.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import type { Term, TermOf } from "../sql/tree.js";
import { referenceTo } from "../traverse.js";
import { bind, computed, mistake, type Site } from "./bind.js";
import { newAttribute } from "./context.js";
import type { Named } from "./scope.js";

export interface Generator {
  readonly collection: Expression;
  readonly columns: readonly Named[];
  /** The collection is passed again, since an aggregation below may have rewritten it. */
  over(child: Plan, collection: Expression): Plan;
}

export function isGenerator(term: Term): boolean {
  return term.kind === "call" && /^(explode|posexplode|inline)(_outer)?$/.test(term.name);
}

export async function bindGenerator(
  term: TermOf<"call">,
  site: Site,
  names: readonly string[] | undefined,
  outer = false,
): Promise<Generator> {
  const { name, args } = term;
  if (args.length !== 1) throw mistake(`${name} takes one argument.`, term);
  const collection = await bind(args[0], { ...site, clause: name, allowsWindows: false });
  const { type } = collection;
  const keepsEmpty = outer || name.endsWith("_outer");
  const position = name.startsWith("pos");
  const struct = name.startsWith("inline") && type.kind === "array" ? type.element : undefined;
  if (name.startsWith("inline") ? struct?.kind !== "struct" : type.kind !== "array" && type.kind !== "map") {
    const wanted = name.startsWith("inline") ? "an array of structs" : "an array or a map";
    throw mistake(`[DATATYPE_MISMATCH] ${name} takes ${wanted}, not ${typeName(type)}.`, term);
  }
  const fields: Field[] = position ? [{ name: "pos", type: INT, nullable: keepsEmpty }] : [];
  if (type.kind === "array") fields.push({ name: "col", type: type.element, nullable: true });
  if (type.kind === "map") {
    fields.push({ name: "key", type: type.key, nullable: keepsEmpty });
    fields.push({ name: "value", type: type.value, nullable: true });
  }
  const added = fields.map((field) => newAttribute(site.context, field));
  const values: [string, Expression][] =
    struct?.kind === "struct"
      ? struct.fields.map((f) => [f.name, resolveCall("getfield", [referenceTo(added[0]), literal(f.name, STRING)])])
      : added.map((attribute) => [attribute.name, referenceTo(attribute)]);
  if (names !== undefined && names.length !== values.length) {
    throw mistake(`${name} gives ${values.length} columns here, but has ${names.length} names.`, term);
  }
  return {
    collection,
    columns: values.map(([name, value], i) => computed(site.context, names?.[i] ?? name, value)),
    over: (child, collection) => {
      return { kind: "generate", child, collection, outer: keepsEmpty, position, output: [...child.output, ...added] };
    },
  };
}
