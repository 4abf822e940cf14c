// `get_json_object`. JSON.parse would round long numbers, reorder keys and refuse the single quotes that Spark allows.
import { UnsupportedError } from "../../../../common/errors.js";
import { formatDouble } from "../../../functions/numbers.js";
import { remembering, type Scalars } from "./scalar.js";

/** A string's value, the text of another scalar, an array, or an object's members. */
type Json = string | { readonly text: string } | Json[] | { readonly members: [string, Json][] };

const TOKEN =
  /[ \t\n\r]*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?!\d)|(?:true|false|null)\b|[{}[\],:])/sy;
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
const DEEPEST = 1000;

function malformed(): never {
  throw new SyntaxError("The text is not JSON.");
}

/** Reads the first value of the text, and ignores what follows it. */
function parse(text: string): Json {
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
    if (depth > DEEPEST || "]},:".includes(token)) malformed();
    if (token === "[") return list("]", (first) => value(first, depth + 1));
    if (token === "{") {
      const member = (key: string): [string, Json] => [
        unquote(key),
        next() === ":" ? value(next(), depth + 1) : malformed(),
      ];
      return { members: list("}", member) };
    }
    if (/^["']/.test(token)) return unquote(token);
    return { text: /^-?\d+[.eE]/.test(token) ? formatDouble(Number(token)) : token === "-0" ? "0" : token };
  };
  return value(next(), 0);
}

function unquote(token: string): string {
  if (!/^["']/.test(token)) malformed();
  return token
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, hex, letter) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? malformed()),
    );
}

function print(json: Json): string {
  if (typeof json === "string")
    return JSON.stringify(json).replace(/\\(?:u(.{4})|.)/g, (all, hex) => (hex ? `\\u${hex.toUpperCase()}` : all));
  if (Array.isArray(json)) return `[${json.map(print)}]`;
  return "text" in json ? json.text : `{${json.members.map(([key, member]) => `${print(key)}:${print(member)}`)}}`;
}

/** The keys and indexes of a path such as `$.a['b c'][0]`; undefined if it is not one. */
function parsePath(path: string): (string | number)[] | undefined {
  if (/\.\*|\['?\*'?\]|\.\./.test(path))
    throw new UnsupportedError(`The JSON path '${path}' has a wildcard, which is not supported.`);
  const steps = [...path.slice(1).matchAll(/\.([^.[]+)|\['([^']+)'\]|\[(\d+)\]/gy)];
  if (`$${steps.map(([whole]) => whole).join("")}` !== path) return undefined;
  return steps.map(([, dotted, quoted, index]) => dotted ?? quoted ?? Number(index));
}

const isNull = (json: Json): boolean => typeof json === "object" && "text" in json && json.text === "null";

function follow(json: Json | undefined, [step, ...rest]: readonly (string | number)[]): Json | undefined {
  if (json === undefined || step === undefined) return json;
  if (typeof step === "number") return Array.isArray(json) ? follow(json[step], rest) : undefined;
  if (typeof json === "string" || !("members" in json)) return undefined;
  const matches = json.members.filter(([key, member]) => key === step && !isNull(member));
  return matches.map(([, member]) => follow(member, rest)).find((found) => found !== undefined);
}

export const json: Scalars = {
  get_json_object: () => {
    const stepsOf = remembering(parsePath);
    return (text: string, path: string) => {
      const steps = stepsOf(path);
      try {
        const found = steps && follow(parse(text), steps);
        return found === undefined ? null : typeof found === "string" ? found : print(found);
      } catch (error) {
        if (error instanceof SyntaxError) return null;
        throw error;
      }
    };
  },
};
