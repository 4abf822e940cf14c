// Arrays, maps and structs.
import {
  arrayType,
  BIGINT,
  BOOLEAN,
  childTypes,
  type DataType,
  INT,
  isIntegral,
  isNumeric,
  STRING,
  VOID,
} from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { Expression } from "../plan/expression.js";
import { castTo, literal } from "./casts.js";
import { isOrderable, widerOfTwo } from "./coercion.js";
import {
  bind,
  call,
  each,
  type Family,
  firstType,
  mismatch,
  type Nullability,
  type Resolver,
  type ResultType,
  requireConstant,
  signature,
  unify,
} from "./signature.js";

const elementType = (args: readonly Expression[]): DataType => childTypes(args[0].type)[0];
const mapType = (key: DataType, value: DataType): DataType => ({ kind: "map", key, value });

/** An array, or a map's keys, beside one value: both take the wider element type. */
function withElement(container: "array" | "map", result: ResultType, nulls?: Nullability): Resolver {
  return (name, given) => {
    const [collection, value] = bind(name, given, [container, "any"]);
    const [own, mapValue] = childTypes(collection.type);
    const element = widerOfTwo(own, value.type);
    const mixed =
      (own.kind === "string") !== (value.type.kind === "string") && ![own, value.type].some((t) => t.kind === "void");
    if (element === undefined || mixed || !isOrderable(element))
      throw mismatch(name, given, "the value must be of the elements' type");
    const args = [
      castTo(collection, mapValue ? mapType(element, mapValue) : arrayType(element)),
      castTo(value, element),
    ];
    return call(name, args, typeof result === "function" ? result(args, name) : result, nulls);
  };
}

function twoArrays(result?: DataType): Resolver {
  return (name, given) => {
    const args = unify(name, bind(name, given, ["array", "array"]));
    return call(name, args, result ?? args[0].type, result ? "always" : "any");
  };
}

const lookUp: Resolver = (name, args) => {
  if (args[0]?.type.kind !== "map") return signature(["array", "int"], elementType, "always")(name, args);
  const [key, value] = childTypes(args[0].type);
  if (args[1]?.type.kind === "string" || key.kind === "string" || (isNumeric(key) && name === "[]")) {
    return call(name, [args[0], castTo(bind(name, args, ["map", "any"])[1], key)], value, "always");
  }
  return withElement("map", value, "always")(name, args);
};

/** `a[i]`, `m[key]`, and with a field's name `s.field`, also over an array of structs. */
const extract: Resolver = (name, args) => {
  const [{ type, nullable }, index] = bind(name, args, ["any", "any"]);
  const struct = type.kind === "array" && index.type.kind === "string" ? type.element : type;
  if (struct.kind !== "struct") return lookUp(name, args);
  const wanted = String(requireConstant(name, index, "field name"));
  const found = struct.fields.filter((field) => field.name.toLowerCase() === wanted.toLowerCase());
  if (found.length > 1)
    throw new AnalysisError(`[AMBIGUOUS_REFERENCE_TO_FIELDS] The struct has several fields "${wanted}".`);
  if (found.length === 0) {
    const names = struct.fields.map((field) => field.name);
    throw new AnalysisError(`[FIELD_NOT_FOUND] The struct has no field "${wanted}".${didYouMean(wanted, names)}`);
  }
  const [field] = found;
  const result = call(
    name,
    [args[0], literal(field.name, STRING)],
    struct === type ? field.type : arrayType(field.type),
  );
  return { ...result, nullable: nullable || (struct === type && field.nullable) };
};

function pairs(name: string, args: readonly Expression[]): [Expression[], Expression[]] {
  if (args.length % 2 !== 0) throw new AnalysisError(`[WRONG_NUM_ARGS] "${name}" takes an even number of arguments.`);
  return [args.filter((_, i) => i % 2 === 0), args.filter((_, i) => i % 2 === 1)];
}

