import { arrayType, BIGINT, BINARY, BOOLEAN, type DataType, INT, isNumeric, STRING } from "../columnar/types.js";
import { AnalysisError } from "../common/errors.js";
import type { Expression } from "../plan/expression.js";
import { castTo, literal } from "./casts.js";
import { isNested } from "./coercion.js";
import {
  bind,
  call,
  each,
  type Family,
  firstType,
  mismatch,
  type Nullability,
  type Parameters,
  type Resolver,
  requireConstant,
  signature,
  unify,
} from "./signature.js";

const like: Resolver = (name, given) => {
  const [text, pattern, escapeWith] = bind(name, given, ["string", "string", "string?"]);
  const character = escapeWith ? requireConstant(name, escapeWith, "escape character") : "\\";
  if (typeof character !== "string" || character.length !== 1) {
    throw new AnalysisError(`[INVALID_ESC] The ESCAPE of ${name.toUpperCase()} must be one character.`);
  }
  return call(name, character === "\\" ? [text, pattern] : [text, pattern, literal(character, STRING)], BOOLEAN);
};

const concat: Resolver = (name, given) => {
  if (given.some((arg) => arg.type.kind === "array")) {
    const args = unify(name, bind(name, given, ["array*"]));
    return call(name, args, args[0].type);
  }
  const binary = given.length > 0 && given.every((arg) => arg.type.kind === "binary");
  return signature([binary ? "binary*" : "string*"], binary ? BINARY : STRING)(name, given);
};

const concatWs: Resolver = (name, given) => {
  const [separator, ...parts] = bind(name, given, ["string", "any*"]);
  if (parts.some(({ type }) => isNested(type.kind === "array" ? type.element : type))) {
    throw mismatch(name, given, "it needs strings, or arrays of them");
  }
  const texts = parts.map((part) => castTo(part, part.type.kind === "array" ? arrayType(STRING) : STRING));
  return call(name, [separator, ...texts], STRING, "first");
};

const isBinary = ({ type }: Expression): boolean => type.kind === "binary";

const pad: Resolver = (name, args) => {
  const [value, length, filler = literal(Uint8Array.of(0), BINARY)] = bind(name, args, ["any", "int", "any?"]);
  if (isBinary(value) && isBinary(filler)) return call(name, [value, length, filler], BINARY);
  return searching(["string", "int", "string?"], STRING)(name, args);
};

/** Text is tested by its bytes, so it may stand beside binary. */
const containment: Resolver = (name, given) => {
  const args = bind(name, given, ["text", "text"]);
  return call(name, args.some(isBinary) ? args.map((arg) => castTo(arg, BINARY)) : args, BOOLEAN);
};

const overlay: Resolver = (name, args) => {
  const type = args.slice(0, 2).every(isBinary) ? BINARY : STRING;
  const kind = type === BINARY ? "binary" : "string";
  return searching([kind, kind, "int", "int?"], type)(name, args);
};

const elt: Resolver = (name, args) =>
  args.slice(1).every(isBinary)
    ? signature(["int", "binary", "binary*"], BINARY, "always")(name, args)
    : signature(["int", "string", "string*"], STRING, "always")(name, args);

/**
 * A function that looks into text. Spark would give it the raw bytes of a binary argument. Here all stray bytes would
 * become one character, and so match each other: they are an error instead.
 */
function searching(parameters: Parameters, result: DataType, nulls?: Nullability): Resolver {
  return (name, given) => {
    const decoded = (arg: Expression, i: number): Expression =>
      isBinary(arg) && parameters[i]?.startsWith("string")
        ? call("decode", [arg, literal("UTF-8", STRING)], STRING)
        : arg;
    return signature(parameters, result, nulls)(name, given.map(decoded));
  };
}

export const strings: Family = {
  ...each("like ilike", like),
  rlike: signature(["string", "string"], BOOLEAN),
  ...each("contains startswith endswith", containment),
  concat,
  concat_ws: concatWs,
  ...each("upper lower initcap soundex", signature(["string"], STRING)),
  ...each("length octet_length bit_length", signature(["text"], INT)),
  /** With two arguments, the first is the characters to remove. */
  ...each("trim ltrim rtrim", searching(["string", "string?"], STRING)),
  btrim: searching(["string", "string?"], STRING),
  substring: signature(["text", "int", "int?"], firstType),
  left: signature(["text", "int"], firstType),
  right: searching(["string", "int"], STRING, "always"),
  substring_index: searching(["string", "string", "int"], STRING),
  ...each("lpad rpad", pad),
  repeat: signature(["string", "int"], STRING),
  space: signature(["int"], STRING),
  replace: searching(["string", "string", "string?"], STRING),
  translate: searching(["string", "string", "string"], STRING),
  overlay,
  ...each("instr levenshtein find_in_set", searching(["string", "string"], INT)),
  locate: (name, args) => ({
    ...searching(["string", "string", "int?"], INT)(name, args),
    nullable: args[0].nullable || args[1].nullable,
  }),
  ascii: signature(["string"], INT),
  chr: signature(["bigint"], STRING),
  split: signature(["string", "string", "int?"], arrayType(STRING)),
  split_part: searching(["string", "string", "int"], STRING),
  regexp_extract: signature(["string", "string", "int?"], STRING),
  regexp_extract_all: signature(["string", "string", "int?"], arrayType(STRING)),
  regexp_replace: signature(["string", "string", "string", "int?"], STRING),
  regexp_count: signature(["string", "string"], INT),
  regexp_substr: signature(["string", "string"], STRING, "always"),
  format_number: (name, args) => {
    if (args[1]?.type.kind === "string")
      throw mismatch(name, args, "only a count of digits is supported as its format");
    return signature(["numeric", "int"], STRING, "always")(name, args);
  },
  format_string: signature(["string", "any*"], STRING, "first"),
  hex: (name, args) => signature([args[0] && isNumeric(args[0].type) ? "bigint" : "text"], STRING)(name, args),
  unhex: signature(["string"], BINARY, "always"),
  base64: signature(["binary"], STRING),
  unbase64: signature(["string"], BINARY),
  encode: signature(["string", "string"], BINARY, "always"),
  decode: signature(["binary", "string"], STRING, "always"),
  ...each("md5 sha1", signature(["binary"], STRING)),
  sha2: signature(["binary", "int"], STRING, "always"),
  crc32: signature(["binary"], BIGINT),
  hash: signature(["orderable", "orderable*"], INT, "never"),
  get_json_object: signature(["string", "string"], STRING, "always"),
  ...each("url_encode url_decode", signature(["string"], STRING, "always")),
  elt,
  // The analyser adds a seed.
  uuid: signature([], STRING),
};
