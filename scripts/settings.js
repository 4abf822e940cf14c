// Writes docs/settings.md from every table that a file of src/common/settings/ exports.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isHonoured, isRefused } from "#dist/common/settings/declare.js";

const FOLDER = new URL("../src/common/settings/", import.meta.url);
export const SETTINGS_PAGE = fileURLToPath(new URL("../docs/settings.md", import.meta.url));

const INTRODUCTION = `# Settings and options

<!-- \`npm run api\` writes this page from src/common/settings/. -->

One that would change an answer or a write is honoured, or else refused with an \`UnsupportedError\` whose \`option\` is its
name. It is refused by the action that it would affect, so a program that carries it and never meets it keeps working. The
rest are accepted. An option's name matches in any letter case, and a setting's in its own. A name that ends in \`*\` is a prefix.`;

const PROPER = "Spark Phoenix HBase Hadoop HDFS WebHDFS S3 JDBC CSV JSON Parquet PostgreSQL SHC URL TLS SQL".split(" ");

function isTable(value) {
  const declarations = value?.constructor === Object ? Object.values(value) : [];
  return declarations.length > 0 && declarations.every((declaration) => typeof declaration?.from === "string");
}

/** Each with its export's name, and the comment above that. */
export async function allTables() {
  const tables = [];
  for (const file of readdirSync(FOLDER).sort()) {
    const source = readFileSync(new URL(file, FOLDER), "utf8");
    const module = await import(`#dist/common/settings/${file.replace(/\.ts$/, ".js")}`);
    for (const [, comment = "", name] of source.matchAll(/^(?:\/\*\*((?:(?!\*\/).)*)\*\/\n)?export const (\w+)/gms)) {
      const about = comment.replace(/\n \*/g, "").trim();
      if (isTable(module[name])) tables.push({ name, about, table: module[name] });
    }
  }
  // One that is only a part of another gets no section of its own.
  const isPartOf = (part, whole) => part !== whole && Object.keys(part).every((key) => whole[key] === part[key]);
  return tables.filter(({ table }) => !tables.some((other) => isPartOf(table, other.table)));
}

function heading(name) {
  const words = name
    .replace(/(?<=[a-z])[A-Z]/g, "_$&")
    .split("_")
    .map((word) => PROPER.find((one) => one.toUpperCase() === word) ?? word.toLowerCase());
  return words.join(" ").replace(/^./, (first) => first.toUpperCase());
}

const code = (text) => `\`${text}\``;
const spellings = ([name, { aliases = [] }]) => [name, ...aliases].map(code).join(", ");
const unique = (items) => [...new Set(items)];

function grid(head, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length === 0 ? [] : [[line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n")];
}

function defaultOf({ required, default: value }) {
  if (required) return "required";
  if (value === undefined || value === "") return "";
  const isPlain = typeof value !== "object" && /^\S(.*\S)?$/.test(String(value));
  return code(isPlain ? value : JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part)));
}

/** Names that share their reason share a row. */
function refusals(entries) {
  const rows = new Map();
  for (const entry of entries) {
    const { from, affects, wayOut } = entry[1];
    const key = JSON.stringify([from, affects.join("; "), wayOut]);
    rows.set(key, [...(rows.get(key) ?? []), spellings(entry)]);
  }
  return [...rows].map(([key, names]) => [names.join(", "), ...JSON.parse(key)]);
}

function section({ name, about, table }) {
  const entries = Object.entries(table);
  const honoured = entries
    .filter(([, one]) => isHonoured(one))
    .map(([key, one]) => [spellings([key, one]), one.from, one.type.description, defaultOf(one), one.about]);
  const accepted = entries.filter(([, one]) => !isHonoured(one) && !isRefused(one));
  const lists = unique(accepted.map(([, { from }]) => from)).map((origin) => {
    const names = accepted.filter(([, { from }]) => from === origin).map(spellings);
    return `Accepted from ${origin}, and changing no answer: ${names.join(", ")}.`
      .replace(/(.{1,130})(?: |$)/g, "$1\n")
      .trim();
  });
  return [
    `## ${heading(name)}`,
    ...(about ? [about] : []),
    ...grid(["Honoured", "From", "Value", "Default", "Meaning"], honoured),
    ...grid(["Refused", "From", "For", "Way out"], refusals(entries.filter(([, one]) => isRefused(one)))),
    ...lists,
  ];
}

export async function settingsPage() {
  return `${[INTRODUCTION, ...(await allTables()).flatMap(section)].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(SETTINGS_PAGE, await settingsPage());
