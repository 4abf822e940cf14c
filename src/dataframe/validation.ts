// `df.as(schema)`: rows checked by zod, or by any other library that follows Standard Schema.
import { vectorOf } from "../columnar/builder.js";
import { describeValue, tryCoerceValue } from "../columnar/coerce.js";
import { isRecord } from "../columnar/from-rows.js";
import { rowConverter } from "../columnar/rows.js";
import { type Field, typeName } from "../columnar/types.js";
import type { Batch, Value } from "../columnar/vector.js";
import { ValueError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import type { Relation } from "../query/sql/tree.js";
import { type Row, rowKeys } from "./rows.js";

/** A zod schema, or another that follows Standard Schema. `T` is what it gives for a valid row. */
export interface RowSchema<T> {
  readonly "~standard": {
    readonly validate: (row: unknown) => Verdict<T> | Promise<Verdict<T>>;
  };
}

type Verdict<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

const ISSUES_SHOWN = 3;

/** @internal */
export function checkSchema<T>(schema: RowSchema<T>): RowSchema<T> {
  if (typeof schema?.["~standard"]?.validate === "function") return schema;
  throw new TypeError(`as takes a name, or a schema such as z.object({ ... }), not ${describeValue(schema)}.`);
}

/** @internal What the schema makes of each row. */
export async function parseRows<T>(schema: RowSchema<T>, rows: readonly Row[]): Promise<T[]> {
  const standard = schema["~standard"];
  const parsed = new Array<T>(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const pending = standard.validate(rows[i]);
    const verdict = pending instanceof Promise ? await pending : pending;
    if (verdict.issues) throw invalidRow(rows[i], verdict.issues);
    parsed[i] = verdict.value;
  }
  return parsed;
}

function invalidRow(row: Row, issues: readonly Issue[]): ValueError {
  const reasons = issues.slice(0, ISSUES_SHOWN).map(({ message, path = [] }) => {
    const keys = path.map((part) => String(typeof part === "object" ? part.key : part));
    const reason = message.replace(/\.?$/, ".");
    if (keys.length === 0) return reason;
    const [column] = keys;
    if (!Object.hasOwn(row, column)) return `There is no column "${column}".${didYouMean(column, Object.keys(row))}`;
    return `Column ${keys.join(".")}: ${reason}`;
  });
  if (issues.length > ISSUES_SHOWN) reasons.push(`There are ${issues.length - ISSUES_SHOWN} more issues.`);
  const error = new ValueError(`A row does not fit the schema. ${reasons.join(" ")} The row: ${describeValue(row)}`);
  return Object.assign(error, { issues });
}

/**
 * @internal The relation's rows, each checked as it passes.
 * @param keep whose values go on: those that are stored, or those that the schema gives
 */
export function validated(child: Relation, schema: RowSchema<unknown>, keep: "stored" | "parsed"): Relation {
  const mapper = (fields: readonly Field[]) => {
    const keys = rowKeys(fields.map(({ name }) => name));
    const toRows = rowConverter(keys);
    return async (batch: Batch): Promise<Batch> => {
      const rows = toRows(batch);
      const parsed = await parseRows(schema, rows);
      if (keep === "stored") return batch;
      const records = keyedBy(keys, parsed);
      const columns = batch.columns.map((vector, c) => {
        const key = keys[c];
        const changed = (i: number): boolean => Object.hasOwn(records[i], key) && records[i][key] !== rows[i][key];
        if (!rows.some((_, i) => changed(i))) return vector;
        const values = rows.map((row, i) => (changed(i) ? asStored(records[i][key], fields[c]) : row[key]));
        return vectorOf(vector.type, values);
      });
      return { length: batch.length, columns };
    };
  };
  return { kind: "mapBatches", child, name: "rows checked by a schema", mapper };
}

const PUT_LAST = "Only the last step can do that: put as(schema) after the others, or cast the column first.";

function keyedBy(keys: readonly string[], parsed: readonly unknown[]): Record<string, unknown>[] {
  const known = new Set(keys);
  return parsed.map((row) => {
    if (!isRecord(row)) throw new ValueError(`The schema turns a row into ${describeValue(row)}. ${PUT_LAST}`);
    for (const key in row) if (!known.has(key)) throw new ValueError(`The schema adds the key "${key}". ${PUT_LAST}`);
    return row;
  });
}

/** Later steps are typed by the schema's output, so a value must come out of its column as it went in. */
function asStored(value: unknown, { name, type, nullable }: Field): Value {
  const stored = tryCoerceValue(value, type);
  if (stored !== undefined && (stored !== null || nullable) && isAlike(stored, value)) return stored;
  throw new ValueError(`The schema gives ${describeValue(value)} for column ${name} (${typeName(type)}). ${PUT_LAST}`);
}

function isAlike(stored: Value, given: unknown): boolean {
  if (Array.isArray(stored)) return Array.isArray(given) && stored.every((one, i) => isAlike(one, given[i]));
  return typeof stored === typeof given;
}
