import type { DataType } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";

/** A call to be translated. Its arguments are `$0`, `$1` and so on, each of exactly its type. */
export interface Call {
  readonly name: string;
  readonly type: DataType;
  readonly slots: readonly string[];
  readonly types: readonly DataType[];
  /** Each argument's value, or undefined where it is not a constant. */
  readonly constants: readonly (Value | undefined)[];
  /** The same call, run by scalars/. */
  scalar(): string;
}

/** A template for `fill`, or a function that gives one. The result is cast to the call's type afterwards. */
export type Translator = string | ((call: Call) => string);

/** A function that has no translator is run by scalars/. */
export type Translators = Readonly<Record<string, Translator>>;

/** `sql`, or null if any argument is. */
export function strict({ slots }: Call, sql: string): string {
  return `CASE WHEN ${slots.map((slot) => `${slot} IS NOT NULL`).join(" AND ")} THEN ${sql} END`;
}
