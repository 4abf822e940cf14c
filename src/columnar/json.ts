// JSON as Spark reads it. JSON.parse would round long numbers, reorder keys and refuse single quotes.
import { formatDouble } from "./numbers.js";

/** A string's value, the text of another scalar, an array, or an object's members. */
export type Json =
  string | { readonly text: string } | (Json[] & Source) | ({ readonly members: [string, Json][] } & Source);

interface Source {
  /** As it was written. */
  source?: string;
}

const TOKEN =
  /[ \t\n\r]*("[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?!\d)|(?:true|false|null|NaN|-?Infinity)\b|[{}[\],:])/sy;
const ESCAPES: Readonly<Record<string, string>> = {
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  '"': '"',
  "'": "'",
  "/": "/",
  "\\": "\\",
};
export const NOT_FINITE = /^(NaN|-?Infinity)$/;
const DEEPEST = 1000;

function malformed(): never {
  throw new SyntaxError("The text is not JSON.");
}

/** Reads the first value of the text. Nothing may follow the value of a file's row, which may have NaN and Infinity. */
export function parseJson(text: string, isRow = false): Json {
  TOKEN.lastIndex = 0;
  const next = (): string => TOKEN.exec(text)?.[1] ?? malformed();
  const list = <T>(close: string, item: (token: string) => T): T[] => {
    const items: T[] = [];
    for (let token = next(); token !== close; token = next()) {
      items.push(item(items.length === 0 ? token : token === "," ? next() : malformed()));
    }
    return items;
  };
  const value = (token: string, depth: number): Json => {
    if (depth > DEEPEST || "]},:".includes(token) || (!isRow && NOT_FINITE.test(token))) malformed();
    const start = TOKEN.lastIndex - 1;
    if (token === "[") {
      const elements: Json[] & Source = list("]", (first) => value(first, depth + 1));
      elements.source = text.slice(start, TOKEN.lastIndex);
      return elements;
    }
    if (token === "{") {
      const member = (key: string): [string, Json] => [
        unquote(key),
        next() === ":" ? value(next(), depth + 1) : malformed(),
      ];
      return { members: list("}", member), source: text.slice(start, TOKEN.lastIndex) };
    }
    return isQuoted(token) ? unquote(token) : { text: token };
  };
  const json = value(next(), 0);
  return isRow && /[^ \t\n\r]/.test(text.slice(TOKEN.lastIndex)) ? malformed() : json;
}

const isQuoted = (token: string): boolean => token[0] === '"' || token[0] === "'";

function unquote(token: string): string {
  if (!isQuoted(token)) malformed();
  if (!token.includes("\\")) return token.slice(1, -1);
  return token
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, hex, letter) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? malformed()),
    );
}

/** As Spark prints it: with no spaces, and a number with a fraction as a double. */
export function printJson(json: Json): string {
  if (typeof json === "string")
    return JSON.stringify(json).replace(/\\(?:u(.{4})|.)/g, (all, hex) => (hex ? `\\u${hex.toUpperCase()}` : all));
  if (Array.isArray(json)) return `[${json.map(printJson)}]`;
  if ("text" in json) {
    const { text } = json;
    return /^-?\d+[.eE]/.test(text) ? formatDouble(Number(text)) : text === "-0" ? "0" : text;
  }
  return `{${json.members.map(([key, member]) => `${printJson(key)}:${printJson(member)}`)}}`;
}

export const isJsonNull = (json: Json): boolean => typeof json === "object" && "text" in json && json.text === "null";
