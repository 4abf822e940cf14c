import { timestampOf } from "../../../../columnar/timestamp.js";
import type { Value } from "../../../../columnar/vector.js";
import { castError, castValue } from "../../../functions/cast-value.js";
import { each } from "../../../functions/signature.js";
import { beyondEngine, fitsNominalType } from "../limits.js";
import type { Scalar, Scalars } from "./scalar.js";

export const casts: Scalars = {
  ...each<Scalar>("cast try_cast", ({ name, argumentTypes: [from], type }) => (value: Value) => {
    const result = castValue(value, from, type);
    if (result === undefined && name === "cast") throw castError(value, from, type);
    return result ?? null;
  }),
  /** A cached value as the engine's own type. Of timestamps it is given only those that do not fit. */
  uncarry:
    ({ type }) =>
    (value: string | { millis: number; nanos: number }, column: string) => {
      if (typeof value !== "string") throw beyondEngine(column, type, timestampOf(value.millis, value.nanos));
      if (type.kind === "decimal" && fitsNominalType(value, type)) return value;
      throw beyondEngine(column, type, value);
    },
};
