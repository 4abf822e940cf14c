import { BIGINT, type DataType, DOUBLE, decimalType, INT } from "../../columnar/types.js";
import type { Expression } from "../../plan/expression.js";
import { castTo, literal } from "../casts.js";
import { asDecimal, boundedDecimal, isFloating } from "../coercion.js";
import type { Call, Family } from "../definition.js";
import { bind, call, firstType, type Resolver, requireConstant, signature } from "../signature.js";
import { bySpelling, capitals, withDefaults } from "../titles.js";

function roundedType(type: DataType, digits: number): DataType {
  if (type.kind !== "decimal") return type;
  const whole = type.precision - type.scale + 1;
  if (digits < 0) return boundedDecimal(Math.max(whole, 1 - digits), 0);
  const scale = Math.min(type.scale, digits);
  return boundedDecimal(whole + scale, scale);
}

function digitsOf(name: string, arg: Expression | undefined): Expression & { value: number | null } {
  const value = arg === undefined ? 0 : (requireConstant(name, arg, "scale") as number | null);
  return { ...literal(value, INT), value };
}

const round: Resolver = (name, given) => {
  const args = bind(name, given, ["numeric", "int?"]);
  const digits = digitsOf(name, args[1]);
  return call(name, [args[0], digits], roundedType(args[0].type, digits.value ?? 0), "always");
};

const ceilOrFloor: Resolver = (name, given) => {
  const [number, scale] = bind(name, given, ["numeric", "int?"]);
  const { type } = number;
  if (scale !== undefined) {
    const digits = digitsOf(name, scale);
    const exact = isFloating(type)
      ? type.kind === "float"
        ? decimalType(14, 7)
        : decimalType(30, 15)
      : asDecimal(type);
    return call(name, [castTo(number, exact), digits], roundedType(exact, digits.value ?? 0), "always");
  }
  if (type.kind !== "decimal")
    return call(name, [type.kind === "bigint" ? number : castTo(number, DOUBLE)], BIGINT, "always");
  return call(name, [number], type.scale === 0 ? asDecimal(type) : roundedType(type, 0), "always");
};

/** Spark rounds a double's printed digits. That is plain rounding, but for values close to a half. */
function roundSql(call: Call): string {
  const digits = call.constants[1] as number | null;
  if (digits === null) return "NULL";
  if (call.type.kind === "decimal" && call.name === "round" && digits >= 0 && call.type.precision < 38) return "$0";
  if (call.type.kind !== "double" || digits < 0 || digits > 15) return call.scalar();
  const scaled = `($0 * 1e${digits})`;
  const clear = `abs(${scaled}) < 1e12 AND abs(${scaled} - floor(${scaled}) - 0.5) > 0.001`;
  return `CASE WHEN ${clear} THEN round(${scaled}) / 1e${digits} + 0e0 ELSE ${call.scalar()} END`;
}

function ceilOrFloorSql(call: Call): string {
  if (call.slots.length > 1) return call.scalar();
  if (call.types[0].kind === "bigint") return "$0";
  if (call.types[0].kind === "decimal") return `${call.name}($0)`;
  return `CASE WHEN abs($0) < 9e18 THEN CAST(${call.name}($0) AS BIGINT) ELSE ${call.scalar()} END`;
}

export const rounding: Family = {
  round: {
    resolve: round,
    title: withDefaults(2, "0"),
    carries: "rounding",
    duckdb: roundSql,
    scalar: (js, site) => js.round(site),
  },
  bround: {
    resolve: round,
    title: withDefaults(2, "0"),
    carries: "rounding",
    duckdb: roundSql,
    scalar: (js, site) => js.bround(site),
  },
  rint: { resolve: signature(["double"], DOUBLE, "always"), scalar: (js) => js.roundToEven },
  ceil: {
    aliases: ["ceiling"],
    resolve: ceilOrFloor,
    title: bySpelling({ ceil: capitals }),
    carries: "rounding",
    duckdb: ceilOrFloorSql,
    scalar: (js, site) => js.ceil(site),
  },
  floor: {
    resolve: ceilOrFloor,
    title: capitals,
    carries: "rounding",
    duckdb: ceilOrFloorSql,
    scalar: (js, site) => js.floor(site),
  },
  abs: { resolve: signature(["numeric"], firstType), carries: "magnitude", duckdb: ({ name }: Call) => `${name}($0)` },
  signum: {
    aliases: ["sign"],
    resolve: signature(["double"], DOUBLE, "always"),
    title: bySpelling({ signum: capitals }),
    duckdb: "CASE WHEN $0 = 0 OR isnan($0) THEN $0 ELSE sign($0) END",
  },
};
