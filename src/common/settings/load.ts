// What `load` takes beside the options of its files and of a save.
import type { Table } from "./declare.js";
import { anyText, boolean, oneOf, text, type ValueType } from "./value-types.js";

const from = "psql.py";
const binaryEncoding = oneOf("base64", "ascii");

/** The options of `load` and `loadToPhoenix`, which are given with those of the files. */
export const LOAD_OPTIONS = {
  calendar: {
    from: "phoenix-frames",
    type: oneOf("julian", "gregorian"),
    about:
      "Of dates before 1582-10-15. Phoenix's text is `julian`, the default; Spark's, and that of `sql`, is `gregorian`.",
  },
} as const satisfies Table;

/** The settings of Phoenix's loader. */
export const LOAD_SETTINGS = {
  "phoenix.upload.binaryDataType.encoding": {
    from: "Phoenix",
    type: binaryEncoding,
    default: "base64",
    about: "How a CSV cell that `load` reads holds bytes.",
  },
} as const satisfies Table;

const ESCAPES: Readonly<Record<string, string>> = { t: "\t", b: "\b", f: "\f", n: "\n", r: "\r" };

const character: ValueType<string> = {
  description: "one character, as Java escapes it, or a digit for one of Ctrl-A to Ctrl-I",
  parse(given) {
    const meant = given.replace(/^\\(?:u([\da-fA-F]{4})|([0-3]?[0-7]{1,2})|(.))$/s, (_, hex, octal, letter) =>
      letter ? (ESCAPES[letter] ?? letter) : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)),
    );
    if (/^[1-9]$/.test(meant)) return String.fromCharCode(Number(meant));
    return /^[^\r\n]$/.test(meant) ? meant : undefined;
  },
};

const UPGRADE = { from, affects: ["load"], wayOut: "Upgrade tables with psql.py itself." } as const;

/** The flags of psql.py, as `load` takes them. */
export const PSQL_FLAGS = {
  "-h": { from, type: text, about: "The files' columns, as A,B in their exact case; or in-line, for a header." },
  "-d": { from, aliases: ["--delimiter"], type: character, about: "The separator." },
  "-q": { from, aliases: ["--quote-character"], type: character, about: "The quote." },
  "-e": { from, aliases: ["--escape-character"], type: character, about: "The escape, within quotes and outside." },
  "-a": { from, aliases: ["--array-separator"], type: anyText, about: "What stands between an array's elements." },
  "-b": { from, aliases: ["--binaryEncoding"], type: binaryEncoding, about: "How a cell holds bytes." },
  "-s": { from, aliases: ["--strict"], type: boolean, about: "An unknown column or a bad row is an error, as always." },
  "-u": { ...UPGRADE, aliases: ["--upgrade"] },
  "--bypass-upgrade": UPGRADE,
  "-l": { ...UPGRADE, aliases: ["--local-index-upgrade"] },
  "-m": { ...UPGRADE, aliases: ["--map-namespace"] },
} as const satisfies Table;
