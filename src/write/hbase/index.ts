import { UnsupportedError } from "../../common/errors.js";

export function planSave(): never {
  throw new UnsupportedError("This format cannot be saved yet.");
}
export const writeBatches = planSave;
