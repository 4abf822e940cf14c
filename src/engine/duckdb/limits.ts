// A value that its type in DuckDB does not hold. A column of a type that has a carrier never comes to this.

import { badValue } from "../../columnar/coerce.js";
import { type DataType, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import type { ValueError } from "../../common/errors.js";

export function beyondEngine(column: string, type: DataType, value: Value): ValueError {
  const limit =
    type.kind === "decimal"
      ? "within that precision and scale"
      : type.kind === "date"
        ? "in whole days"
        : "in microseconds";
  const wayOut = "Such a value can be selected, filtered by a constant and saved; to compute with it, use df.rdd.map";
  return badValue(column, typeName(type), value, `the engine computes ${limit}. ${wayOut}`);
}
