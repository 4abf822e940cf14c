import { badValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import { type Field, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { addFields, ValueError } from "../../common/errors.js";
import type { FileWriter } from "../format.js";
import { textWriter } from "../text/encode.js";
import { NUMBER } from "../text/parse-value.js";
import { valuePrinter } from "../text/print-value.js";
import { cellType } from "./cell-type.js";
import type { WriteOptions } from "./options.js";

/** What a spreadsheet may take for the start of a formula, in narrow or in full-width letters. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

export function csvWriter(options: WriteOptions, fields: readonly Field[]): FileWriter {
  const { sep = ",", quote, nullValue, emptyValue = quote + quote, quoteAll } = options;
  const quoted = quoter(options);
  const guarded = (text: string): string =>
    options.escapeFormulas && FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  const nullText = nullValue === "" && !quoteAll ? "" : quoted(nullValue);
  const printers = fields.map((field) => {
    const print = cellPrinter(field, options);
    const mayBeFormula = field.type.kind === "array" || field.type.kind === "string" || field.type.kind === "binary";
    return (value: Value): string => {
      if (value === null) return nullText;
      const text = print(value);
      return text === "" ? emptyValue : quoted(mayBeFormula ? guarded(text) : text);
    };
  });
  const header = options.header ? fields.map(({ name }) => quoted(guarded(name))).join(sep) : undefined;
  return textWriter(
    ".csv",
    options,
    (batch) => {
      const readers = batch.columns.map(valueReader);
      return (row) => {
        let line = "";
        for (let i = 0; i < readers.length; i++) line += (i > 0 ? sep : "") + printers[i](readers[i](row));
        // An empty line would be no row.
        return line || quote + quote;
      };
    },
    header,
  );
}

function cellPrinter(field: Field, options: WriteOptions): (value: Value) => string {
  const { arraySep = "", ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace } = options;
  const print = valuePrinter(cellType(field, options), options);
  if (field.type.kind === "array") {
    return (value) => {
      const texts = (value as Value[]).map((element) => (element === null ? "" : print(element)));
      if (!texts.some((text) => text.includes(arraySep))) return texts.join(arraySep);
      const reason = `an element has "${arraySep}" in it; choose another separator in the option "arraySep"`;
      throw addFields(badValue(field.name, typeName(field.type), value, reason), { option: "arraySep" });
    };
  }
  if (field.type.kind !== "string") return print;
  return (value) => {
    const text = ignoreLeadingWhiteSpace ? (value as string).trimStart() : (value as string);
    return ignoreTrailingWhiteSpace ? text.trimEnd() : text;
  };
}

function quoter({
  sep = ",",
  quote,
  escape: escaper = "\\",
  quoteAll,
  escapeFormulas,
}: WriteOptions): (text: string) => string {
  const anyOf = (characters: string): string =>
    `[${characters.replace(/./gs, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`)}]`;
  // A spreadsheet may split at other separators than ours, and so find a formula in the middle of a text.
  const special = new RegExp(`${anyOf(`${sep}${quote}\r\n${escapeFormulas ? ",;\t" : ""}`)}|^\\s*$|^\ufeff`);
  const escaped = new RegExp(anyOf(quote + escaper), "g");
  return (text) => {
    if (!quoteAll && !special.test(text)) return text;
    if (quote !== "") return quote + text.replace(escaped, (each) => (escaper || quote) + each) + quote;
    if (!text.includes(sep) && !/[\r\n]/.test(text)) return text;
    throw new ValueError(
      `The text ${JSON.stringify(text.slice(0, 80))} needs quotes, but the option "quote" is empty.`,
      { option: "quote" },
    );
  };
}
