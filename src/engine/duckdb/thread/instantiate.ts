import type { Value } from "../../../columnar/vector.js";
import { definitionOf } from "../../../functions/index.js";
import * as library from "../../../functions/scalars/index.js";
import type { Signature } from "../../../functions/scalars/scalar.js";

export type Compute = (args: readonly Value[]) => Value;

/** The JavaScript of one call site. */
export function instantiate(site: Signature): Compute {
  const { scalar, takesNulls } = definitionOf(site.name);
  if (scalar === undefined) throw new TypeError(`The function ${site.name} has no scalar.`);
  const compute = scalar(library, site) as (...args: Value[]) => Value;
  return (args) => (!takesNulls && args.includes(null) ? null : compute(...args));
}
