import { type DecimalType, isIntegral } from "../../../columnar/types.js";
import { isFloating, isNested } from "../../../functions/coercion.js";
import { fail, sortKey, sqlType, typed } from "../../../functions/duckdb-text.js";
import { each } from "../../../functions/signature.js";
import type { Call, Translators } from "./translator.js";

const BY_ZERO = fail("DIVIDE_BY_ZERO", "Division by zero. Use try_divide or try_mod to get NULL instead.");

/** DuckDB's decimals keep every digit. Where Spark's result type gives some up, scalars/ rounds as it does. */
function arithmetic(call: Call): string {
  const { name, type } = call;
  if (type.kind !== "decimal") return `$0 ${name} $1`;
  const [a, b] = call.types as DecimalType[];
  if (type.scale < (name === "*" ? a.scale + b.scale : Math.max(a.scale, b.scale))) return call.scalar();
  if (name !== "*") return `${typed("$0", type)} ${name} ${typed("$1", type)}`;
  // A product of two decimals of up to 18 digits is otherwise held to 18 digits.
  return type.precision > 18 ? `CAST($0 AS DECIMAL(${Math.max(a.precision, 19)},${a.scale})) * $1` : "$0 * $1";
}

function division(sql: (call: Call) => string): (call: Call) => string {
  return (call) => {
    if (call.types[0].kind === "decimal") return call.scalar();
    const divisor = call.constants[1];
    if (divisor !== undefined && Number(divisor) !== 0) return sql(call);
    const zero = call.name.startsWith("try_") ? "NULL" : BY_ZERO;
    return `CASE WHEN $1 = 0 AND $0 IS NOT NULL THEN ${zero} ELSE ${sql(call)} END`;
  };
}

/** The least integer over -1 overflows in DuckDB, even for a remainder. */
function remainder({ type, constants }: Call): string {
  return isIntegral(type) && !(Number(constants[1]) > 0) ? "($0 % CASE WHEN $1 = -1 THEN 1 ELSE $1 END)" : "($0 % $1)";
}

function attempt(operator: string): (call: Call) => string {
  return (call) => {
    if (call.type.kind === "decimal") return call.scalar();
    if (isFloating(call.type)) return `$0 ${operator} $1`;
    return `TRY_CAST(CAST($0 AS HUGEINT) ${operator} $1 AS ${sqlType(call.type)})`;
  };
}

function extreme({ name, slots, type }: Call): string {
  if (!isNested(type)) return `${name}(${slots.join(", ")})`;
  const keyed = slots.map((slot) => `CASE WHEN ${slot} IS NOT NULL THEN {k: ${sortKey(slot, type)}, v: ${slot}} END`);
  return `struct_extract(${name}(${keyed.join(", ")}), 'v')`;
}

export const operators: Translators = {
  ...each("+ - *", arithmetic),
  try_add: attempt("+"),
  try_subtract: attempt("-"),
  try_multiply: attempt("*"),
  ...each(
    "/ try_divide",
    division(() => "$0 / $1"),
  ),
  ...each("% try_mod", division(remainder)),
  div: division(() => "$0 // $1"),
  pmod: division(
    (call) =>
      `CASE WHEN ${remainder(call)} < 0 THEN (${remainder(call)} + ${isIntegral(call.type) ? "CAST($1 AS HUGEINT)" : "$1"}) % $1 ELSE ${remainder(call)} END`,
  ),
  negative: "-($0)",
  positive: "$0",
  "&": "$0 & $1",
  "|": "$0 | $1",
  "^": "xor($0, $1)",
  "~": "~($0)",
  "=": "$0 = $1",
  "!=": "$0 <> $1",
  "<=>": "$0 IS NOT DISTINCT FROM $1",
  ...each("< <= > >=", ({ name, types }: Call) => `${sortKey("$0", types[0])} ${name} ${sortKey("$1", types[1])}`),
  not: "NOT $0",
  in: ({ slots }) => (slots.length === 1 ? "false" : `$0 IN (${slots.slice(1).join(", ")})`),
  isnull: "$0 IS NULL",
  isnotnull: "$0 IS NOT NULL",
  coalesce: ({ slots }) => `coalesce(${slots.join(", ")})`,
  ...each("greatest least", extreme),
  isnan: "coalesce(isnan($0), false)",
  nanvl: "CASE WHEN isnan($0) THEN $1 ELSE $0 END",
  raise_error: "error('[USER_RAISED_EXCEPTION] ' || coalesce($0, 'null'))",
};
