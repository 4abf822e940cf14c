import { DEFAULT_DATE_PATTERN } from "../../columnar/date-pattern.js";
import { BIGINT, DATE, INT, STRING, TIMESTAMP } from "../../columnar/types.js";
import { literal } from "../casts.js";
import { isDatetime } from "../coercion.js";
import type { Family } from "../definition.js";
import { type Resolver, signature } from "../signature.js";
import { bySpelling, withDefaults } from "../titles.js";
import { floorDivide } from "./date-arithmetic.js";

const unixTimestamp: Resolver = (name, args) =>
  signature([args[0] && isDatetime(args[0].type) ? "timestamp" : "string", "string?"], BIGINT)(name, args);

export const epochs: Family = {
  unix_timestamp: {
    aliases: ["to_unix_timestamp"],
    resolve: unixTimestamp,
    withoutArguments: ({ now }) => literal(BigInt(Math.floor(now.getTime() / 1000)), BIGINT),
    title: bySpelling({
      unix_timestamp: withDefaults(2, "current_timestamp()", DEFAULT_DATE_PATTERN),
      to_unix_timestamp: withDefaults(2, DEFAULT_DATE_PATTERN),
    }),
    settings: "pattern",
    carries: "micros",
    duckdb: (call) => (call.types[0].kind === "string" ? call.scalar() : "epoch_us($0) // 1000000"),
    scalar: (js, site) => js.parseInstant(site),
  },
  from_unixtime: {
    resolve: signature(["bigint", "string?"], STRING, "always"),
    title: withDefaults(2, DEFAULT_DATE_PATTERN),
    settings: "pattern",
    scalar: (js, site) => js.formatInstant(site),
  },
  unix_date: {
    resolve: signature(["date"], INT),
    duckdb: "CAST($0 AS DATE) - DATE '1970-01-01'",
    ignoresTimeOfDay: true,
  },
  date_from_unix_date: { resolve: signature(["int"], DATE), duckdb: "DATE '1970-01-01' + $0" },
  unix_seconds: {
    resolve: signature(["timestamp"], BIGINT),
    carries: "micros",
    duckdb: floorDivide("epoch_us($0)", 1e6),
  },
  unix_millis: {
    resolve: signature(["timestamp"], BIGINT),
    carries: "micros",
    duckdb: floorDivide("epoch_us($0)", 1000),
  },
  unix_micros: { resolve: signature(["timestamp"], BIGINT), carries: "micros", duckdb: "epoch_us($0)" },
  timestamp_seconds: { resolve: signature(["numeric"], TIMESTAMP), scalar: (js, site) => js.timestampSeconds(site) },
  timestamp_millis: {
    resolve: signature(["integral"], TIMESTAMP),
    duckdb: "make_timestamp(CAST($0 AS BIGINT) * 1000)",
  },
  timestamp_micros: { resolve: signature(["integral"], TIMESTAMP), duckdb: "make_timestamp(CAST($0 AS BIGINT))" },
};
