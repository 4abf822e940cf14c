// What is printed of an error. The library speaks of options, and the user has typed flags.
import { format } from "node:util";
import type { Command } from "commander";
import { hideControls } from "../common/terminal.js";
import { PhoenixFramesError } from "../index.js";
import { UsageError } from "./flags.js";

/** By an error's code and option, where that option's flag was not given. */
const ADVICE: Readonly<Record<string, string | undefined>> = {
  "ERR_CONFIGURATION zkUrl": "Give --zk-url or --jdbc-url, or a setting by --conf.",
  "ERR_CONFIGURATION catalogSnapshot": "On the command line, give --catalog-snapshot, --ddl or --zk-url.",
  "ERR_ANALYSIS zkUrl": "On the command line, give --zk-url or --snapshot.",
  "ERR_ANALYSIS header": "--no-header turns it off.",
  "ERR_VALUE escape": "For a file of Spark's, give --escape-scope quotes too.",
};

export function explain(error: unknown, command: Command): string {
  if (error instanceof PhoenixFramesError) return hideControls(`error: ${withFlags(error, command)}`);
  const isExpected = error instanceof UsageError || (error instanceof Error && "syscall" in error);
  return hideControls(isExpected ? `error: ${error.message}` : format(error));
}

function withFlags({ message, code, option }: PhoenixFramesError, command: Command): string {
  const flags = new Map(command.options.flatMap((each) => (each.negate ? [] : [[each.attributeName(), each.long]])));
  let text = message;
  for (const [name, flag] of flags) {
    if (flag !== undefined) text = text.replaceAll(`the option "${name}"`, flag).replaceAll(`Option "${name}"`, flag);
  }
  const isOpen = option !== undefined && flags.has(option) && command.getOptionValue(option) === undefined;
  const advice = isOpen ? ADVICE[`${code} ${option}`] : undefined;
  return advice === undefined ? text : `${text}\n${advice}`;
}
