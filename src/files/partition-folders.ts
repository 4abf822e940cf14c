// Columns that are kept in the names of folders, as `CITY=Oslo`.
import { type DataType, type Field, STRING, VOID } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { AnalysisError } from "../common/errors.js";
import { at } from "./errors.js";
import type { DataFile } from "./paths.js";
import { typeOfText, widerType } from "./text/infer.js";
import { valueParser } from "./text/parse-value.js";
import { valuePrinter } from "./text/print-value.js";

const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";

function escapeName(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: Hive escapes these.
  return text.replace(/[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g, escapeCharacter);
}

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Beyond Hive's escapes, which leave a folder hidden, or take text for a null. Spark reads these as we do. */
const HIDING_NAME = /^\./;
const MISREAD_VALUE = new RegExp(`\\.(?=_COPYING_$)|^(?=${NULL_FOLDER}$)_`);

function unescapeName(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Returns what names the folder of a value. As in Spark, an empty string goes with the nulls. */
export function folderNamer(field: Field): (value: Value) => string {
  const print = valuePrinter(field.type, {});
  const text = (value: Value): string =>
    value instanceof Date
      ? print(value)
          .replace("T", " ")
          .replace(/\.?0*Z$/, "")
      : print(value);
  const name = escapeName(field.name).replace(HIDING_NAME, escapeCharacter);
  return (value) =>
    `${name}=${value === null || value === "" ? NULL_FOLDER : escapeName(text(value)).replace(MISREAD_VALUE, escapeCharacter)}`;
}

/** The folders' columns, of the types that `given` has for them or else inferred, and each file's values. */
export function readFolders(files: readonly DataFile[], given: readonly Field[] = []) {
  const namesOf = ({ folders }: DataFile): string[] => folders.map((name) => unescapeName(name.split("=")[0]));
  const names = files.length > 0 ? namesOf(files[0]) : [];
  const odd = files.find((file) => namesOf(file).join("/").toLowerCase() !== names.join("/").toLowerCase());
  if (odd !== undefined) {
    throw new AnalysisError(`The folders of ${files[0].path} and ${odd.path} name different columns. Read them apart.`);
  }
  const texts = files.map(({ folders }) =>
    folders
      .map((name) => name.slice(name.indexOf("=") + 1))
      .map((text) => (text === NULL_FOLDER ? null : unescapeName(text))),
  );
  const fields = names.map((name, i): Field => {
    const declared = given.find((field) => field.name.toLowerCase() === name.toLowerCase());
    return declared ?? { name, type: folderType(texts.map((row) => row[i])), nullable: true };
  });
  const parsers = fields.map((field) => valueParser(field, {}));
  const values = texts.map((row, file) => {
    try {
      return row.map((text, i) => (text === null ? null : parsers[i](text)));
    } catch (error) {
      throw at(files[file].path, error);
    }
  });
  return { fields, values };
}

function folderType(texts: readonly (string | null)[]): DataType {
  const type = texts.reduce((wider, text) => (text === null ? wider : widerType(wider, typeOfText(text))), VOID);
  return type.kind === "boolean" ? STRING : type;
}
