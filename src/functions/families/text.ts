import { arrayType, BINARY, type DataType, INT, STRING } from "../../columnar/types.js";
import type { Expression } from "../../plan/expression.js";
import { castTo, literal } from "../casts.js";
import { isNested } from "../coercion.js";
import { asDouble, type Call, type Definition, type Family, type Size, strict } from "../definition.js";
import { fail } from "../duckdb-text.js";
import {
  bind,
  call,
  each,
  firstType,
  mismatch,
  type Nullability,
  type Parameters,
  type Resolver,
  signature,
  unify,
} from "../signature.js";
import { plain, withDefaults } from "../titles.js";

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

export const isBinary = ({ type }: Expression): boolean => type.kind === "binary";

const pad: Resolver = (name, args) => {
  const [value, length, filler = literal(Uint8Array.of(0), BINARY)] = bind(name, args, ["any", "int", "any?"]);
  if (isBinary(value) && isBinary(filler)) return call(name, [value, length, filler], BINARY);
  return searching(["string", "int", "string?"], STRING)(name, args);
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
export function searching(parameters: Parameters, result: DataType, nulls?: Nullability): Resolver {
  return (name, given) => {
    const decoded = (arg: Expression, i: number): Expression =>
      isBinary(arg) && parameters[i]?.startsWith("string")
        ? call("decode", [arg, literal("UTF-8", STRING)], STRING)
        : arg;
    return signature(parameters, result, nulls)(name, given.map(decoded));
  };
}

export const IS_ASCII = "strlen($0) = length($0)";

function concatSql(call: Call): string {
  if (call.slots.length === 0) return "''";
  return call.type.kind === "array" ? strict(call, `flatten([${call.slots.join(", ")}])`) : call.slots.join(" || ");
}

const octets = ({ types }: Call): string => (types[0].kind === "string" ? "strlen($0)" : "octet_length($0)");

/** With nothing to pad with, the value stays as it is. */
const paddedSize: Size = (types) => {
  const filler = types.length > 2 ? `${types[2].kind === "binary" ? "octet_length" : "strlen"}($2)` : "1";
  return [1, `${asDouble("$1")} * CASE WHEN ${filler} > 0 THEN 2 END`];
};

const replacedSize: Size = (types) => {
  if (types.length < 3) return undefined;
  const growth = `${asDouble("strlen($0) - strlen(replace($0, $1, ''))")} / greatest(strlen($1), 1) * strlen($2)`;
  return [0, `CASE WHEN strlen($2) > 16 * strlen($1) THEN ${growth} END`];
};

const TRIMMED_ENDS: Readonly<Record<string, string>> = { trim: "BOTH", ltrim: "LEADING", rtrim: "TRAILING" };

export const text: Family = {
  upper: {
    aliases: ["ucase"],
    resolve: signature(["string"], STRING),
    // Beyond ASCII, Java maps one letter to several, and minds the letters around it.
    duckdb: (call: Call) => `CASE WHEN ${IS_ASCII} THEN ${call.name}($0) ELSE ${call.scalar()} END`,
    scalar: () => (text: string) => text.toUpperCase(),
    fold: ([text]) => (text as string).toUpperCase(),
  },
  lower: {
    aliases: ["lcase"],
    resolve: signature(["string"], STRING),
    // Beyond ASCII, Java maps one letter to several, and minds the letters around it.
    duckdb: (call: Call) => `CASE WHEN ${IS_ASCII} THEN ${call.name}($0) ELSE ${call.scalar()} END`,
    scalar: () => (text: string) => text.toLowerCase(),
    fold: ([text]) => (text as string).toLowerCase(),
  },
  initcap: { resolve: signature(["string"], STRING), scalar: (js) => js.initcap },
  length: {
    aliases: ["len", "char_length", "character_length"],
    resolve: signature(["text"], INT),
    duckdb: (call) => (call.types[0].kind === "string" ? "length($0)" : octets(call)),
  },
  octet_length: { resolve: signature(["text"], INT), duckdb: octets },
  bit_length: { resolve: signature(["text"], INT), duckdb: (call) => `8 * ${octets(call)}` },
  concat: {
    aliases: ["||"],
    resolve: concat,
    fold: (values, { type }) => (type.kind === "string" ? values.join("") : undefined),
    carries: "values",
    duckdb: concatSql,
  },
  concat_ws: {
    resolve: concatWs,
    duckdb: (call) =>
      call.slots.length > 1 && call.types.every(({ kind }) => kind === "string")
        ? `concat_ws(${call.slots.join(", ")})`
        : call.scalar(),
    scalar: (js) => js.concatWs,
    takesNulls: true,
  },
  repeat: {
    resolve: signature(["string", "int"], STRING),
    duckdb: "repeat($0, $1)",
    size: () => [1, `${asDouble("$1")} * strlen($0)`],
  },
  space: { resolve: signature(["int"], STRING), duckdb: "repeat(' ', $0)", size: () => [0, asDouble("$0")] },
  reverse: {
    resolve: (name, args) => signature([args[0]?.type.kind === "array" ? "array" : "text"], firstType)(name, args),
    carries: "values",
    duckdb: (call) => (call.type.kind === "array" ? "list_slice($0, -1, 1, -1)" : call.scalar()),
    scalar: (js) => js.reverse,
  },
  ...each<Definition>("lpad rpad", {
    resolve: pad,
    title: withDefaults(3, " "),
    size: paddedSize,
    scalar: (js, site) => js.pad(site),
  }),
  ...each<Definition>("trim ltrim rtrim", {
    /** With two arguments, the first is the characters to remove. */
    resolve: searching(["string", "string?"], STRING),
    title: (name, args) =>
      args.length === 2 ? `TRIM(${TRIMMED_ENDS[name]} ${args[0]} FROM ${args[1]})` : plain(name, args),
    duckdb: ({ name, slots }: Call) => `${name}(${slots.length === 1 ? "$0, ' '" : "$1, $0"})`,
  }),
  btrim: { resolve: searching(["string", "string?"], STRING), duckdb: ({ slots }) => `trim($0, ${slots[1] ?? "' '"})` },
  replace: {
    resolve: searching(["string", "string", "string?"], STRING),
    title: withDefaults(3, ""),
    duckdb: ({ slots }) => `replace($0, $1, ${slots[2] ?? "''"})`,
    size: replacedSize,
  },
  translate: { resolve: searching(["string", "string", "string"], STRING), scalar: (js) => js.translate },
  overlay: { resolve: overlay, title: withDefaults(4, "-1"), scalar: (js) => js.overlay },
  elt: {
    resolve: elt,
    duckdb: ({ slots: [index, ...texts] }) =>
      `CASE WHEN ${index} IS NULL THEN NULL ${texts.map((text, i) => `WHEN ${index} = ${i + 1} THEN ${text}`).join(" ")} ELSE ${fail("INVALID_ARRAY_INDEX", "The index of elt is outside its arguments.")} END`,
  },
  ascii: { resolve: signature(["string"], INT), duckdb: "CASE WHEN $0 = '' THEN 0 ELSE unicode($0) END" },
  chr: {
    aliases: ["char"],
    resolve: signature(["bigint"], STRING),
    scalar: () => (code: bigint) => (code < 0n ? "" : String.fromCharCode(Number(code & 255n))),
  },
  soundex: { resolve: signature(["string"], STRING), scalar: (js) => js.soundex },
  levenshtein: { resolve: searching(["string", "string"], INT), scalar: (js) => js.levenshtein, mayRunAway: true },
};
