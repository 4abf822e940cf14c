import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { castError, castValue } from "../cast-value.js";
import type { Scalar } from "./scalar.js";

export const castScalar: Scalar =
  ({ name, argumentTypes: [from], type }) =>
  (value: Value) => {
    const result = castValue(value, from, type);
    if (result === undefined && name === "cast") throw castError(value, from, type);
    return result ?? null;
  };

export const misfit = (message: string, column?: string) => {
  throw new ValueError(message, { column });
};
