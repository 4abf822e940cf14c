// `get_json_object`.

import { isJsonNull, type Json, parseJson, printJson } from "../../columnar/json.js";
import { UnsupportedError } from "../../common/errors.js";
import { remembering, type Scalar } from "./scalar.js";

/** The keys and indexes of a path such as `$.a['b c'][0]`; undefined if it is not one. */
function parsePath(path: string): (string | number)[] | undefined {
  if (/\.\*|\['?\*'?\]|\.\./.test(path))
    throw new UnsupportedError(`The JSON path '${path}' has a wildcard, which is not supported.`);
  const steps = [...path.slice(1).matchAll(/\.([^.[]+)|\['([^']+)'\]|\[(\d+)\]/gy)];
  if (`$${steps.map(([whole]) => whole).join("")}` !== path) return undefined;
  return steps.map(([, dotted, quoted, index]) => dotted ?? quoted ?? Number(index));
}

function follow(json: Json | undefined, [step, ...rest]: readonly (string | number)[]): Json | undefined {
  if (json === undefined || step === undefined) return json;
  if (typeof step === "number") return Array.isArray(json) ? follow(json[step], rest) : undefined;
  if (typeof json === "string" || !("members" in json)) return undefined;
  const matches = json.members.filter(([key, member]) => key === step && !isJsonNull(member));
  return matches.map(([, member]) => follow(member, rest)).find((found) => found !== undefined);
}

export const getJsonObject: Scalar = () => {
  const stepsOf = remembering(parsePath);
  return (text: string, path: string) => {
    const steps = stepsOf(path);
    try {
      const found = steps && follow(parseJson(text), steps);
      return found === undefined ? null : typeof found === "string" ? found : printJson(found);
    } catch (error) {
      if (error instanceof SyntaxError) return null;
      throw error;
    }
  };
};
