// One of Hadoop's configuration files, as its Configuration class reads it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { asError, ConfigurationError, UnsupportedError } from "../errors.js";
import { requirePackage } from "../package-file.js";

export interface Property {
  readonly name: string;
  /** An empty `<value>` sets nothing, though it may still be final. */
  readonly value?: string;
  readonly final: boolean;
}

interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Element[];
  readonly text: string;
}

const MAX_DEPTH = 20;

/** In the file's order, with what it includes in place. */
export function readSiteFile(file: string): Property[] {
  const roots = parseXml(file);
  const properties = collect(roots, [file]);
  if (properties.length === 0 && !roots.some(({ tag }) => tag === "configuration")) {
    throw new ConfigurationError(`Cannot read ${file}: it has no <configuration> element.`, { file });
  }
  return properties;
}

/** @param files the site file, and those that were included on the way here */
function collect(elements: readonly Element[], files: readonly string[]): Property[] {
  return elements.flatMap((element) => {
    if (element.tag === "property") return toProperty(element);
    return element.tag === "include" ? include(element, files) : collect(element.children, files);
  });
}

function toProperty({ attributes, children }: Element): Property[] {
  const textOf = (tag: string) => children.findLast((child) => child.tag === tag && child.text !== "")?.text;
  const name = textOf("name")?.trim() ?? attributes.name;
  if (name === undefined) return [];
  return [
    { name, value: textOf("value") ?? attributes.value, final: (textOf("final") ?? attributes.final) === "true" },
  ];
}

function include({ attributes: { href }, children }: Element, files: readonly string[]): Property[] {
  if (href === undefined) return [];
  const file = files[files.length - 1];
  if (files.length > MAX_DEPTH) throw new ConfigurationError(`${file} includes itself.`, { file });
  const read = (path: string) => collect(parseXml(path), [...files, path]);
  // Hadoop looks beside the site file, however deep the include is.
  const path = locate(href, files[0]);
  if (existsSync(path)) return read(path);
  const fallback = children.find(({ tag }) => tag === "fallback");
  return fallback ? collect(fallback.children, files) : read(locate(href, file));
}

function locate(href: string, file: string): string {
  if (/^file:(\/\/(localhost)?\/|\/(?!\/))/i.test(href)) return fileURLToPath(href.replace(/%(?![\da-f]{2})/gi, "%25"));
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(href)?.[1];
  if (scheme === undefined) return resolve(dirname(file), href.replace(/^file:/i, ""));
  throw new UnsupportedError(`${file} includes a remote file (${scheme}:), which is not supported. Include a copy.`, {
    file,
  });
}

/** The parser's form: `{ tag: children, ":@": attributes }`, or `{ "#text": text }`. */
type XmlNode = Record<string, unknown>;

function parseXml(file: string): Element[] {
  const xml = requirePackage<typeof import("fast-xml-parser")>("fast-xml-parser");
  let line: number | undefined;
  try {
    const text = decodeXml(readFileSync(file));
    const verdict = xml.XMLValidator.validate(text);
    if (verdict !== true) {
      line = verdict.err.line;
      // The validator's own message may quote the file, which may hold secrets.
      throw new Error(`the XML is malformed at line ${line}`);
    }
    const parser = new xml.XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      attributeNamePrefix: "",
      removeNSPrefix: true,
      parseTagValue: false,
      trimValues: false,
      htmlEntities: true,
    });
    return toElements(parser.parse(text));
  } catch (error) {
    throw new ConfigurationError(`Cannot read ${file}: ${asError(error).message}.`, { cause: error, file, line });
  }
}

function toElements(nodes: readonly XmlNode[]): Element[] {
  return nodes.flatMap(({ ":@": attributes = {}, "#text": _, ...rest }) =>
    Object.entries(rest as Record<string, XmlNode[]>).map(([tag, inside]) => ({
      tag,
      attributes: attributes as Element["attributes"],
      children: toElements(inside),
      text: inside.map((node) => node["#text"] ?? "").join(""),
    })),
  );
}

function decodeXml(bytes: Buffer): string {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe" || mark === "feff")
    return new TextDecoder(mark === "fffe" ? "utf-16le" : "utf-16be").decode(bytes);
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  return new TextDecoder(declared ?? "utf-8").decode(bytes);
}
