// Spark's JSONOptions, and ours. As in Spark, a read's option does nothing to a save, and the reverse.
import { type Table, tuning } from "./declare.js";
import { FALSE, flag, ONLY_FOR_READS, READING, SAVING, TRUE, textReading, textSaving } from "./text-options.js";

const NOT_JSON = { ...READING, harmless: FALSE, wayOut: "Convert the files to standard JSON first." } as const;
const ALWAYS = { ...READING, harmless: TRUE, wayOut: "Such text is always read, and is never a bad row." } as const;
const INFERENCE = { ...READING, harmless: FALSE, wayOut: "Give a schema with the types that you want." } as const;
const LAYOUT = { ...SAVING, harmless: FALSE, wayOut: "Lay the files out after the save, as with jq." } as const;

const syntax = {
  allowComments: NOT_JSON,
  allowUnquotedFieldNames: NOT_JSON,
  allowNumericLeadingZeros: NOT_JSON,
  allowBackslashEscapingAnyCharacter: NOT_JSON,
  allowSingleQuotes: ALWAYS,
  allowNonNumericNumbers: ALWAYS,
  allowUnquotedControlChars: ALWAYS,
  prefersDecimal: INFERENCE,
  inferTimestamp: INFERENCE,
  dropFieldIfAllNull: INFERENCE,
} as const;

const layout = { pretty: LAYOUT, sortKeys: LAYOUT, writeNonAsciiCharacterAsCodePoint: LAYOUT } as const;

const BUFFERS = "maxNestingDepth maxNumLen maxStringLen useUnsafeRow";

/** The options for reading JSON. */
export const JSON_READ_OPTIONS = {
  ...textReading,
  ...syntax,
  primitivesAsString: flag(false, "Numbers and booleans are inferred as strings."),
  explodeEmbeddedArray: { ...READING, wayOut: "Read the array as a column, and explode it." },
  ...tuning("Spark", `${BUFFERS} compression codec ignoreNullFields ${Object.keys(layout).join(" ")}`),
} as const satisfies Table;

/** The options for saving JSON. */
export const JSON_WRITE_OPTIONS = {
  ...textSaving,
  ...layout,
  ignoreNullFields: flag(true, "A null field is left out."),
  ...tuning("Spark", `${BUFFERS} ${ONLY_FOR_READS} primitivesAsString ${Object.keys(syntax).join(" ")}`),
} as const satisfies Table;
