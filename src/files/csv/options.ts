import type { CSV_READ_OPTIONS, CSV_WRITE_OPTIONS } from "../../common/settings/csv-options.js";
import type { Parsed } from "../../common/settings/declare.js";

export type ReadOptions = Parsed<typeof CSV_READ_OPTIONS>;
export type WriteOptions = Parsed<typeof CSV_WRITE_OPTIONS>;
