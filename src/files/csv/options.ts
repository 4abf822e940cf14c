import type { CSV_READ_OPTIONS, CSV_WRITE_OPTIONS } from "../../common/settings/csv-options.js";
import type { Parsed } from "../../common/settings/declare.js";
import type { Access } from "../text/options.js";

export type ReadOptions = Parsed<typeof CSV_READ_OPTIONS> & Access;
export type WriteOptions = Parsed<typeof CSV_WRITE_OPTIONS>;
