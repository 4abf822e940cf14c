import { z } from "zod";
import { ConfigurationError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";

/** An option that is `true` or `false`, in any letter case. */
export const booleanOption = z.stringbool({ truthy: ["true"], falsy: ["false"], error: "it must be true or false" });

export const textOption = z.string().regex(/\S/, "it is empty");

/** An option that is a whole number from 1 up. */
export const countOption = z
  .string()
  .regex(/^\s*[1-9]\d{0,14}\s*$/, "it must be a whole number from 1 up")
  .transform(Number);

/**
 * Checks a format's options, whose names match in any letter case; of two spellings, the later wins.
 * An error never shows a value, since one may be a secret.
 */
export function parseOptions<Schema extends z.ZodObject>(
  format: string,
  schema: Schema,
  options: Readonly<Record<string, string>>,
): z.output<Schema> {
  const names = Object.keys(schema.shape);
  const given: Record<string, string> = {};
  for (const [key, value] of Object.entries(options)) {
    const name = names.find((known) => known.toLowerCase() === key.toLowerCase());
    if (name === undefined) {
      throw new ConfigurationError(`Format ${format} has no option "${key}".${didYouMean(key, names)}`);
    }
    given[name] = value;
  }
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  if (path.length === 0) throw new ConfigurationError(message);
  const name = String(path[0]);
  throw new ConfigurationError(
    name in given ? `Option "${name}" is wrong: ${message}.` : `Format ${format} needs the option "${name}".`,
  );
}
