// Hadoop's configuration files.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { asError, ConfigurationError } from "../common/errors.js";

export type Conf = Readonly<Record<string, string>>;

const MAX_DEPTH = 20;
const MAX_VALUE_LENGTH = 1 << 20;

/** core-site.xml and hbase-site.xml of HBASE_CONF_DIR, overlaid with `conf`. The files' `${variables}` are expanded. */
export function siteConf(conf: Conf): Record<string, string> {
  const folder = process.env.HBASE_CONF_DIR;
  const files = folder ? ["core-site.xml", "hbase-site.xml"].map((name) => join(folder, name)) : [];
  const site = new Map(files.filter((file) => existsSync(file)).flatMap((file) => readProperties(file, 0)));
  const variables = new Map([...site, ...Object.entries(conf)]);
  return { ...Object.fromEntries([...site].map(([name, value]) => [name, expand(value, variables)])), ...conf };
}

/** The first of these that is set and not blank. */
export function firstSetting(conf: Conf, ...names: string[]): string | undefined {
  return names.map((name) => conf[name]?.trim()).find(Boolean);
}

export function booleanSetting(conf: Conf, key: string): boolean | undefined {
  const text = conf[key]?.trim().toLowerCase();
  if (text === undefined) return undefined;
  if (text !== "true" && text !== "false") {
    throw new ConfigurationError(`${key} must be true or false, not "${conf[key]}".`);
  }
  return text === "true";
}

interface Configuration {
  property?: { name?: unknown; value?: unknown }[];
  include?: { href?: string; fallback?: unknown }[];
}

function readProperties(file: string, depth: number): [string, string][] {
  if (depth > MAX_DEPTH) throw new ConfigurationError(`${file} includes itself.`);
  const { property = [], include = [] } = parseConfiguration(file);
  const included = include.flatMap(({ href = "", fallback }) => {
    const path = resolve(dirname(file), href);
    return fallback !== undefined && !existsSync(path) ? [] : readProperties(path, depth + 1);
  });
  const own = property.flatMap(({ name, value }): [string, string][] =>
    typeof name === "string" && typeof value === "string" && value !== "" ? [[name, value]] : [],
  );
  return [...included, ...own];
}

function parseConfiguration(file: string): Configuration {
  const xml: typeof import("fast-xml-parser") = createRequire(import.meta.url)("fast-xml-parser");
  let configuration: unknown;
  try {
    const text = decodeXml(readFileSync(file));
    const verdict = xml.XMLValidator.validate(text);
    // The validator's own message may quote the file, which may hold secrets.
    if (verdict !== true) throw new Error(`the XML is malformed at line ${verdict.err.line}`);
    ({ configuration } = new xml.XMLParser({
      ignoreAttributes: (name) => !["href", "name", "value"].includes(name),
      attributeNamePrefix: "",
      removeNSPrefix: true,
      parseTagValue: false,
      htmlEntities: true,
      isArray: (name) => name === "property" || name === "include",
    }).parse(text));
    if (configuration === undefined) throw new Error("it has no <configuration> element");
  } catch (error) {
    throw new ConfigurationError(`Cannot read ${file}: ${asError(error).message}.`, { cause: error });
  }
  return configuration as Configuration;
}

function decodeXml(bytes: Buffer): string {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe" || mark === "feff")
    return new TextDecoder(mark === "fffe" ? "utf-16le" : "utf-16be").decode(bytes);
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  return new TextDecoder(declared ?? "utf-8").decode(bytes);
}

/** As in Hadoop, a variable that has no value stays as it is written. */
function expand(value: string, variables: ReadonlyMap<string, string>): string {
  let text = value;
  for (let depth = 0; depth < MAX_DEPTH && text.length < MAX_VALUE_LENGTH; depth++) {
    const next = text.replace(/\$\{([^${}\s]+)\}/g, (written, name) => lookUp(name, variables) ?? written);
    if (next === text) break;
    text = next;
  }
  return text;
}

function lookUp(name: string, variables: ReadonlyMap<string, string>): string | undefined {
  const environment = /^env\.(\w+)(?:(:?)-(.*))?$/.exec(name);
  if (environment === null) return variables.get(name) ?? (name === "user.name" ? process.env.USER : undefined);
  const [, variable, orEmpty, fallback] = environment;
  return orEmpty ? process.env[variable] || fallback : (process.env[variable] ?? fallback);
}
