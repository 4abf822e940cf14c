// Arrow for other programs: columns have their names, and instants a unit that loses nothing.
import * as arrow from "@uwdata/flechette";
import type { DataType, Field } from "../types.js";
import { type Batch, isNull, type Vector } from "../vector.js";
import { toArray } from "./encode.js";
import { arrowStream, arrowType, type InstantType } from "./schema.js";

/** An IPC stream of all the batches. */
export function exportArrow(fields: readonly Field[], batches: readonly Batch[]): Uint8Array {
  const schema = fields.map(({ name, type, nullable }, c) => {
    const needsNanos = batches.some(({ columns }) => hasNanos(columns[c]));
    const instant = (leaf: InstantType): arrow.DataType => exportedInstant(leaf, needsNanos);
    return arrow.field(name, arrowType(type, instant), nullable);
  });
  return arrowStream(
    schema,
    batches.map(({ columns }) => columns.map((vector, c) => toArray(vector, schema[c].type, schema[c].name))),
  );
}

function exportedInstant(type: DataType, needsNanos: boolean): arrow.DataType {
  const { MILLISECOND, MICROSECOND, NANOSECOND } = arrow.TimeUnit;
  if (type.kind === "date" && !type.timeOfDay) return arrow.dateDay();
  if (type.kind !== "timestamp" || type.millis) return arrow.timestamp(MILLISECOND, "UTC");
  // Nanoseconds reach only from 1677 to 2262, so they are not the rule.
  return arrow.timestamp(needsNanos ? NANOSECOND : MICROSECOND, "UTC");
}

function hasNanos(vector: Vector): boolean {
  if (vector.type.kind !== "timestamp") return vector.children.some(hasNanos);
  for (let row = 0; row < vector.length; row++) if (vector.nanos[row] % 1000 !== 0 && !isNull(vector, row)) return true;
  return false;
}
