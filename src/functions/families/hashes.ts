import { BIGINT, INT, STRING } from "../../columnar/types.js";
import type { Call, Family } from "../definition.js";
import { signature } from "../signature.js";

export const hashes: Family = {
  md5: { resolve: signature(["binary"], STRING), duckdb: ({ name }: Call) => `${name}($0)` },
  sha1: { aliases: ["sha"], resolve: signature(["binary"], STRING), duckdb: ({ name }: Call) => `${name}($0)` },
  sha2: { resolve: signature(["binary", "int"], STRING, "always"), scalar: (js) => js.sha2 },
  crc32: { resolve: signature(["binary"], BIGINT), scalar: (js) => js.crc32Of },
  hash: {
    resolve: signature(["orderable", "orderable*"], INT, "never"),
    scalar: (js, site) => js.hash(site),
    takesNulls: true,
  },
};
