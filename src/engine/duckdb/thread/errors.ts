import { asError, ExecutionError, PhoenixFramesError, UnsupportedError, ValueError } from "../../../common/errors.js";
import { tooDeep } from "../../../common/limits.js";
import { MEMORY_LIMIT, SPILL_FOLDER } from "../settings.js";

const DISK_FULL =
  /failed to offload data block|No space left on device|Disk quota exceeded|not enough space on the disk/;

/** Spark's names for DuckDB's own errors. The first that matches counts. */
const CONDITIONS: readonly (readonly [RegExp, string])[] = [
  [/^Map keys must be unique/, "DUPLICATED_MAP_KEY"],
  [/^Map keys can not be NULL/, "NULL_MAP_KEY"],
  [/^Date out of range/, "DATETIME_FIELD_OUT_OF_BOUNDS"],
  // The addition of 0 by which a sum is checked.
  [/^Overflow in addition of DECIMAL\(38\) \(\S+ \+ 0\)/, "ARITHMETIC_OVERFLOW"],
  [/^Overflow in \w+ of DECIMAL/, "NUMERIC_VALUE_OUT_OF_RANGE"],
  [/^Overflow in (addition|subtraction|multiplication) of INT(8|16) /, "BINARY_ARITHMETIC_OVERFLOW"],
  [/^(?!\[).*(overflow|out of range for)/i, "ARITHMETIC_OVERFLOW"],
];

function partsOf(message: string): { kind: string; text: string } {
  const [, kind = "", text = message] =
    /^([\w ]+) Error: (.*?)(?: when casting from source.*|\n\n.*)?$/s.exec(message) ?? [];
  return { kind, text };
}

/** Whether it is DuckDB's own, and is none of Spark's conditions: its Parquet reader's errors are among those. */
export function isUnnamed(thrown: unknown): boolean {
  if (thrown instanceof PhoenixFramesError) return false;
  const { kind, text } = partsOf(asError(thrown).message);
  return kind !== "Out of Range" && !text.startsWith("[");
}

/** DuckDB's error as one of ours, without the SQL, which the user never wrote. */
export function translateError(thrown: unknown): Error {
  if (thrown instanceof PhoenixFramesError) return thrown;
  const { message } = asError(thrown);
  const { kind, text } = partsOf(message);
  if (text.startsWith("More than one row")) {
    return new ValueError("[SCALAR_SUBQUERY_TOO_MANY_ROWS] A subquery used as a value gave more than one row.");
  }
  if (text.startsWith("Max expression depth")) return tooDeep("The query", thrown);
  // DuckDB stops short of filling the disk, and calls that a lack of memory.
  if (kind !== "Invalid Input" && kind !== "Conversion" && DISK_FULL.test(message)) {
    return new ExecutionError(`The disk that the engine spills to is full. Free some of it, or set ${SPILL_FOLDER}.`, {
      option: SPILL_FOLDER,
    });
  }
  switch (kind) {
    case "Out of Range":
    case "Conversion":
    case "Invalid Input": {
      const condition = CONDITIONS.find(([pattern]) => pattern.test(text))?.[1];
      return new ValueError(condition === undefined ? text : `[${condition}] ${text}`);
    }
    case "Out of Memory":
      return new ExecutionError(`The engine ran out of memory: ${text.split("\n")[0]}. Raise ${MEMORY_LIMIT}.`, {
        option: MEMORY_LIMIT,
      });
    case "IO":
      return new ExecutionError(`The engine could not spill to disk: ${text}. See ${SPILL_FOLDER}.`, {
        option: SPILL_FOLDER,
      });
    case "Not implemented":
      return new UnsupportedError(`The local engine does not support this query: ${text}`);
    default:
      return new ExecutionError(`The local engine could not run this query: ${kind} ${text}`, { cause: thrown });
  }
}
