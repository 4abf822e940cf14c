// The text of Spark's `show`.
import type { DataType, Field } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { formatValue } from "../functions/index.js";

interface Layout {
  readonly numRows: number;
  /** The most characters in a cell. With 0, cells are whole, and aligned to the left. */
  readonly truncate: number;
  readonly vertical: boolean;
}

const MIN_WIDTH = 3;
const FULL_WIDTH =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6]/g;
const CONTROLS = new Map(
  Object.entries({ "\n": "\\n", "\r": "\\r", "\t": "\\t", "\f": "\\f", "\b": "\\b", "\v": "\\v", "\x07": "\\a" }),
);

/** `rows` has one row more than is shown, if there is one. */
export function showString(
  fields: readonly Field[],
  rows: readonly Value[][],
  { numRows, truncate, vertical }: Layout,
): string {
  const cut = (text: string): string => {
    if (truncate <= 0 || text.length <= truncate) return text;
    return truncate < 4 ? text.slice(0, truncate) : `${text.slice(0, truncate - 3)}...`;
  };
  const header = fields.map(({ name }) => escapeControls(name));
  const cells = rows
    .slice(0, numRows)
    .map((row) => row.map((value, i) => cut(escapeControls(pretty(value, fields[i].type)))));
  const body = vertical ? records(header, cells) : table(header, cells, truncate > 0);
  if (vertical && cells.length === 0) return "(0 rows)";
  return rows.length > numRows ? `${body}only showing top ${numRows} ${numRows === 1 ? "row" : "rows"}` : body;
}

function table(header: readonly string[], cells: readonly string[][], alignRight: boolean): string {
  const widths = header.map((name, i) => widest([name, ...cells.map((row) => row[i])]));
  const rule = `+${widths.map((size) => "-".repeat(size)).join("+")}+\n`;
  const line = (row: readonly string[]): string =>
    `|${row.map((cell, i) => pad(cell, widths[i], alignRight)).join("|")}|\n`;
  return rule + line(header) + rule + cells.map(line).join("") + rule;
}

function records(header: readonly string[], cells: readonly string[][]): string {
  const [nameWidth, valueWidth] = [widest(header), widest(cells.flat())];
  const record = (row: readonly string[], n: number): string => {
    const lines = row.map((cell, i) => ` ${pad(header[i], nameWidth)} | ${pad(cell, valueWidth)} `);
    return `${`-RECORD ${n}`.padEnd(nameWidth + valueWidth + 5, "-")}\n${lines.join("\n")}\n`;
  };
  return cells.map(record).join("");
}

function width(text: string): number {
  return text.length + (text.match(FULL_WIDTH)?.length ?? 0);
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, width(text)), MIN_WIDTH);
}

function pad(text: string, size: number, alignRight = false): string {
  const space = " ".repeat(size - width(text));
  return alignRight ? space + text : text + space;
}

function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => CONTROLS.get(control) ?? control);
}

/** As a cast to string, but for nulls and bytes. */
function pretty(value: Value, type: DataType): string {
  if (value === null) return "NULL";
  switch (type.kind) {
    case "binary":
      return `[${Array.from(value as Uint8Array, (byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join(" ")}]`;
    case "array":
      return `[${(value as Value[]).map((element) => pretty(element, type.element)).join(", ")}]`;
    case "map":
      return `{${[...(value as Map<Value, Value>)].map(([k, v]) => `${pretty(k, type.key)} -> ${pretty(v, type.value)}`).join(", ")}}`;
    case "struct":
      return `{${type.fields.map((field) => pretty((value as Record<string, Value>)[field.name], field.type)).join(", ")}}`;
    default:
      return formatValue(value, type);
  }
}
