// The options that CSV and JSON share.
import { basename } from "node:path";
import { z } from "zod";
import { booleanOption, textOption } from "../../datasource/options.js";
import { wordOption } from "../options.js";

const formats = {
  dateFormat: textOption.optional(),
  timestampFormat: textOption.optional(),
  timeZone: z
    .string()
    .regex(/^(UTC|GMT|Z)$/i, "only UTC is supported; use to_utc_timestamp or from_utc_timestamp")
    .optional(),
};

export const textReadOptions = z.object({
  ...formats,
  mode: wordOption("failfast", "permissive", "dropmalformed").default("failfast"),
  encoding: textOption.optional(),
  multiLine: booleanOption.default(false),
  locale: z.string().refine(isLocale, "it must be a language tag such as de-DE").optional(),
  detect: booleanOption.optional(),
});

export type TextReadOptions = z.output<typeof textReadOptions>;

export const textWriteOptions = z.object({
  ...formats,
  encoding: z
    .string()
    .regex(/^utf-?8$/i, "only UTF-8 is written")
    .optional(),
  lineSep: z.enum(["\n", "\r\n", "\r"], "it must be a line feed, a carriage return, or both").default("\n"),
  compression: wordOption("none", "uncompressed", "gzip").default("none"),
});

export type TextWriteOptions = z.output<typeof textWriteOptions>;

/** A part file is a program's work, and is read exactly as Spark reads it. Any other may be a person's. */
export function optionsFor<Given extends TextReadOptions>(path: string, options: Given): Given {
  return { ...options, detect: options.detect ?? !/^part-(?:[mr]-)?\d{5}/.test(basename(path)) };
}

function isLocale(tag: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}
