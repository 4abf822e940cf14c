// How far the bytes of Phoenix's key parts sort as Spark sorts their values.
import type { Quirks } from "../../columnar/sorted/order.js";
import type { PhoenixColumn, PhoenixTable } from "../table.js";
import type { OrderedPart } from "./key-order.js";
import { type PartShape, partShapes } from "./key-part.js";
import { sortsByBytes } from "./value-set.js";

const SPACE = 0x20;

/**
 * @param stored the table, or an index of it
 * @param columns for each part of its key, the column of `table` that it holds
 */
export function orderedParts(
  table: PhoenixTable,
  stored: PhoenixTable,
  columns: readonly (number | undefined)[],
): OrderedPart[] {
  return partShapes(stored).map((shape, i) => {
    const column = columns[i];
    const part = stored.columns[stored.primaryKey[i]];
    return {
      ...shape,
      column,
      nullable: (part.nullable || part.addedByView === true) && stored.primaryKey.length > 1,
      quirks: column === undefined ? undefined : quirksOf(table.columns[column], part, shape),
    };
  });
}

function quirksOf({ type }: PhoenixColumn, part: PhoenixColumn, shape: PartShape): Quirks | undefined {
  const { width, descending, separator, last } = shape;
  const { name } = part.type;
  // An unsigned -0.0 is stored last.
  if (!sortsByBytes(part) || name === "UNSIGNED_FLOAT" || name === "UNSIGNED_DOUBLE") return undefined;
  if (name === "VARBINARY" && (descending || !last)) return undefined;
  // In an old table, a descending value is stored before its extensions, and not after them.
  if (descending && width === undefined && separator === 0) return undefined;
  if (name === "FLOAT" || name === "DOUBLE") return { manyForms: true };
  // An index keeps a nullable CHAR as a VARCHAR, with or without its padding.
  if (type.name === "CHAR") return { filler: SPACE, width: type.maxLength, manyForms: width === undefined };
  // Only the last part can hold a zero byte. Inverted, it ties with the separator.
  return name === "VARCHAR" && descending && last ? { filler: 1 } : {};
}
