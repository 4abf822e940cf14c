import type { Affected } from "../common/settings/declare.js";
import { FILE_OPTIONS } from "../common/settings/file-options.js";
import { declaredName, parseOptions } from "../common/settings/read.js";
import type { Options } from "./format.js";

/** Takes out the options that every format has, and leaves the format's own. */
export function splitOptions(format: string, options: Options, action: Affected<typeof FILE_OPTIONS>) {
  const pick = (isShared: boolean): Options =>
    Object.fromEntries(
      Object.entries(options).filter(([key]) => (declaredName(FILE_OPTIONS, key) !== undefined) === isShared),
    );
  return { shared: parseOptions(format, FILE_OPTIONS, pick(true), action), own: pick(false) };
}
