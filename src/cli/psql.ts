// The flags of psql.py, which `load` takes beside its own.
import { type Command, Option } from "commander";
import { isHonoured, type Table } from "../common/settings/declare.js";
import { PSQL_FLAGS } from "../common/settings/load.js";
import { parseOptions } from "../common/settings/read.js";
import { boolean } from "../common/settings/value-types.js";
import { FILE, type Flags, optionsOf, UsageError } from "./flags.js";

/** Our flag of the same meaning, which may not be given too. */
const RIVALS: Readonly<Record<string, string>> = {
  "-h": "columns",
  "-d": "sep",
  "-q": "quote",
  "-e": "escape",
  "-a": "arraySep",
  "-b": "binaryFormat",
};

const OPTIONS = Object.entries(PSQL_FLAGS as Table).map(([name, declaration]) => {
  const names = [name, ...(declaration.aliases ?? [])].join(", ");
  if (!isHonoured(declaration)) return { name, option: new Option(names).hideHelp(), isRefused: true };
  const value = name === "-h" ? " [names]" : declaration.type === boolean ? "" : " <text>";
  const option = new Option(names + value, declaration.about).helpGroup("As in psql.py:").conflicts(RIVALS[name] ?? []);
  return { name, option };
});

export function addPsqlFlags(load: Command): void {
  load.helpOption("--help");
  for (const { name, option, isRefused } of OPTIONS) {
    load.addOption(option).on(`option:${option.name()}`, (value?: string | null) => {
      if (name === "-h" && value == null) load.help();
      // Before a missing table or file is complained of.
      if (isRefused) parsePsqlFlags({ [name]: "" });
    });
  }
}

/** Our --header takes no value, so psql.py's value after it would pass for a file. */
export function withPsqlHeader(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.flatMap((arg, i) => {
    if (args[0] !== "load" || i > end) return [arg];
    if (arg.startsWith("--header=")) return ["-h", arg.slice("--header=".length)];
    return [arg === "--header" && args[i + 1] === "in-line" ? "-h" : arg];
  });
}

function parsePsqlFlags(given: Readonly<Record<string, string>>) {
  try {
    return parseOptions("load", PSQL_FLAGS, given, "load");
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}

/** The options of the files, and the columns that they hold, by both sets of flags. */
export function readingOf(flags: Flags): { options: Record<string, string | undefined>; columns?: string[] } {
  const given = OPTIONS.filter(({ option }) => flags[option.attributeName()] !== undefined);
  const psql = parsePsqlFlags(
    Object.fromEntries(given.map(({ name, option }) => [name, String(flags[option.attributeName()])])),
  );
  const own = optionsOf(flags, FILE);
  const names = psql["-h"] === "in-line" ? undefined : psql["-h"];
  if (psql["-h"] === "in-line" && own.header === "false")
    throw new UsageError("Give -h in-line or --no-header, not both.");
  const quote = psql["-q"] ?? own.quote;
  const escaper = psql["-e"] ?? own.escape;
  // In psql.py's files, a backslash and a space are text like any other.
  const isPsqls = given.some(({ name }) => name !== "-s");
  const options = {
    ...own,
    sep: psql["-d"] ?? own.sep,
    quote,
    escape: escaper ?? (isPsqls ? "" : undefined),
    escapeScope: own.escapeScope ?? (escaper === undefined ? undefined : "all"),
    ignoreLeadingWhiteSpace: own.ignoreLeadingWhiteSpace ?? (isPsqls ? "false" : undefined),
    arraySep: psql["-a"] ?? own.arraySep,
    binaryFormat: psql["-b"] ?? own.binaryFormat,
    header: names === undefined ? (psql["-h"] ?? own.header) : (own.header ?? "false"),
  };
  const listed = (names ?? (flags.columns as string | undefined))?.split(",").map((name) => name.trim());
  return { options, columns: names === undefined ? listed : listed?.map(exactly) };
}

/** `F.c` as `"F"."c"`. */
function exactly(name: string): string {
  return name.includes('"') ? name : `"${name.replace(".", '"."')}"`;
}
