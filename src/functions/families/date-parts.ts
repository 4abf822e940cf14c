import { decimalType, INT, STRING } from "../../columnar/types.js";
import { AnalysisError } from "../../common/errors.js";
import type { Expression } from "../../plan/expression.js";
import { literal } from "../casts.js";
import type { Call, Definition, Family } from "../definition.js";
import { bind, each, type Resolver, requireConstant, signature } from "../signature.js";
import { bySpelling, type Title } from "../titles.js";

const DATE_PARTS: Readonly<Record<string, string>> = {
  ...each("year y years yr yrs", "year"),
  ...each("quarter qtr", "quarter"),
  ...each("month mon mons months", "month"),
  ...each("week w weeks", "weekofyear"),
  ...each("day d days", "day"),
  ...each("dayofweek dow", "dayofweek"),
  doy: "dayofyear",
  ...each("hour h hours hr hrs", "hour"),
  ...each("minute m min mins minutes", "minute"),
};

const datePart: Resolver = (name, given) => {
  const [field, source] = bind(name, given, ["string", "any"]);
  const part = String(requireConstant(name, field, "field")).toLowerCase();
  if (Object.hasOwn(DATE_PARTS, part))
    return (dateParts[DATE_PARTS[part]].resolve as Resolver)(DATE_PARTS[part], [source]);
  const seconds = /^(s|secs?|seconds?)$/.test(part);
  if (!seconds && !/^(yearofweek|dayofweek_iso|dow_iso)$/.test(part)) {
    throw new AnalysisError(`[INVALID_EXTRACT_FIELD] Cannot extract "${part}" from a date or timestamp.`);
  }
  const args: Expression[] = [literal(seconds ? "second" : part, STRING), source];
  const type = seconds ? decimalType(8, 6) : INT;
  return signature(["string", "timestamp"], type)(name, args);
};

const fromSource: Title = (name, [part, source]) => `${name}(${part} FROM ${source})`;

export const dateParts: Family = {
  ...each<Definition>("year quarter month dayofyear weekofyear", {
    resolve: signature(["date"], INT),
    duckdb: ({ name }: Call) => `${name}($0)`,
    ignoresTimeOfDay: true,
  }),
  day: {
    aliases: ["dayofmonth"],
    resolve: signature(["date"], INT),
    duckdb: ({ name }: Call) => `${name}($0)`,
    ignoresTimeOfDay: true,
  },
  dayofweek: { resolve: signature(["date"], INT), duckdb: "dayofweek($0) + 1", ignoresTimeOfDay: true },
  weekday: { resolve: signature(["date"], INT), duckdb: "isodow($0) - 1", ignoresTimeOfDay: true },
  ...each<Definition>("dayname monthname", {
    resolve: signature(["date"], STRING),
    duckdb: ({ name }: Call) => `left(${name}($0), 3)`,
    ignoresTimeOfDay: true,
  }),
  ...each<Definition>("hour minute second", {
    resolve: signature(["timestamp"], INT),
    carries: "micros",
    duckdb: ({ name }: Call) => `${name}($0)`,
  }),
  date_part: {
    aliases: ["extract", "datepart"],
    resolve: datePart,
    title: bySpelling({ extract: fromSource, datepart: fromSource }),
    carries: "micros",
    duckdb: ({ constants: [part] }) =>
      part === "second"
        ? "CAST(microsecond($1) AS INTEGER) * 0.000001"
        : part === "yearofweek"
          ? "isoyear($1)"
          : "isodow($1)",
  },
};
