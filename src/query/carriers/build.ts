// Expressions that the rewrite adds. Their arguments already have the right types, so nothing is resolved.
import { arrayType, BOOLEAN, childTypes, type DataType, INT, STRING } from "../../columnar/types.js";
import { literal } from "../../functions/index.js";
import { structOf } from "../../plan/carriers.js";
import type { Expression } from "../../plan/expression.js";
import { newId } from "../traverse.js";

type Struct = DataType & { kind: "struct" };

export const text = (value: string): Expression => literal(value, STRING);

export const call = (name: string, type: DataType, ...args: Expression[]): Expression => ({
  kind: "call",
  name,
  args,
  type,
  nullable: true,
});

export const test = (name: string, ...args: Expression[]): Expression => call(name, BOOLEAN, ...args);

export const cast = (child: Expression, type: DataType, orNull = false): Expression => ({
  kind: "cast",
  child,
  orNull,
  type,
  nullable: true,
});

export function choose(when: Expression, value: Expression, otherwise?: Expression): Expression {
  return { kind: "case", branches: [{ when, value }], otherwise, type: value.type, nullable: true };
}

export function field(struct: Expression, name: string): Expression {
  const [{ type }] = (struct.type as Struct).fields.filter((one) => one.name === name);
  return call("[]", type, struct, text(name));
}

export function struct(type: DataType, values: readonly Expression[]): Expression {
  return call("named_struct", type, ...(type as Struct).fields.flatMap(({ name }, i) => [text(name), values[i]]));
}

/** A struct that is null where `source` is. */
export const structUnlessNull = (source: Expression, type: DataType, values: readonly Expression[]): Expression =>
  choose(test("isnotnull", source), struct(type, values));

/** The call `transform` takes an array, the variable that stands for each element, and what to make of it. */
function transform(array: Expression, body: (element: Expression) => Expression): Expression {
  const element: Expression = { kind: "attribute", id: newId(), type: childTypes(array.type)[0], nullable: true };
  const result = body(element);
  return call("transform", arrayType(result.type), array, element, result);
}

function isCheap(value: Expression): boolean {
  if (value.kind === "call") return value.name === "[]" && value.args.every(isCheap);
  return value.kind === "attribute" || value.kind === "literal";
}

/** Lets `body` use each value many times, though it may be costly or random. It must use no other expression. */
export function once(values: readonly Expression[], body: (...values: Expression[]) => Expression): Expression {
  if (values.every(isCheap)) return body(...values);
  const type = structOf(values.map((value, i) => [`v${i}`, value.type]));
  const results = transform(call("array", arrayType(type), struct(type, values)), (all) =>
    body(...values.map((value, i) => (value.kind === "literal" ? value : field(all, `v${i}`)))),
  );
  return call("get", childTypes(results.type)[0], results, literal(0, INT));
}

/** An array, map or struct with each of its members replaced. A struct's fields take their names from `like`. */
export function mapMembers(
  value: Expression,
  like: DataType,
  replace: (member: Expression, position: number) => Expression,
): Expression {
  if (like.kind === "array") return transform(value, (element) => replace(element, 0));
  const types = childTypes(value.type);
  if (like.kind === "map") {
    return once([value], (map) => {
      const sides = ["map_keys", "map_values"].map((name, i) =>
        transform(call(name, arrayType(types[i]), map), (member) => replace(member, i)),
      );
      const [key, entry] = sides.map(({ type }) => childTypes(type)[0]);
      return call("map_from_arrays", { kind: "map", key, value: entry }, ...sides);
    });
  }
  // Fields are picked by name, and names may repeat.
  const own = (value.type as Struct).fields.map(({ name }) => name);
  const repeats = new Set(own.map((name) => name.toLowerCase())).size < own.length;
  const names = repeats ? own.map((_, i) => `f${i}`) : own;
  return once([repeats ? cast(value, structOf(names.map((name, i) => [name, types[i]]))) : value], (whole) => {
    const members = names.map((name, i) => replace(field(whole, name), i));
    return structUnlessNull(
      whole,
      structOf((like as Struct).fields.map(({ name }, i) => [name, members[i].type])),
      members,
    );
  });
}
