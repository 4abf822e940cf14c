import { z } from "zod";
import { UnsupportedError } from "../common/errors.js";
import type { Affected } from "../common/settings/declare.js";
import { FILE_OPTIONS } from "../common/settings/file-options.js";
import { declaredName, parseOptions as parseDeclared } from "../common/settings/read.js";
import { parseOptions } from "../datasource/options.js";
import type { Options } from "./format.js";

const ALIASES = new Map(Object.entries({ delimiter: "sep", charset: "encoding", codec: "compression" }));

/** Spark's options that we lack, at least for some format or direction. */
const LACKING = new Set(
  `allowBackslashEscapingAnyCharacter allowComments allowNonNumericNumbers allowNumericLeadingZeros allowSingleQuotes
  allowUnquotedControlChars allowUnquotedFieldNames basePath charToEscapeQuoteEscaping columnNameOfCorruptRecord
  columnPruning datetimeRebaseMode dropFieldIfAllNull enableDateTimeParsingFallback escapeQuotes extension
  ignoreCorruptFiles ignoreMissingFiles inferTimestamp int96RebaseMode lineSep locale maxCharsPerColumn maxColumns
  modifiedAfter modifiedBefore partitionOverwriteMode prefersDecimal pretty samplingRatio singleVariantColumn
  timeFormat timestampNTZFormat timeZone unescapedQuoteHandling`
    .toLowerCase()
    .split(/\s+/),
);

/** One of these words, in any letter case. */
export function wordOption<const Words extends readonly [string, ...string[]]>(...words: Words) {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(words, `it must be one of ${words.join(", ")}`));
}

export const sizeOption = z
  .string()
  .regex(/^\d{1,15}$/, "it must be a whole number")
  .transform(Number);

/** As `parseOptions`, with Spark's other names. One of Spark's options that we lack is refused as such. */
export function parseFileOptions<Schema extends z.ZodObject>(format: string, schema: Schema, options: Options) {
  const known = Object.keys(schema.shape).map((name) => name.toLowerCase());
  const entries = Object.entries(options).map(([key, value]) => {
    if (LACKING.has(key.toLowerCase()) && !known.includes(key.toLowerCase())) {
      throw new UnsupportedError(`Spark's option "${key}" is not supported here for format ${format}. Leave it out.`);
    }
    return [ALIASES.get(key.toLowerCase()) ?? key, value];
  });
  return parseOptions(format, schema, Object.fromEntries(entries));
}

/** Takes out the options that every format has, and leaves the format's own. */
export function splitOptions(format: string, options: Options, action: Affected<typeof FILE_OPTIONS>) {
  const pick = (isShared: boolean): Options =>
    Object.fromEntries(
      Object.entries(options).filter(([key]) => (declaredName(FILE_OPTIONS, key) !== undefined) === isShared),
    );
  return { shared: parseDeclared(format, FILE_OPTIONS, pick(true), action), own: pick(false) };
}
