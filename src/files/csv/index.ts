import type { Field } from "../../columnar/types.js";
import { CSV_READ_OPTIONS, CSV_WRITE_OPTIONS } from "../../common/settings/csv-options.js";
import { parseOptions } from "../../common/settings/read.js";
import type { FileReader, FileWriter, Options } from "../format.js";
import { findField } from "../names.js";
import { optionsFor } from "../text/options.js";
import { inferFields } from "./infer.js";
import { readLayout } from "./layout.js";
import type { ReadOptions } from "./options.js";
import { namedPositions, readCsv } from "./read.js";
import { csvWriter } from "./write.js";

export function reader(options: Options, access: Options): FileReader {
  return readerOf({ ...parseOptions("csv", CSV_READ_OPTIONS, options), access });
}

function readerOf(options: ReadOptions): FileReader {
  return {
    inferFields: (paths, signal) => inferFields(paths, options, signal),
    async fit(path, fields) {
      const layout = await readLayout(path, optionsFor(path, options), { fields, isLoad: true });
      const namesAll = layout.header?.every((name) => findField(fields, name) >= 0);
      const byName = layout.namesFields && (options.header !== "true" || namesAll);
      const positions = byName ? namedPositions(path, layout, fields) : undefined;
      // With fewer columns to go by, the separator might be guessed otherwise.
      const settled = {
        ...options,
        sep: layout.dialect.sep,
        header: byName && options.header === "true" ? "auto" : options.header,
      } as const;
      return {
        names: fields.filter((_, i) => positions?.[i] !== -1).map(({ name }) => name),
        reader: readerOf(settled),
      };
    },
    read: ({ path }, ...request) => readCsv(path, optionsFor(path, options), ...request),
  };
}

export function writer(options: Options, fields: readonly Field[]): FileWriter {
  return csvWriter(parseOptions("csv", CSV_WRITE_OPTIONS, options), fields);
}
