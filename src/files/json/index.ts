import type { Field } from "../../columnar/types.js";
import { booleanOption } from "../../datasource/options.js";
import type { FileReader, FileWriter, Options } from "../format.js";
import { parseFileOptions } from "../options.js";
import { optionsFor, textReadOptions, textWriteOptions } from "../text/options.js";
import { inferFields } from "./infer.js";
import { readJson } from "./read.js";
import { jsonWriter } from "./write.js";

const readOptions = textReadOptions.extend({ primitivesAsString: booleanOption.default(false) });
const writeOptions = textWriteOptions.extend({ ignoreNullFields: booleanOption.default(true) });

export function reader(given: Options): FileReader {
  const options = parseFileOptions("json", readOptions, given);
  return {
    inferFields: (paths, signal) => inferFields(paths, options, signal),
    read: ({ path }, ...request) => readJson(path, optionsFor(path, options), ...request),
  };
}

export function writer(options: Options, fields: readonly Field[]): FileWriter {
  return jsonWriter(parseFileOptions("json", writeOptions, options), fields);
}
