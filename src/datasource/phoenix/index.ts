import { UnsupportedError } from "../../common/errors.js";

export function openSource(): never {
  throw new UnsupportedError("This format cannot be read yet.");
}
export const readPartition = openSource;
