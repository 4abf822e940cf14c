import { likeText, parseLike } from "../../columnar/like.js";
import { arrayType, BOOLEAN, INT, STRING } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import { literal } from "../casts.js";
import type { Call, Family } from "../definition.js";
import { sqlString } from "../duckdb-text.js";
import { bind, call, type Resolver, requireConstant, signature } from "../signature.js";
import { capitals, plain, withDefaults } from "../titles.js";
import { IS_ASCII } from "./text.js";

const like: Resolver = (name, given) => {
  const [text, pattern, escapeWith] = bind(name, given, ["string", "string", "string?"]);
  const character = escapeWith ? requireConstant(name, escapeWith, "escape character") : "\\";
  if (typeof character !== "string" || character.length !== 1) {
    throw new AnalysisError(`[INVALID_ESC] The ESCAPE of ${name.toUpperCase()} must be one character.`);
  }
  return call(name, character === "\\" ? [text, pattern] : [text, pattern, literal(character, STRING)], BOOLEAN);
};

function likeSql(call: Call): string {
  const [, pattern, escapeWith] = call.constants;
  const ignoreCase = call.name === "ilike";
  if (typeof pattern !== "string") return call.scalar();
  const parts = parseLike(ignoreCase ? pattern.toLowerCase() : pattern, escapeWith as string | undefined);
  if (parts === undefined || pattern.includes("\0")) return call.scalar();
  const text = likeText(parts);
  // Given a _ or an escape, DuckDB tries every place for every %.
  if (/[_\\]/.test(text) && parts.filter((part) => part === "%").length > 2) return call.scalar();
  const test = `LIKE ${sqlString(text)}${text.includes("\\") ? " ESCAPE '\\'" : ""}`;
  return ignoreCase ? `CASE WHEN ${IS_ASCII} THEN lower($0) ${test} ELSE ${call.scalar()} END` : `$0 ${test}`;
}

export const patterns: Family = {
  like: {
    resolve: like,
    neverFails: true,
    title: (_, [text, pattern, escaper = "\\"]) =>
      `${text} LIKE ${pattern}${escaper === "\\" ? "" : ` ESCAPE '${escaper}'`}`,
    duckdb: likeSql,
    scalar: (js, site) => js.like(site),
    spark: ({ name, sql }) => `(${sql[0]} ${name} ${sql[1]}${sql.length > 2 ? ` ESCAPE ${sql[2]}` : ""})`,
  },
  ilike: {
    resolve: like,
    title: (name, args) => plain(name, args.slice(0, 2)),
    duckdb: likeSql,
    scalar: (js, site) => js.like(site),
    spark: ({ name, sql }) => `(${sql[0]} ${name} ${sql[1]}${sql.length > 2 ? ` ESCAPE ${sql[2]}` : ""})`,
  },
  rlike: {
    aliases: ["regexp", "regexp_like"],
    resolve: signature(["string", "string"], BOOLEAN),
    title: capitals,
    scalar: (js, site) => js.rlike(site),
    mayRunAway: true,
  },
  regexp_extract: {
    resolve: signature(["string", "string", "int?"], STRING),
    title: withDefaults(3, "1"),
    scalar: (js, site) => js.regexpExtract(site),
    mayRunAway: true,
  },
  regexp_extract_all: {
    resolve: signature(["string", "string", "int?"], arrayType(STRING)),
    title: withDefaults(3, "1"),
    scalar: (js, site) => js.regexpExtractAll(site),
    mayRunAway: true,
  },
  regexp_replace: {
    resolve: signature(["string", "string", "string", "int?"], STRING),
    title: withDefaults(4, "1"),
    scalar: (js, site) => js.regexpReplace(site),
    mayRunAway: true,
  },
  regexp_count: {
    resolve: signature(["string", "string"], INT),
    scalar: (js, site) => js.regexpCount(site),
    mayRunAway: true,
  },
  regexp_substr: {
    resolve: signature(["string", "string"], STRING, "always"),
    scalar: (js, site) => js.regexpSubstr(site),
    mayRunAway: true,
  },
  split: {
    resolve: signature(["string", "string", "int?"], arrayType(STRING)),
    title: withDefaults(3, "-1"),
    scalar: (js, site) => js.regexpSplit(site),
    mayRunAway: true,
  },
};
