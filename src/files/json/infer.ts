import { isJsonNull, type Json, NOT_FINITE } from "../../columnar/json.js";
import * as types from "../../columnar/types.js";
import { typeOfText, widerType } from "../text/infer.js";
import { optionsFor, type TextReadOptions } from "../text/options.js";
import { faultError } from "../text/rows.js";
import { readRecords } from "./records.js";

/** What is known of a value so far. Arrays and objects widen in place. */
type Shape = types.DataType | { kind: "elements"; element: Shape } | { kind: "members"; members: Map<string, Shape> };

/** Spark's schema: fields in the order of their names, and a string wherever values are of different kinds. */
export async function inferFields(
  paths: readonly string[],
  options: TextReadOptions & { readonly primitivesAsString: boolean },
  signal?: AbortSignal,
): Promise<types.Field[]> {
  const widenAll = (known: Map<string, Shape>, members: Iterable<[string, Json]>): void => {
    for (const [name, json] of members) known.set(name, widen(known.get(name) ?? types.VOID, json));
  };
  const widen = (known: Shape, json: Json): Shape => {
    if (isJsonNull(json) || known === types.STRING) return known;
    if (typeof json === "string") return types.STRING;
    if ("text" in json) {
      if (options.primitivesAsString || known.kind === "elements" || known.kind === "members") return types.STRING;
      const type = NOT_FINITE.test(json.text) ? types.DOUBLE : typeOfText(json.text);
      return widerType(known, type === types.INT ? types.BIGINT : type);
    }
    const fresh = (): Shape =>
      Array.isArray(json) ? { kind: "elements", element: types.VOID } : { kind: "members", members: new Map() };
    const shape = known === types.VOID ? fresh() : known;
    if (shape.kind === "elements" && Array.isArray(json)) shape.element = json.reduce(widen, shape.element);
    else if (shape.kind === "members" && "members" in json) widenAll(shape.members, json.members);
    else return types.STRING;
    return shape;
  };
  const columns = new Map<string, Shape>();
  for (const path of paths) {
    for await (const records of readRecords(path, optionsFor(path, options), signal)) {
      for (const record of records) {
        if (record.fault !== undefined && options.mode === "failfast") throw faultError(path, record);
        widenAll(columns, record.content);
      }
    }
  }
  return fieldsOf(columns);
}

function fieldsOf(members: ReadonlyMap<string, Shape>): types.Field[] {
  return [...members.keys()].sort().flatMap((name) => {
    const type = typeOf(members.get(name) as Shape);
    return type === undefined ? [] : [{ name, type, nullable: true }];
  });
}

/** An object that never has a member is left out. */
function typeOf(shape: Shape): types.DataType | undefined {
  if (shape.kind === "elements") {
    const element = typeOf(shape.element);
    return element && types.arrayType(element);
  }
  if (shape.kind !== "members") return shape === types.VOID ? types.STRING : shape;
  const fields = fieldsOf(shape.members);
  return fields.length > 0 ? { kind: "struct", fields } : undefined;
}
