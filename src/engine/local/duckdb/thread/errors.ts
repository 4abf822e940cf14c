import {
  asError,
  ExecutionError,
  PhoenixFramesError,
  UnsupportedError,
  ValueError,
} from "../../../../common/errors.js";
import { tooDeep } from "../../../../common/limits.js";
import { MEMORY_LIMIT, SPILL_FOLDER } from "../settings.js";

/** DuckDB's error as one of ours, without the SQL, which the user never wrote. */
export function translateError(thrown: unknown): Error {
  if (thrown instanceof PhoenixFramesError) return thrown;
  const { message } = asError(thrown);
  const [, kind = "", text = message] =
    /^([\w ]+) Error: (.*?)(?: when casting from source.*|\n\n.*)?$/s.exec(message) ?? [];
  if (text.startsWith("More than one row")) {
    return new ValueError("[SCALAR_SUBQUERY_TOO_MANY_ROWS] A subquery used as a value gave more than one row.");
  }
  if (text.startsWith("Max expression depth")) return tooDeep("The query", thrown);
  switch (kind) {
    case "Out of Range":
    case "Conversion":
      return new ValueError(`${/overflow|out of range for/i.test(text) ? "[ARITHMETIC_OVERFLOW] " : ""}${text}`);
    case "Invalid Input":
      return new ValueError(text);
    case "Out of Memory":
      return new ExecutionError(`The engine ran out of memory: ${text.split("\n")[0]}. Raise ${MEMORY_LIMIT}.`);
    case "IO":
      return new ExecutionError(`The engine could not spill to disk: ${text}. See ${SPILL_FOLDER}.`);
    case "Not implemented":
      return new UnsupportedError(`The local engine does not support this query: ${text}`);
    default:
      return new ExecutionError(`The local engine could not run this query: ${kind} ${text}`, { cause: thrown });
  }
}
