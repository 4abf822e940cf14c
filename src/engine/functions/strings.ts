import { arrayType, BIGINT, BINARY, BOOLEAN, INT, isNumeric, STRING } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { castTo, literal } from "./casts.js";
import { isNested } from "./coercion.js";
import {
  bind,
  call,
  each,
  type Family,
  firstType,
  mismatch,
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

const pad: Resolver = (name, args) => {
  if (args[0]?.type.kind === "binary") throw mismatch(name, args, "padding binary values is not supported");
  return signature(["string", "int", "string?"], STRING)(name, args);
};

export const strings: Family = {
  ...each("like ilike", like),
  ...each("rlike contains startswith endswith", signature(["string", "string"], BOOLEAN)),
  concat,
  concat_ws: concatWs,
  ...each("upper lower initcap soundex", signature(["string"], STRING)),
  ...each("length octet_length bit_length", signature(["text"], INT)),
  /** With two arguments, the first is the characters to remove. */
  ...each("trim ltrim rtrim", signature(["string", "string?"], STRING)),
  btrim: signature(["string", "string?"], STRING),
  substring: signature(["text", "int", "int?"], firstType),
  left: signature(["text", "int"], firstType),
  right: signature(["string", "int"], STRING, "always"),
  substring_index: signature(["string", "string", "int"], STRING),
  ...each("lpad rpad", pad),
  repeat: signature(["string", "int"], STRING),
  space: signature(["int"], STRING),
  replace: signature(["string", "string", "string?"], STRING),
  translate: signature(["string", "string", "string"], STRING),
  overlay: signature(["string", "string", "int", "int?"], STRING),
  ...each("instr levenshtein find_in_set", signature(["string", "string"], INT)),
  locate: (name, given) => {
    const args = bind(name, given, ["string", "string", "int?"]);
    return { ...call(name, args, INT), nullable: args[0].nullable || args[1].nullable };
  },
  ascii: signature(["string"], INT),
  chr: signature(["bigint"], STRING),
  split: signature(["string", "string", "int?"], arrayType(STRING)),
  split_part: signature(["string", "string", "int"], STRING),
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
  elt: signature(["int", "string", "string*"], STRING, "always"),
  uuid: signature([], STRING),
};
