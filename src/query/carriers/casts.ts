// Casts of values that may be in their carriers.
import { childTypes, type DataType, STRING } from "../../columnar/types.js";
import { isFloating, isNested } from "../../functions/coercion.js";
import {
  holds,
  isCarrier,
  isFloatingDecimal,
  isNominal,
  NANO_TIMESTAMP,
  nativeType,
  WIDE_DECIMAL,
} from "../../plan/carriers.js";
import type { Expression } from "../../plan/expression.js";
import { cast, choose, field, mapMembers, once } from "./build.js";
import {
  hasNanos,
  isInexact,
  memberOf,
  native,
  nearValue,
  type Operand,
  trimEnd,
  withNanoDigits,
  withoutTrailingZeros,
} from "./convert.js";

type Options = Pick<Expression & { kind: "cast" }, "orNull" | "implicit">;

const isSpecial = ({ value, declared }: Operand): boolean =>
  holds(value.type, isCarrier) || holds(declared, isFloatingDecimal);

export function castOperand(operand: Operand, to: DataType, options: Options): Expression {
  const { value, declared } = operand;
  const plain = (child: Expression): Expression => cast(child, nativeType(to), options.orNull);
  if (!isSpecial(operand)) return plain(value);
  if (to.kind === "string") return isNested(declared) ? plain(withText(operand)) : withText(operand);
  if (isNested(to)) {
    return mapMembers(value, to, (member, i) => castOperand(memberOf(operand, member, i), childTypes(to)[i], options));
  }
  if (value.type === NANO_TIMESTAMP) {
    return to.kind === "timestamp" ? (to.millis ? plain(native(operand)) : value) : plain(field(value, "micros"));
  }
  if (value.type !== WIDE_DECIMAL) return plain(value);
  if (isFloating(to)) return plain(field(value, "text"));
  if (to.kind !== "decimal")
    return plain(options.orNull || to.kind === "boolean" ? field(value, "near") : nearValue(operand));
  // Nobody asked for rounding.
  if (to.floating || (options.implicit && isNominal(to))) return value;
  return once([value], (x) => choose(isInexact(x), plain(field(x, "text")), plain(field(x, "near"))));
}

/** The same nesting, with text for each value that the engine would print in another way. */
function withText(operand: Operand): Expression {
  const { value, declared } = operand;
  if (!isSpecial(operand)) return value;
  if (isNested(declared)) return mapMembers(value, declared, (member, i) => withText(memberOf(operand, member, i)));
  if (value.type === NANO_TIMESTAMP) {
    return once([value], (x) =>
      choose(
        hasNanos(x),
        trimEnd("0", withNanoDigits(x, "yyyy-MM-dd HH:mm:ss.SSSSSS")),
        cast(field(x, "micros"), STRING),
      ),
    );
  }
  if (!isFloatingDecimal(declared)) return cast(native(operand), STRING);
  return value.type === WIDE_DECIMAL ? field(value, "text") : withoutTrailingZeros(value);
}
