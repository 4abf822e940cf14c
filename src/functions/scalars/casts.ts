import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { castError, castValue } from "../cast-value.js";
import { each } from "../signature.js";
import type { Scalar, Scalars } from "./scalar.js";

export const casts: Scalars = {
  ...each<Scalar>("cast try_cast", ({ name, argumentTypes: [from], type }) => (value: Value) => {
    const result = castValue(value, from, type);
    if (result === undefined && name === "cast") throw castError(value, from, type);
    return result ?? null;
  }),
  misfit: () => (message: string, column?: string) => {
    throw new ValueError(message, { column });
  },
};
