/** Spark's condition, and our message, for an operator whose divisor is 0. */
export function byZero(operator: string): [condition: string, message: string] {
  return operator === "%" || operator === "pmod"
    ? ["REMAINDER_BY_ZERO", "Remainder by zero. Use try_mod to get NULL instead."]
    : ["DIVIDE_BY_ZERO", "Division by zero. Use try_divide to get NULL instead."];
}
