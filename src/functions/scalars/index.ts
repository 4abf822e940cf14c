// The functions whose answers DuckDB has no way to match, computed a chunk at a time on its thread.
import type { Value } from "../../columnar/vector.js";
import { bytes } from "./bytes.js";
import { casts } from "./casts.js";
import { dates } from "./dates.js";
import { encodings } from "./encodings.js";
import { formats } from "./formats.js";
import { hashes } from "./hashes.js";
import { json } from "./json.js";
import { maths } from "./maths.js";
import { regularExpressions } from "./regular-expressions.js";
import type { Scalars, Signature } from "./scalar.js";
import { strings } from "./strings.js";

export type Compute = (args: readonly Value[]) => Value;

const SCALARS: Scalars = {
  ...casts,
  ...json,
  ...maths,
  ...strings,
  ...bytes,
  ...regularExpressions,
  ...encodings,
  ...formats,
  ...hashes,
  ...dates,
};

export function instantiate(signature: Signature): Compute {
  const scalar = SCALARS[signature.name];
  const compute = scalar(signature) as (...args: Value[]) => Value;
  return (args) => (!scalar.takesNulls && args.includes(null) ? null : compute(...args));
}