export const collections: Family = {
  "[]": extract,
  ...each("element_at try_element_at", lookUp),
  get: signature(["array", "int"], elementType, "always"),
  array: (name, given) => {
    const args = unify(name, given);
    return call(name, args, arrayType(args[0]?.type ?? VOID), "never");
  },
  size: (name, args) => signature([args[0]?.type.kind === "map" ? "map" : "array"], INT)(name, args),
  array_size: signature(["array"], INT),
  array_contains: withElement("array", BOOLEAN, "always"),
  array_position: withElement("array", BIGINT),
  array_remove: withElement("array", firstType),
  ...each("array_append array_prepend", withElement("array", firstType, "first")),
  ...each("array_distinct array_compact array_sort", signature(["array"], firstType)),
  sort_array: signature(["array", "boolean?"], firstType),
  ...each("array_min array_max", signature(["array"], elementType, "always")),
  ...each("array_union array_intersect array_except", twoArrays()),
  arrays_overlap: twoArrays(BOOLEAN),
  array_join: (name, given) => {
    const [array, ...rest] = bind(name, given, ["array", "string", "string?"]);
    return call(name, [castTo(array, arrayType(STRING)), ...rest], STRING);
  },
  array_repeat: (name, given) => {
    const args = bind(name, given, ["any", "int"]);
    return { ...call(name, args, arrayType(args[0].type)), nullable: args[1].nullable };
  },
  slice: signature(["array", "int", "int"], firstType),
  reverse: (name, args) => signature([args[0]?.type.kind === "array" ? "array" : "text"], firstType)(name, args),
  flatten: (name, args) => {
    const result = signature(["array"], elementType, "always")(name, args);
    if (result.type.kind !== "array") throw mismatch(name, args, "it needs an array of arrays");
    return result;
  },
  sequence: (name, given) => {
    const args = unify(name, bind(name, given, ["any", "any", "any?"]));
    const { type } = args[0];
    if (!isIntegral(type) && (type.kind !== "date" || args.length > 2)) {
      throw mismatch(name, given, "it needs whole numbers, or two dates");
    }
    return call(name, args, arrayType(type));
  },
  map: (name, given) => {
    const [keys, values] = pairs(name, given).map((side) => unify(name, side));
    const args = keys.flatMap((key, i) => [key, values[i]]);
    return call(name, args, mapType(keys[0]?.type ?? VOID, values[0]?.type ?? VOID), "never");
  },
  map_from_arrays: signature(["array", "array"], (args) => mapType(elementType(args), elementType(args.slice(1)))),
  map_keys: signature(["map"], (args) => arrayType(elementType(args))),
  map_values: signature(["map"], (args) => arrayType(childTypes(args[0].type)[1])),
  map_entries: signature(["map"], ([{ type }]) => {
    const fields = childTypes(type).map((child, i) => ({
      name: i === 0 ? "key" : "value",
      type: child,
      nullable: i > 0,
    }));
    return arrayType({ kind: "struct", fields });
  }),
  map_from_entries: (name, given) => {
    const args = bind(name, given, ["array"]);
    const [key, value, more] = childTypes(elementType(args));
    if (elementType(args).kind !== "struct" || !value || more)
      throw mismatch(name, args, "it needs structs of two fields");
    return call(name, args, mapType(key, value), "always");
  },
  map_concat: (name, given) => {
    const args = unify(name, bind(name, given, ["map", "map*"]));
    return call(name, args, args[0].type);
  },
  str_to_map: signature(["string", "string?", "string?"], mapType(STRING, STRING)),
  map_contains_key: withElement("map", BOOLEAN),
  named_struct: (name, args) => {
    const [names, values] = pairs(name, bind(name, args, ["string", "any", "any*"]));
    const fields = values.map(({ type, nullable }, i) => ({
      name: String(requireConstant(name, names[i], "field name")),
      type,
      nullable,
    }));
    return call(name, args, { kind: "struct", fields }, "never");
  },
};
