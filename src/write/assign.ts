// The rule for assigning a value to a table's column: in a save, an INSERT, a load, or from an RDD.
import { VectorBuilder } from "../columnar/builder.js";
import { badValue, coerceValue } from "../columnar/coerce.js";
import { parseDecimal, rescale } from "../columnar/decimal.js";
import { cellsOf } from "../columnar/from-rows.js";
import { valueReader } from "../columnar/rows.js";
import { Timestamp } from "../columnar/timestamp.js";
import { childTypes, type DataType, type Field, isNumeric, typeName } from "../columnar/types.js";
import type { Batch, Vector } from "../columnar/vector.js";
import { parseInstant } from "../phoenix/sql/instants.js";

/** What a column takes beside the values that it holds exactly. */
export interface Leeway {
  /** Text and milliseconds for a date or a time, as in Phoenix's UPSERT. */
  readonly instants?: boolean;
  /** Spark's casts on an INSERT, but for those that would round a whole number or a decimal. */
  readonly casts?: boolean;
}

const NANOS_PER_MILLI = 1_000_000n;

/** `cast`: the query must cast first. `check`: each value is converted exactly as it is written, or is an error. */
export function assignmentOf(from: DataType, to: DataType, leeway: Leeway = {}): "cast" | "check" | "refuse" {
  if (from.kind === "array" && to.kind === "array")
    return assignmentOf(from.element, to.element, { casts: leeway.casts });
  if (from.kind === "map" && to.kind === "map") {
    return [assignmentOf(from.key, to.key), assignmentOf(from.value, to.value)].includes("refuse") ? "refuse" : "check";
  }
  if (leeway.casts) {
    if (to.kind === "string" && from.kind !== "binary" && childTypes(from).length === 0) return "cast";
    if (isNumeric(from) && (to.kind === "double" || to.kind === "float")) return "cast";
  }
  const fits =
    from.kind === "void" ||
    from.kind === to.kind ||
    (isNumeric(from) && isNumeric(to)) ||
    // A decimal is a string in JavaScript.
    (from.kind === "string" && to.kind === "decimal") ||
    (isInstant(to) && (isInstant(from) || (leeway.instants && mayMeanInstant(from))));
  return fits ? "check" : "refuse";
}

/** The batch, in the types of `fields`. */
export function assignBatch({ length, columns }: Batch, fields: readonly Field[], leeway: Leeway): Batch {
  return { length, columns: columns.map((vector, i) => assignVector(vector, fields[i], leeway)) };
}

function assignVector(vector: Vector, field: Field, leeway: Leeway): Vector {
  const { name, type } = field;
  if (JSON.stringify(vector.type) === JSON.stringify(type)) return vector;
  const given = valueReader(vector);
  const read = leeway.instants && isInstant(type) ? (row: number) => toInstant(given(row), field, vector.type) : given;
  const builder = new VectorBuilder(type, vector.length);
  for (let row = 0; row < vector.length; row++) builder.append(coerceValue(read(row), type, name, vector.type));
  return builder.finish();
}

/** `toInstant` for the rows of an RDD, whose values have no type of their own. */
export function rowWithInstants(fields: readonly Field[]): (row: unknown) => unknown[] {
  const names = fields.map(({ name }) => name);
  return (row) => {
    const cells = cellsOf(row, names);
    return fields.map((field, i) => (isInstant(field.type) ? toInstant(cells[i], field) : cells[i]));
  };
}

export function isInstant({ kind }: DataType): boolean {
  return kind === "date" || kind === "timestamp";
}

/** Phoenix refuses an INTEGER, which is more likely to count seconds or days. A double is JavaScript's own number. */
function mayMeanInstant({ kind }: DataType): boolean {
  return kind === "string" || kind === "bigint" || kind === "decimal" || kind === "double";
}

/** Text is in ISO's form, in GMT unless it names an offset. A number counts milliseconds. Other values stay as they are. */
function toInstant(value: unknown, { name, type }: Field, from?: DataType): unknown {
  if (typeof value !== "string" && typeof value !== "number" && typeof value !== "bigint") return value;
  const isText = typeof value === "string" && from?.kind !== "decimal";
  const instant = isText ? parseInstant(value) : fromMillis(String(value));
  if (instant !== undefined) return instant;
  const reason = isText ? 'it needs text such as "2031-03-04 08:00:00"' : "it is no number of milliseconds after 1970";
  throw badValue(name, typeName(type), value, reason);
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
