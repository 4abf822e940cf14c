import { startOfDay } from "../../columnar/calendar.js";
import { dateParser } from "../../columnar/date-pattern.js";
import { Timestamp } from "../../columnar/timestamp.js";
import { DATE, decimalType, STRING, TIMESTAMP } from "../../columnar/types.js";
import { literal, resolveCast } from "../casts.js";
import { isDatetime } from "../coercion.js";
import type { Family, Fold } from "../definition.js";
import { bind, call, type Resolver, signature } from "../signature.js";
import { bySpelling, renamed } from "../titles.js";

/** Parses text by a pattern. With no pattern it is a cast, and a date or timestamp ignores the pattern. */
function parser(type: typeof DATE, orNull: boolean): Resolver {
  return (name, args) => {
    bind(name, args, ["any", "string?"]);
    if (args.length === 2 && !isDatetime(args[0].type))
      return signature(["string", "string"], type, "always")(name, args);
    return { ...resolveCast(args[0], type, orNull), nullable: true };
  };
}

function parsed(text: string, pattern: string): Date | undefined {
  try {
    return dateParser(pattern)(text);
  } catch {
    return undefined;
  }
}

const foldParsing: Fold = ([text, pattern], { type }) => {
  const instant = parsed(text as string, pattern as string);
  return instant && type.kind === "date" ? new Date(startOfDay(instant.getTime())) : instant;
};

export const makingDates: Family = {
  current_date: {
    aliases: ["curdate"],
    resolve: signature([], DATE),
    withoutArguments: ({ now }) => literal(new Date(startOfDay(now.getTime())), DATE),
    title: bySpelling({ curdate: renamed("current_date") }),
  },
  current_timestamp: {
    aliases: ["now"],
    resolve: signature([], TIMESTAMP),
    withoutArguments: ({ now }) => literal(new Timestamp(now), TIMESTAMP),
  },
  make_date: { resolve: signature(["int", "int", "int"], DATE), duckdb: "make_date($0, $1, $2)" },
  make_timestamp: {
    resolve: (name, given) => {
      const args = bind(name, given, ["int", "int", "int", "int", "int", "numeric"]);
      return call(name, [...args.slice(0, 5), resolveCast(args[5], decimalType(16, 6))], TIMESTAMP);
    },
    scalar: (js) => js.makeTimestamp,
  },
  to_date: {
    resolve: parser(DATE, false),
    fold: foldParsing,
    settings: "pattern",
    scalar: (js, site) => js.parseInstant(site),
  },
  try_to_date: { resolve: parser(DATE, true), settings: "pattern", scalar: (js, site) => js.parseInstant(site) },
  to_timestamp: {
    resolve: parser(TIMESTAMP, false),
    fold: foldParsing,
    settings: "pattern",
    scalar: (js, site) => js.parseInstant(site),
  },
  try_to_timestamp: {
    resolve: parser(TIMESTAMP, true),
    settings: "pattern",
    scalar: (js, site) => js.parseInstant(site),
  },
  date_format: {
    resolve: signature(["timestamp", "string"], STRING),
    settings: "pattern",
    carries: "pattern",
    scalar: (js, site) => js.formatInstant(site),
  },
};
