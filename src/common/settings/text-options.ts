// The parts that the tables of CSV and of JSON share.
import type { Honoured, Refused } from "./declare.js";
import { boolean, oneOf, text, type ValueType } from "./value-types.js";

const from = "Spark";

export const READING = { from, affects: ["reading text files"] } as const;
export const SAVING = { from, affects: ["saving text files"] } as const;
export const FALSE = /^false$/i;
export const TRUE = /^true$/i;

/** An option that is true or false. */
export function flag(byDefault: boolean, about: string) {
  return { from, type: boolean, default: byDefault, about } as const satisfies Honoured;
}

const locale: ValueType<string> = {
  description: "a language tag such as de-DE",
  parse(tag) {
    try {
      return Intl.NumberFormat.supportedLocalesOf(tag).length > 0 ? tag : undefined;
    } catch {
      return undefined;
    }
  },
};

const lineBreak: ValueType<string> = {
  description: "a line feed, a carriage return, or both",
  parse: (given) => (["\n", "\r\n", "\r"].includes(given) ? given : undefined),
};

const times = <Action extends Pick<Refused, "from" | "affects">>(action: Action) =>
  ({
    dateFormat: { from, type: text, about: "Spark's pattern for a date." },
    timestampFormat: { from, type: text, about: "Spark's pattern for a timestamp." },
    timestampNTZFormat: { ...action, wayOut: "Every timestamp here is in UTC: give the pattern in timestampFormat." },
    timeFormat: { ...action, wayOut: "There is no type TIME here. Keep a time of day in a string." },
    timeZone: {
      ...action,
      harmless: /^((Etc\/)?(UTC|GMT)|Z|[+-]00:?00)$/i,
      wayOut: "Text has only UTC. Convert the times with to_utc_timestamp or from_utc_timestamp.",
    },
  }) as const;

export const textReading = {
  ...times(READING),
  mode: {
    from,
    type: oneOf("failfast", "permissive", "dropmalformed"),
    default: "failfast",
    about: "Whether a bad row is an error, has nulls for its bad values, or is dropped.",
  },
  encoding: { from, aliases: ["charset"], type: text, about: "By default it is detected." },
  multiLine: flag(false, "A JSON row may span lines. A quoted CSV value always may."),
  locale: { from, type: locale, about: "Decides the decimal mark, and whether the day is first." },
  detect: {
    from: "phoenix-frames",
    type: boolean,
    about: "Whether what no option gives is detected. By default it is, but for in part files.",
  },
  lineSep: {
    ...READING,
    wayOut: "A line ends at each LF, CRLF or CR. Use Spark for a file whose lines end otherwise.",
  },
  columnNameOfCorruptRecord: { ...READING, wayOut: "In mode FAILFAST, the error names a bad row's line." },
  enableDateTimeParsingFallback: {
    ...READING,
    harmless: FALSE,
    wayOut: "Read the column as a string, and parse it with try_to_timestamp and a cast.",
  },
  samplingRatio: {
    ...READING,
    harmless: /^1(\.0*)?$/,
    wayOut: "Inference reads every row. To spare that, give a schema.",
  },
  singleVariantColumn: { ...READING, wayOut: "There is no type VARIANT here. Give a schema, or have one inferred." },
} as const;

export const textSaving = {
  ...times(SAVING),
  lineSep: { from, type: lineBreak, default: "\n", about: "What ends each line." },
  compression: {
    from,
    aliases: ["codec"],
    type: oneOf("none", "uncompressed", "gzip"),
    default: "none",
    about: "How the files are compressed.",
  },
  encoding: {
    ...SAVING,
    aliases: ["charset"],
    harmless: /^utf-?8$/i,
    wayOut: "Only UTF-8 is written. Convert the files afterwards, as with iconv.",
  },
  locale: { ...SAVING, harmless: /^en(-US)?$/i, wayOut: "Names of months and days are written in English." },
} as const;

/** Spark's options for reads, which do nothing to a save. */
export const ONLY_FOR_READS = "mode multiLine samplingRatio columnNameOfCorruptRecord enableDateTimeParsingFallback";
