import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { javaRegex } from "./java-regex.js";
import { remembering, type Scalar } from "./scalar.js";

/** A function of a text and a pattern, and perhaps more. */
function matching(compute: (text: string, regex: RegExp, ...rest: never[]) => Value): Scalar {
  return () => {
    const regexOf = remembering(javaRegex);
    return (text: string, pattern: string, ...rest: never[]) => {
      const regex = regexOf(pattern);
      regex.lastIndex = 0;
      return compute(text, regex, ...rest);
    };
  };
}

/** As `matchAll`, which copies the expression for each text. */
function matches(text: string, regex: RegExp): RegExpExecArray[] {
  const found: RegExpExecArray[] = [];
  for (let match = regex.exec(text); match !== null; match = regex.exec(text)) {
    found.push(match);
    if (match[0] === "") regex.lastIndex += (text.codePointAt(regex.lastIndex) ?? 0) > 0xffff ? 2 : 1;
  }
  return found;
}

function group(match: RegExpExecArray, index: number): string {
  if (index >= 0 && index < match.length) return match[index] ?? "";
  throw new ValueError(
    `[INVALID_PARAMETER_VALUE] The regular expression has groups 0 to ${match.length - 1}, not ${index}.`,
  );
}

/** Java's replacement text: `$1`, `${name}`, and a backslash before what is to be taken as it is. */
function expand(replacement: string, match: RegExpExecArray): string {
  return replacement.replace(
    /\\(.)|\$(\d+)|\$\{(\w+)\}|[\\$]/gs,
    (_, plain?: string, digits?: string, name?: string) => {
      if (plain !== undefined) return plain;
      if (name !== undefined && match.groups && name in match.groups) return match.groups[name] ?? "";
      if (digits === undefined)
        throw new ValueError(`[INVALID_REGEXP_REPLACE] The replacement '${replacement}' has a stray $ or \\.`);
      let used = 1;
      while (used < digits.length && Number(digits.slice(0, used + 1)) < match.length) used++;
      return group(match, Number(digits.slice(0, used))) + digits.slice(used);
    },
  );
}

function replace(text: string, regex: RegExp, replacement: string, position = 1): string {
  if (position < 1)
    throw new ValueError(`[DATATYPE_MISMATCH] The position of regexp_replace must be above 0, not ${position}.`);
  if (position > 1 && position > text.length) return text;
  const rest = text.slice(position - 1);
  const literal = !/[\\$]/.test(replacement);
  let result = text.slice(0, position - 1);
  let from = 0;
  for (const match of matches(rest, regex)) {
    result += rest.slice(from, match.index) + (literal ? replacement : expand(replacement, match));
    from = match.index + match[0].length;
  }
  return result + rest.slice(from);
}

function split(text: string, regex: RegExp, limit = -1): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const match of matches(text, regex)) {
    if (parts.length + 1 === limit) break;
    // An empty match makes no empty first part, and the empty pattern no empty last one.
    if (match[0] === "" && (match.index === 0 || (regex.source === "(?:)" && match.index === text.length))) continue;
    parts.push(text.slice(from, match.index));
    from = match.index + match[0].length;
  }
  return [...parts, text.slice(from)];
}

export const rlike: Scalar = matching((text, regex) => regex.test(text));

export const regexpExtract: Scalar = matching((text, regex, index: number = 1) => {
  const match = regex.exec(text);
  return match === null ? "" : group(match, index);
});

export const regexpExtractAll: Scalar = matching((text, regex, index: number = 1) =>
  matches(text, regex).map((match) => group(match, index)),
);

export const regexpCount: Scalar = matching((text, regex) => matches(text, regex).length);

export const regexpSubstr: Scalar = matching((text, regex) => regex.exec(text)?.[0] || null);

export const regexpReplace: Scalar = matching(replace);

export const regexpSplit: Scalar = matching(split);

export const strToMap: Scalar = () => {
  const [pairsOf, partsOf] = [remembering(javaRegex), remembering(javaRegex)];
  return (text: string, betweenPairs = ",", withinPair = ":") => {
    const pairs = split(text, pairsOf(betweenPairs)).map((pair) => split(pair, partsOf(withinPair), 2));
    const map = new Map(pairs.map(([key, value = null]) => [key, value]));
    if (map.size < pairs.length)
      throw new ValueError(`[DUPLICATED_MAP_KEY] A key is repeated in '${text.slice(0, 200)}'.`);
    return map;
  };
};
