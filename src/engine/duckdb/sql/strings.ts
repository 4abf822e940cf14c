import { parseLike } from "../../../columnar/like.js";
import { fail, sqlString } from "../../../functions/duckdb-text.js";
import { each } from "../../../functions/signature.js";
import { type Call, strict, type Translators } from "./translator.js";

const IS_ASCII = "strlen($0) = length($0)";

function like(call: Call): string {
  const [, pattern, escapeWith] = call.constants;
  const ignoreCase = call.name === "ilike";
  if (typeof pattern !== "string") return call.scalar();
  const parts = parseLike(ignoreCase ? pattern.toLowerCase() : pattern, escapeWith as string | undefined);
  if (parts === undefined || pattern.includes("\0")) return call.scalar();
  const text = parts.map((part) => (typeof part === "string" ? part : part.text.replace(/[\\%_]/g, "\\$&"))).join("");
  // Given a _ or an escape, DuckDB tries every place for every %.
  if (/[_\\]/.test(text) && parts.filter((part) => part === "%").length > 2) return call.scalar();
  const test = `LIKE ${sqlString(text)}${text.includes("\\") ? " ESCAPE '\\'" : ""}`;
  return ignoreCase ? `CASE WHEN ${IS_ASCII} THEN lower($0) ${test} ELSE ${call.scalar()} END` : `$0 ${test}`;
}

function concat(call: Call): string {
  if (call.slots.length === 0) return "''";
  return call.type.kind === "array" ? strict(call, `flatten([${call.slots.join(", ")}])`) : call.slots.join(" || ");
}

/** The two agree on a start and a length that are not negative. */
function substring(call: Call): string {
  const [start, length = 2 ** 31 - 1] = call.constants
    .slice(1)
    .map((value) => (typeof value === "number" ? value : -1));
  if (call.type.kind !== "string" || start < 0 || length < 0) return call.scalar();
  return `substring($0, ${Math.max(start, 1)}, ${length})`;
}

const ofText = (sql: string) => (call: Call) => (call.types[0].kind === "string" ? sql : call.scalar());

const octets = ({ types }: Call): string => (types[0].kind === "string" ? "strlen($0)" : "octet_length($0)");

export const strings: Translators = {
  ...each("like ilike", like),
  contains: ofText("contains($0, $1)"),
  startswith: ofText("starts_with($0, $1)"),
  endswith: ofText("ends_with($0, $1)"),
  concat,
  concat_ws: (call) =>
    call.slots.length > 1 && call.types.every(({ kind }) => kind === "string")
      ? `concat_ws(${call.slots.join(", ")})`
      : call.scalar(),
  // Beyond ASCII, Java maps one letter to several, and minds the letters around it.
  ...each("upper lower", (call: Call) => `CASE WHEN ${IS_ASCII} THEN ${call.name}($0) ELSE ${call.scalar()} END`),
  length: (call) => (call.types[0].kind === "string" ? "length($0)" : octets(call)),
  octet_length: octets,
  bit_length: (call) => `8 * ${octets(call)}`,
  ...each("trim ltrim rtrim", ({ name, slots }: Call) => `${name}(${slots.length === 1 ? "$0, ' '" : "$1, $0"})`),
  btrim: ({ slots }) => `trim($0, ${slots[1] ?? "' '"})`,
  substring,
  ...each("left right", (call: Call) =>
    call.type.kind === "string" ? strict(call, `${call.name}($0, greatest($1, 0))`) : call.scalar(),
  ),
  repeat: "repeat($0, $1)",
  space: "repeat(' ', $0)",
  replace: ({ slots }) => `replace($0, $1, ${slots[2] ?? "''"})`,
  elt: ({ slots: [index, ...texts] }) =>
    `CASE WHEN ${index} IS NULL THEN NULL ${texts.map((text, i) => `WHEN ${index} = ${i + 1} THEN ${text}`).join(" ")} ELSE ${fail("INVALID_ARRAY_INDEX", "The index of elt is outside its arguments.")} END`,
  instr: "instr($0, $1)",
  ascii: "CASE WHEN $0 = '' THEN 0 ELSE unicode($0) END",
  hex: "hex($0)",
  ...each("md5 sha1", ({ name }: Call) => `${name}($0)`),
};
