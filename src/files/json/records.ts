// Cuts JSON text into records: one on each line, or else values that span lines, bare or in an array.
import { isJsonNull, type Json, parseJson } from "../../columnar/json.js";
import { countLines, readText } from "../text/decode.js";
import type { TextReadOptions } from "../text/options.js";
import { SPLIT_LENGTH, type Splitter, splitRecords, type TextRecord } from "../text/rows.js";

export type Members = ReadonlyMap<string, Json>;

export const membersOf = (json: Json): Members | undefined =>
  typeof json === "object" && "members" in json ? new Map(json.members) : undefined;

export function readRecords(path: string, options: TextReadOptions, signal?: AbortSignal) {
  return splitRecords(path, readText(path, options, signal), new JsonSplitter(options));
}

/** An array, or an object whose first line leaves it open. */
const DOCUMENT = /^\s*(?:\[|\{[^\r\n]*[,{[][ \t]*[\r\n]|\{[ \t]*[\r\n])/;
const STRUCTURE = /"[^"\\]*(?:\\.[^"\\]*)*("?)|[{}[\]]/gs;
const LINE = /([^\r\n]*)(\r\n?|\n|$)/y;

class JsonSplitter implements Splitter<Members> {
  line = 1;
  private spansLines: boolean | undefined;
  private inArray = false;

  constructor(private readonly options: TextReadOptions) {}

  split(text: string, isLast: boolean) {
    this.spansLines ??= this.options.multiLine || (this.options.detect === true && DOCUMENT.test(text));
    const records: TextRecord<Members>[] = [];
    const end = this.spansLines ? this.splitValues(text, isLast, records) : this.splitLines(text, isLast, records);
    return { records, rest: text.slice(end), hasMore: end >= SPLIT_LENGTH };
  }

  private splitLines(text: string, isLast: boolean, records: TextRecord<Members>[]): number {
    let start = 0;
    while (start < Math.min(text.length, SPLIT_LENGTH)) {
      LINE.lastIndex = start;
      const [whole, line, ending] = LINE.exec(text) as RegExpExecArray;
      if (!isLast && start + whole.length === text.length && !ending.endsWith("\n")) break;
      if (line.trim() !== "") this.add(line, records);
      this.line++;
      start += whole.length;
    }
    return start;
  }

  private splitValues(text: string, isLast: boolean, records: TextRecord<Members>[]): number {
    let start = 0;
    while (start < text.length) {
      if (start >= SPLIT_LENGTH) return start;
      const character = text[start];
      if (character === "\n") this.line++;
      if (character === (this.inArray ? "]" : "[")) this.inArray = !this.inArray;
      else if (!" \t\r\n,".includes(character)) {
        const end = valueEnd(text, start) ?? (isLast ? text.length : undefined);
        if (end === undefined) return start;
        const value = text.slice(start, end);
        this.add(value, records);
        this.line += countLines(value);
        start = end - 1;
      }
      start++;
    }
    if (isLast && this.inArray) {
      records.push(this.faulty("The file ends inside an array."));
      this.inArray = false;
    }
    return start;
  }

  /** As in Spark, an array of objects is as many rows. */
  private add(text: string, records: TextRecord<Members>[]): void {
    let json: Json;
    try {
      json = parseJson(text, true);
    } catch {
      const hint = this.spansLines ? "" : ' If a row spans lines, set the option "multiLine".';
      records.push(
        this.faulty(
          `The text is not JSON: ${text
            .trim()
            .split(/[\r\n]/)[0]
            .slice(0, 60)}.${hint}`,
          hint ? "multiLine" : undefined,
        ),
      );
      return;
    }
    for (const each of Array.isArray(json) ? json : [json]) {
      const content = membersOf(each);
      const what = isJsonNull(each) ? "null" : "no object";
      records.push(content ? { line: this.line, content } : this.faulty(`A row is an object, and this is ${what}.`));
    }
  }

  private faulty(message: string, option?: string): TextRecord<Members> {
    return { line: this.line, content: new Map(), fault: { message, option } };
  }
}

/** Where the object that starts here ends, if it does. What is no object is taken to the end of its line. */
function valueEnd(text: string, start: number): number | undefined {
  if (text[start] !== "{") return text.includes("\n", start) ? text.indexOf("\n", start) : undefined;
  STRUCTURE.lastIndex = start;
  let depth = 0;
  for (let match = STRUCTURE.exec(text); match !== null && match[1] !== ""; match = STRUCTURE.exec(text)) {
    if (match[1] === undefined) depth += "{[".includes(match[0]) ? 1 : -1;
    if (depth === 0) return STRUCTURE.lastIndex;
  }
  return undefined;
}
