// How functions do without the digits that an engine cannot hold, or keep them. A record names its rule in `carries`.

import { BIGINT, type DataType, INT, STRING, TIMESTAMP } from "../../columnar/types.js";
import type { Carrying } from "../../functions/definition.js";
import { constantOf, definitionOf, literal } from "../../functions/index.js";
import {
  EXACT,
  isCarrier,
  NANO_TIMESTAMP,
  NOMINAL_DECIMAL,
  nativeType,
  typeBeside,
  WIDE_DECIMAL,
} from "../../plan/carriers.js";
import type { Expression } from "../../plan/expression.js";
import { call, cast, choose, field, once, structUnlessNull, test, text } from "./build.js";
import { convert, isInexact, native, nearValue, type Operand, withNanoDigits } from "./convert.js";
import { RANK_CHARACTERS } from "./vectors.js";

/** The operands in carriers that agree, and `type` in the same. */
export function together(operands: readonly Operand[], type: DataType): { args: Expression[]; type: DataType } {
  const types = [...new Set(operands.map(({ value }) => value.type))];
  return { args: operands.map((one) => convert(one, typeBeside(one.declared, types))), type: typeBeside(type, types) };
}

/** The arguments and the result's type of a function that has no rule of its own. */
export function signatureOf(
  name: string,
  operands: readonly Operand[],
  type: DataType,
): { args: Expression[]; type: DataType } {
  if (definitionOf(name).carries === "values") return together(operands, type);
  return { args: operands.map(native), type: nativeType(type) };
}

export function callOperands(name: string, operands: readonly Operand[], type: DataType): Expression {
  const { carries } = definitionOf(name);
  const hasRule = carries !== undefined && carries !== "values" && operands.some(({ value }) => isCarrier(value.type));
  const special = hasRule ? RULES[carries](name, operands, nativeType(type)) : undefined;
  if (special !== undefined) return special;
  const signature = signatureOf(name, operands, type);
  return { kind: "call", name, ...signature, nullable: true };
}

/** For a call with an operand in its carrier. Undefined where the answer needs every digit. */
type Rule = (name: string, operands: readonly Operand[], type: DataType) => Expression | undefined;

const micros = (value: Expression): Expression => (value.type === NANO_TIMESTAMP ? field(value, "micros") : value);
const valuesOf = (operands: readonly Operand[]): Expression[] => operands.map(({ value }) => value);

const ignoreNanos: Rule = (name, operands, type) => call(name, type, ...valuesOf(operands).map(micros));

const keepNanos: Rule = (name, operands) =>
  once(valuesOf(operands), (...args) => {
    const [timestamp] = args.filter(({ type }) => type === NANO_TIMESTAMP);
    const shifted = call(name, TIMESTAMP, ...args.map(micros));
    return structUnlessNull(shifted, NANO_TIMESTAMP, [shifted, field(timestamp, "nanos")]);
  });

/** A last microsecond counts only if it is whole. */
const difference: Rule = (name, [unit, ...ends], type) =>
  once(
    ends.map((end) => convert(end, NANO_TIMESTAMP)),
    (start, end) => {
      const holds = (operator: string, part: string): Expression =>
        test(operator, field(start, part), field(end, part));
      const step = (by: bigint): Expression => literal(by, BIGINT);
      const forwards = test("and", holds("<", "micros"), holds(">", "nanos"));
      const backwards = test("and", holds(">", "micros"), holds("<", "nanos"));
      const shift = choose(forwards, step(-1n), choose(backwards, step(1n), step(0n)));
      return call(
        name,
        type,
        unit.value,
        micros(start),
        call("timestampadd", TIMESTAMP, text("MICROSECOND"), shift, micros(end)),
      );
    },
  );

/** A pattern up to its microseconds, the digits beyond those, and the rest. */
const NANO_PATTERN = /^((?:[^'S[]|'[^']*')*S{6})(S{1,3})((?:[^'S[]|'[^']*')*)$/;

const format: Rule = (name, operands, type) => {
  const pattern = constantOf(operands[1].value);
  if (typeof pattern !== "string") return undefined;
  if (!pattern.includes("SSSSSSS")) return ignoreNanos(name, operands, type);
  const [, start, digits, rest] = NANO_PATTERN.exec(pattern) ?? [];
  if (start === undefined) return undefined;
  return once([operands[0].value], (x) => {
    const end = rest === "" ? text("") : call(name, STRING, micros(x), text(rest));
    return call("concat", STRING, withNanoDigits(x, start, digits.length), end);
  });
};

const rounding: Rule = (name, [number, ...rest], type) => {
  const places = rest.length === 0 ? 0 : constantOf(rest[0].value);
  return Number(places) < NOMINAL_DECIMAL.scale ? call(name, type, nearValue(number), ...valuesOf(rest)) : undefined;
};

function opposite(x: Expression): Expression {
  const [near, digits] = [field(x, "near"), field(x, "text")];
  const rank = choose(
    isInexact(x),
    call("translate", STRING, field(x, "rank"), ...RANK_CHARACTERS.map(text)),
    text(EXACT),
  );
  const negated = (number: Expression): Expression =>
    choose(
      isNegative(x),
      call("substring", STRING, number, literal(2, INT)),
      call("concat", STRING, text("-"), number),
    );
  // Spark rounds a negation to 34 digits.
  const isShort = test("<=", call("length", INT, digits), literal(16, INT));
  const parts = [
    choose(isShort, call("negative", NOMINAL_DECIMAL, near), cast(negated(cast(near, STRING)), NOMINAL_DECIMAL)),
    rank,
    choose(test("=", digits, text("0")), digits, negated(digits)),
  ];
  return structUnlessNull(x, WIDE_DECIMAL, parts);
}

const isNegative = (x: Expression): Expression => test("startswith", field(x, "text"), text("-"));

const RULES: Readonly<Record<Exclude<Carrying, "values">, Rule>> = {
  micros: ignoreNanos,
  shift: keepNanos,
  difference,
  pattern: format,
  rounding,
  identity: (_, [{ value }]) => value,
  negation: (_, [{ value }]) => once([value], opposite),
  magnitude: (_, [{ value }]) => once([value], (x) => choose(isNegative(x), opposite(x), x)),
};
