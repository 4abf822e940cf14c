// The options that CSV and JSON share.
import { basename } from "node:path";
import type { Parsed } from "../../common/settings/declare.js";
import type { Conf } from "../../common/settings/read.js";
import type { textReading, textSaving } from "../../common/settings/text-options.js";

/** The settings that reach the files' stores. */
export interface Access {
  readonly access: Conf;
}

export type TextReadOptions = Parsed<typeof textReading> & Access;
export type TextWriteOptions = Parsed<typeof textSaving>;

/** A part file is a program's work, and is read exactly as Spark reads it. Any other may be a person's. */
export function optionsFor<Given extends TextReadOptions>(path: string, options: Given): Given {
  return { ...options, detect: options.detect ?? !/^part-(?:[mr]-)?\d{5}/.test(basename(path)) };
}
