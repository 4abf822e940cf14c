// For tests of files and of the command line.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { scratchFolder } from "./snapshots.js";

export const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** A new folder with these files in it. */
export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileOf = (content, name = "data.csv") => join(folderOf({ [name]: content }), name);

export function startCli(args, options = {}) {
  return spawn(process.execPath, [CLI, ...args], {
    ...options,
    env: { ...process.env, HBASE_CONF_DIR: "", ...options.env },
  });
}

export async function cli(args, { input, ...options } = {}) {
  const child = startCli(args, options);
  child.stdin.end(input);
  const [bytes, stderr, [status]] = await Promise.all([buffer(child.stdout), text(child.stderr), once(child, "close")]);
  return { status, bytes, stdout: bytes.toString(), stderr };
}

export const CLEAN = `ID,NAME,PRICE,SOLD
1,Café “Noël” – 5 €,1234.50,2031-03-04
2,"Smith, ""Jo""",0.25,2031-12-25
3,,-7.00,
`;

export const CLEAN_ROWS = [
  { ID: 1, NAME: "Café “Noël” – 5 €", PRICE: "1234.50", SOLD: new Date("2031-03-04") },
  { ID: 2, NAME: 'Smith, "Jo"', PRICE: "0.25", SOLD: new Date("2031-12-25") },
  { ID: 3, NAME: null, PRICE: "-7.00", SOLD: null },
];

const withSep = (sep) => CLEAN.replace(/,(?! )/g, sep);
const withDates = (first, second) => CLEAN.replace("2031-03-04", first).replace("2031-12-25", second);
const utf16 = (content) => Buffer.from(content, "utf16le");
const windows1252 = (content) =>
  Buffer.from(
    content.replace(/[“”–€]/g, (each) => "\x93\x94\x96\x80"["“”–€".indexOf(each)]),
    "latin1",
  );
const german = withSep(";").replace("1234.50", "1.234,50").replace("0.25", "0,25").replace("7.00", "7,00");

/** Each must give the table that the clean file gives. */
export const SAVED_FORMS = {
  "a byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16": utf16(`\ufeff${CLEAN}`),
  "big-endian UTF-16": utf16(`\ufeff${CLEAN}`).swap16(),
  "UTF-16 with no mark": utf16(CLEAN),
  "Windows-1252": windows1252(CLEAN),
  CRLF: CLEAN.replaceAll("\n", "\r\n"),
  CR: CLEAN.replaceAll("\n", "\r"),
  "no last line break": CLEAN.trimEnd(),
  semicolons: withSep(";"),
  tabs: withSep("\t"),
  pipes: withSep("|"),
  "a space after each comma": withSep(", "),
  "a space after each comma, but for before quotes": withSep(", ").replace(', "Smith', ',"Smith'),
  "a sep= line": `sep=;\n${withSep(";")}`,
  "decimal commas": german,
  "decimal commas in quotes": CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
  "thousands separators": CLEAN.replace("1234.50", '"1,234.50"'),
  "quotes after backslashes": CLEAN.replace('""Jo""', '\\"Jo\\"'),
  "blank rows": `\n${CLEAN.replace("\n2", "\n\n,,,\n  \n2")},,,\n\n`,
  "empty columns": CLEAN.replaceAll("\n", ",,\n"),
  "a title": `Sales, March\n\n${CLEAN}`,
  "a title in a spreadsheet": `Sales,,,\nExported:,2031-12-31,,\n,,,\n${CLEAN}`,
  "a header in lower case": CLEAN.replace("ID,NAME,PRICE,SOLD", "id,Name, price ,Sold"),
  "the day first": withDates("04/03/2031", "25/12/2031"),
  "the month first": withDates("3/4/2031", "12/25/2031"),
  "dates with dots": withDates("04.03.2031", "25.12.2031"),
  "dates with slashes": withDates("2031/3/4", "2031/12/25"),
  "months by name": withDates("4-Mar-2031", '"Thursday, December 25th, 2031"'),
  gzip: gzipSync(CLEAN),
  "all at once": gzipSync(
    windows1252(`Umsatz;;;\n;;;\n${german.replace("2031-03-04", "4.3.2031")}`.replaceAll("\n", "\r\n")),
  ),
};
