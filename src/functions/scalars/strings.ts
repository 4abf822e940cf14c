// Positions count code points, from 1.
import { likeMatcher, parseLike } from "../../columnar/like.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, ValueError } from "../../common/errors.js";
import { padBytes } from "./bytes.js";
import { remembering, type Scalar } from "./scalar.js";

const SURROGATE = /[\ud800-\udfff]/;

/** Something to index by code point. */
const characters = (text: string): string | string[] => (SURROGATE.test(text) ? [...text] : text);

export function substring<T extends string | Uint8Array>(value: T, position: number, length = 2 ** 31 - 1): T {
  const units = typeof value === "string" ? characters(value) : value;
  const start = position > 0 ? position - 1 : position < 0 ? units.length + position : 0;
  const part = units.slice(Math.max(start, 0), Math.max(start + length, 0));
  return (Array.isArray(part) ? part.join("") : part) as T;
}

export const like: Scalar = ({ name }) => {
  const fold = (text: string): string => (name === "ilike" ? text.toLowerCase() : text);
  let escapeWith: string | undefined;
  const matcherOf = remembering((pattern) => {
    const parts = parseLike(fold(pattern), escapeWith);
    if (parts !== undefined) return likeMatcher(parts);
    throw new AnalysisError(
      `[INVALID_FORMAT] In the LIKE pattern '${pattern}', an escape must come before %, _ or itself.`,
    );
  });
  return (text: string, pattern: string, character?: string) => {
    escapeWith = character;
    const bytes = utf8(fold(text));
    return matcherOf(pattern)(bytes, 0, bytes.length);
  };
};

export const pad: Scalar =
  ({ name }) =>
  (text: string | Uint8Array, length: number, filler: string | Uint8Array = " ") => {
    if (typeof text !== "string" || typeof filler !== "string") {
      return padBytes(name === "lpad", text as Uint8Array, length, filler as Uint8Array);
    }
    const missing = length - characters(text).length;
    if (missing <= 0 || filler === "") return substring(text, 1, length);
    const padding = substring(filler.repeat(Math.ceil(missing / characters(filler).length)), 1, missing);
    return name === "lpad" ? padding + text : text + padding;
  };

export function overlay<T extends string | Uint8Array>(
  value: T,
  inserted: T,
  position: number,
  length = -1,
): string | Buffer {
  const replaced = length >= 0 ? length : (typeof inserted === "string" ? characters(inserted) : inserted).length;
  const parts = [substring(value, 1, position - 1), inserted, substring(value, position + replaced)];
  return typeof value === "string" ? parts.join("") : Buffer.concat(parts as Uint8Array[]);
}

export function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === "" || count === 0) return "";
  let at = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    at = count > 0 ? text.indexOf(delimiter, at + 1) : at === 0 ? -1 : text.lastIndexOf(delimiter, at - 1);
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

export function locate(needle: string | null, text: string | null, start: number | null = 1): number | null {
  if (start === null) return 0;
  if (needle === null || text === null) return null;
  if (start < 1) return 0;
  if (needle === "") return 1;
  const rest = substring(text, start);
  const at = rest.indexOf(needle);
  return at < 0 ? 0 : start + characters(rest.slice(0, at)).length;
}

export function levenshtein(left: string, right: string): number {
  const [a, b] = [characters(left), characters(right)];
  const row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const best = Math.min(row[j] + 1, row[j + 1] + 1, diagonal + (a[i] === b[j] ? 0 : 1));
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row[b.length];
}

/** For A to Z. A 0 parts two equal codes, and a 7 does not. */
const SOUNDEX_CODES = "01230127022455012623017202";

export function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const codes = Array.from(text, (letter) =>
    /[a-z]/i.test(letter) ? SOUNDEX_CODES[(letter.charCodeAt(0) & 31) - 1] : "0",
  );
  const kept = codes
    .filter((code, i) => i === 0 || code !== "7")
    .filter((code, i, all) => i > 0 && code !== all[i - 1] && code !== "0");
  return `${text[0].toUpperCase()}${kept.join("")}000`.slice(0, 4);
}

function titleCase(letter: string): string {
  const [first, ...rest] = letter.toUpperCase();
  return first + rest.join("").toLowerCase();
}

export const initcap = (text: string) => text.toLowerCase().replace(/(?<=^| )[^ ]/gu, titleCase);

export const reverse = (value: string | Uint8Array) =>
  typeof value === "string" ? [...value].reverse().join("") : value.toReversed();

export const left = (bytes: Uint8Array, length: number) => substring(bytes, 1, length);

export const translate = (text: string, from: string, to: string) => {
  const [sources, targets] = [characters(from), characters(to)];
  return Array.from(text, (one) => (sources.includes(one) ? (targets[sources.indexOf(one)] ?? "") : one)).join("");
};

export const splitPart = (text: string, delimiter: string, part: number) => {
  if (part === 0) throw new ValueError("[INVALID_INDEX_OF_ZERO] The first part has the index 1.");
  return (delimiter === "" ? [text] : text.split(delimiter)).at(part > 0 ? part - 1 : part) ?? "";
};

export const concatWs = (separator: string | null, ...parts: (string | null | (string | null)[])[]) =>
  separator === null
    ? null
    : parts
        .flat()
        .filter((part) => part !== null)
        .join(separator);

export const arrayJoin = (parts: (string | null)[], separator: string, forNull?: string) =>
  parts.flatMap((part) => part ?? forNull ?? []).join(separator);
