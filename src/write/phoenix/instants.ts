// What Phoenix's UPSERT takes for a DATE, TIME or TIMESTAMP, besides one of those.
import { badValue } from "../../columnar/coerce.js";
import { parseDecimal, rescale } from "../../columnar/decimal.js";
import { cellsOf } from "../../columnar/from-rows.js";
import { Timestamp } from "../../columnar/timestamp.js";
import { type DataType, type Field, typeName } from "../../columnar/types.js";
import { parseInstant } from "../../phoenix/sql/instants.js";

const NANOS_PER_MILLI = 1_000_000n;

export function isInstant({ kind }: DataType): boolean {
  return kind === "date" || kind === "timestamp";
}

/** Phoenix refuses an INTEGER, which is more likely to count seconds or days. A double is JavaScript's own number. */
export function mayMeanInstant({ kind }: DataType): boolean {
  return kind === "string" || kind === "bigint" || kind === "decimal" || kind === "double";
}

/** Text is in ISO's form, in GMT unless it names an offset. A number counts milliseconds. Other values stay as they are. */
export function toInstant(value: unknown, { name, type }: Field, from?: DataType): unknown {
  if (typeof value !== "string" && typeof value !== "number" && typeof value !== "bigint") return value;
  const isText = typeof value === "string" && from?.kind !== "decimal";
  const instant = isText ? parseInstant(value) : fromMillis(String(value));
  if (instant !== undefined) return instant;
  const reason = isText ? 'it needs text such as "2031-03-04 08:00:00"' : "it is no number of milliseconds after 1970";
  throw badValue(name, typeName(type), value, reason);
}

/** `toInstant` for the rows of an RDD, whose values have no type of their own. */
export function rowWithInstants(fields: readonly Field[]): (row: unknown) => unknown[] {
  const names = fields.map(({ name }) => name);
  return (row) => {
    const cells = cellsOf(row, names);
    return fields.map((field, i) => (isInstant(field.type) ? toInstant(cells[i], field) : cells[i]));
  };
}

function fromMillis(text: string): Timestamp | undefined {
  const decimal = parseDecimal(text);
  const nanos = decimal && rescale(decimal, 6)?.unscaled;
  if (nanos === undefined) return undefined;
  // Phoenix has no instant for a negative number with a fraction.
  if (nanos < 0n && nanos % NANOS_PER_MILLI !== 0n) return undefined;
  const millis = Number(nanos / NANOS_PER_MILLI);
  if (Number.isNaN(new Date(millis).getTime())) return undefined;
  return nanos < 0n ? new Timestamp(millis) : new Timestamp(millis, Number(nanos % (1000n * NANOS_PER_MILLI)));
}
