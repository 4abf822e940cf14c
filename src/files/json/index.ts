import type { Field } from "../../columnar/types.js";
import { JSON_READ_OPTIONS, JSON_WRITE_OPTIONS } from "../../common/settings/json-options.js";
import { parseOptions } from "../../common/settings/read.js";
import type { FileReader, FileWriter, Options } from "../format.js";
import { optionsFor } from "../text/options.js";
import { inferFields } from "./infer.js";
import { readJson } from "./read.js";
import { jsonWriter } from "./write.js";

export function reader(given: Options, access: Options): FileReader {
  const options = { ...parseOptions("json", JSON_READ_OPTIONS, given), access };
  return {
    inferFields: (paths, signal) => inferFields(paths, options, signal),
    read: ({ path }, ...request) => readJson(path, optionsFor(path, options), ...request),
  };
}

export function writer(options: Options, fields: readonly Field[]): FileWriter {
  return jsonWriter(parseOptions("json", JSON_WRITE_OPTIONS, options), fields);
}
