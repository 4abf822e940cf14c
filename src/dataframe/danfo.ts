// To and from Danfo.js, an optional peer. It throws on a bigint, and has numbers, strings, booleans and dates.
import { createRequire } from "node:module";
import { describeValue } from "../columnar/coerce.js";
import { type DataType, type Field, typeName } from "../columnar/types.js";
import type { Value } from "../columnar/vector.js";
import { ConfigurationError, UnsupportedError, ValueError } from "../common/errors.js";
import type { Relation } from "../query/sql/tree.js";
import { type SessionState, tuplesOf } from "../runtime/state.js";
import { localRelation, type SchemaLike } from "./local-rows.js";
import { rowKeys } from "./rows.js";

/** What this library uses of Danfo's DataFrame. For the rest, name Danfo's own type: `df.toDanfo<dfd.DataFrame>()`. */
export interface DanfoFrame {
  readonly columns: readonly string[];
  readonly dtypes: readonly string[];
  readonly values: readonly unknown[];
}

interface Danfo {
  DataFrame: new (rows: Value[][], options: { columns: string[]; dtypes: string[] }) => DanfoFrame;
}

const DTYPES: Partial<Record<DataType["kind"], string>> = {
  void: "undefined",
  boolean: "boolean",
  tinyint: "int32",
  smallint: "int32",
  int: "int32",
  bigint: "int32",
  float: "float32",
  double: "float32",
  decimal: "string",
  string: "string",
  date: "datetime",
  timestamp: "datetime",
};

/** The types of columns that have no value to tell by. */
const TYPES: Partial<Record<string, string>> = {
  boolean: "boolean",
  int32: "int",
  float32: "double",
  string: "string",
  datetime: "timestamp",
};

/** @internal */
export async function toDanfo(state: SessionState, relation: Relation, signal?: AbortSignal): Promise<DanfoFrame> {
  const { DataFrame } = loadDanfo();
  const plan = await state.planAction(relation, signal);
  const dtypes = plan.output.map(dtypeOf);
  const rows = await tuplesOf(state.run(plan, signal));
  for (const [c, { name, type }] of plan.output.entries()) {
    if (type.kind !== "bigint") continue;
    for (const row of rows) {
      if (row[c] === null) continue;
      const number = toNumber(row[c] as bigint, name);
      row[c] = number;
      // A dtype is only a label, until Danfo makes a tensor. There int32 would wrap the value.
      if ((number | 0) !== number) dtypes[c] = "float32";
    }
  }
  return new DataFrame(rows, { columns: rowKeys(plan.output.map(({ name }) => name)), dtypes });
}

function loadDanfo(): Danfo {
  const require = createRequire(import.meta.url);
  try {
    require.resolve("danfojs-node");
  } catch (cause) {
    throw new ConfigurationError("toDanfo needs the package danfojs-node. Install it beside this one.", { cause });
  }
  return require("danfojs-node");
}

function dtypeOf({ name, type }: Field): string {
  const dtype = DTYPES[type.kind];
  if (dtype !== undefined) return dtype;
  throw new UnsupportedError(`Danfo cannot hold column ${name} (${typeName(type)}). Drop it, or make it a string.`);
}

function toNumber(value: bigint, column: string): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw new ValueError(
    `Column ${column} has ${value}, which Danfo's numbers would round. Cast it to string, or to double to accept that.`,
  );
}

/** @internal The index is left out. */
export function danfoRelation(frame: DanfoFrame, schema?: SchemaLike): Relation {
  const { columns, dtypes, values } = frame ?? {};
  if (![columns, dtypes, values].every(Array.isArray) || !values.every(Array.isArray)) {
    throw new TypeError(`fromDanfo takes a Danfo DataFrame, not ${describeValue(frame)}.`);
  }
  // Danfo marks a missing value of any type with NaN, null or undefined.
  const rows = values.map((row) => row.map((value) => (Number.isNaN(value) ? null : value)));
  if (schema !== undefined || rows.length > 0) return localRelation(rows, schema ?? columns.map(String));
  return localRelation([], { fields: columns.map((name, c) => ({ name, dataType: TYPES[dtypes[c]] ?? "void" })) });
}
