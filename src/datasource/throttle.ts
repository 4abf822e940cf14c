// How hard a read or a save may work the region servers.
import { z } from "zod";
import { ConfigurationError } from "../common/errors.js";
import { booleanOption, countOption } from "./options.js";

const schema = z.object({
  maxConcurrentScans: countOption.optional(),
  maxRowsPerSecond: countOption.optional(),
  cacheBlocks: booleanOption.optional(),
});

/** For the schema of a format's options. */
export const throttleOptions = schema.shape;

export type Throttle = Readonly<z.output<typeof schema>>;

/** A table's own options, over the session's settings of the same names after `spark.phoenix.`. */
export function throttleOf(options: Throttle, conf: Readonly<Record<string, string>>): Throttle {
  const entries = Object.entries(throttleOptions).map(([name, option]) => {
    const setting = `spark.phoenix.${name}`;
    const { data, error } = option.safeParse(conf[setting]);
    if (error) throw new ConfigurationError(`The setting ${setting} is wrong: ${error.issues[0].message}.`);
    return [name, options[name as keyof Throttle] ?? data];
  });
  return Object.fromEntries(entries);
}
