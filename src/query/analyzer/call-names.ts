// How Spark writes each call in a generated column name.

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

const INFIX = words("+ - * / % div & | ^ << >> >>> = < <= > >= <=> and or");
const CAPITALS =
  words(`acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh cot degrees dense_rank e exp expm1 floor
  hypot log log10 log1p log2 percent_rank pi power radians rank regexp regexp_like rlike signum sin sinh sqrt tan tanh`);
const RENAMED = new Map(
  Object.entries({ array_agg: "collect_list", curdate: "current_date", dateadd: "date_add", random: "rand" }),
);
const TRIMS = new Map(Object.entries({ trim: "BOTH", ltrim: "LEADING", rtrim: "TRAILING" }));
const PATTERN = "yyyy-MM-dd HH:mm:ss";

/** The last arguments, which Spark shows even where they are left out, and how many arguments that makes. */
const DEFAULTS = new Map<string, readonly [number, ...string[]]>([
  ["approx_percentile", [3, "10000"]],
  ["bround", [2, "0"]],
  ["from_unixtime", [2, PATTERN]],
  ["lag", [3, "1", "NULL"]],
  ["lead", [3, "1", "NULL"]],
  ["listagg", [2, "NULL"]],
  ["locate", [3, "1"]],
  ["lpad", [3, " "]],
  ["months_between", [3, "true"]],
  ["overlay", [4, "-1"]],
  ["percentile", [3, "1"]],
  ["percentile_approx", [3, "10000"]],
  ["position", [3, "1"]],
  ["regexp_extract", [3, "1"]],
  ["regexp_extract_all", [3, "1"]],
  ["regexp_replace", [4, "1"]],
  ["replace", [3, ""]],
  ["round", [2, "0"]],
  ["rpad", [3, " "]],
  ["sort_array", [2, "true"]],
  ["split", [3, "-1"]],
  ["string_agg", [2, "NULL"]],
  ["substr", [3, "2147483647"]],
  ["substring", [3, "2147483647"]],
  ["to_unix_timestamp", [2, PATTERN]],
  ["unix_timestamp", [2, "current_timestamp()", PATTERN]],
]);

export function callName(name: string, args: readonly string[]): string {
  const [first, second, third] = args;
  if (INFIX.has(name) && args.length === 1) return `(${name} ${first})`;
  if (INFIX.has(name)) return `(${first} ${name === "div" ? name : name.toUpperCase()} ${second})`;
  if (TRIMS.has(name) && args.length === 2) return `TRIM(${TRIMS.get(name)} ${first} FROM ${second})`;
  switch (name) {
    case "not":
      return `(NOT ${first})`;
    case "positive":
      return `(+ ${first})`;
    case "~":
      return `~${first}`;
    case "isnull":
      return `(${first} IS NULL)`;
    case "isnotnull":
      return `(${first} IS NOT NULL)`;
    case "in":
      return `(${first} IN (${args.slice(1).join(", ")}))`;
    case "like":
      return `${first} LIKE ${second}${third === undefined || third === "\\" ? "" : ` ESCAPE '${third}'`}`;
    case "ilike":
      return `ilike(${first}, ${second})`;
    case "if":
      return `(IF(${args.join(", ")}))`;
    case "extract":
    case "datepart":
      return `${name}(${first} FROM ${second})`;
    case "log":
      return `LOG(${(args.length === 1 ? ["E()", first] : args).join(", ")})`;
  }
  const [count, ...defaults] = DEFAULTS.get(name) ?? [0];
  const all = count > args.length ? [...args, ...defaults.slice(args.length - count)] : args;
  return `${CAPITALS.has(name) ? name.toUpperCase() : (RENAMED.get(name) ?? name)}(${all.join(", ")})`;
}
