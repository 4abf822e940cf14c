import { z } from "zod";
import { booleanOption } from "../../datasource/options.js";
import { sizeOption, wordOption } from "../options.js";
import { textReadOptions, textWriteOptions } from "../text/options.js";

/** As in Spark, an empty one turns the feature off. */
const characterOption = z
  .string()
  .max(1, "it must be one character")
  .transform((given) => given.replace("\0", ""));

const shared = {
  sep: z
    .string()
    .transform((given) =>
      given.replace(/\\(?:t|\\|u([\da-f]{4}))/gi, (whole, hex) =>
        hex ? String.fromCharCode(Number.parseInt(hex, 16)) : whole === "\\t" ? "\t" : "\\",
      ),
    )
    .refine((sep) => /^[^\r\n]+$/.test(sep), "it is empty, or has a line break")
    .optional(),
  quote: characterOption.default('"'),
  escape: characterOption.optional(),
  nullValue: z.string().default(""),
  emptyValue: z.string().optional(),
  ignoreLeadingWhiteSpace: booleanOption.optional(),
  ignoreTrailingWhiteSpace: booleanOption.optional(),
  arraySep: z.string().min(1, "it is empty").optional(),
  binaryFormat: wordOption("base64").optional(),
};

export const readOptions = textReadOptions.extend({
  ...shared,
  header: wordOption("true", "false", "auto").default("false"),
  inferSchema: booleanOption.default(false),
  preferDate: booleanOption.default(true),
  enforceSchema: booleanOption.optional(),
  comment: characterOption.optional(),
  nanValue: z.string().optional(),
  positiveInf: z.string().optional(),
  negativeInf: z.string().optional(),
  skipLines: sizeOption.default(0),
});

export type ReadOptions = z.output<typeof readOptions>;

export const writeOptions = textWriteOptions.extend({
  ...shared,
  header: booleanOption.default(false),
  quoteAll: booleanOption.default(false),
  escapeFormulas: booleanOption.default(false),
});

export type WriteOptions = z.output<typeof writeOptions>;
