import type { DataType } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";

export interface Signature {
  readonly name: string;
  readonly argumentTypes: readonly DataType[];
  readonly type: DataType;
}

/** Makes the function of one call site. */
export type Scalar = (signature: Signature) => (...args: never[]) => Value;

/** Keeps the last result, for a pattern that is the same on every row. */
export function remembering<T>(compile: (pattern: string) => T): (pattern: string) => T {
  let last: { pattern: string; compiled: T } | undefined;
  return (pattern) => {
    if (last?.pattern !== pattern) last = { pattern, compiled: compile(pattern) };
    return last.compiled;
  };
}
