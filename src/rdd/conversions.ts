// Between RDDs, whose items are JavaScript values, and plans, whose rows are columns.
import { describeValue } from "../columnar/coerce.js";
import { chunksToBatches } from "../columnar/from-rows.js";
import type { Field } from "../columnar/types.js";
import { ValueError } from "../common/errors.js";
import { inferFields, namesOnly, SAMPLED_ROWS, type SchemaLike } from "../dataframe/local-rows.js";
import { rowKeys } from "../dataframe/rows.js";
import { collectChunks } from "../engine/rdd/steps.js";
import { performSave, planSave } from "../formats/save.js";
import type { Chunks, Lineage } from "../plan/lineage.js";
import type { ExternalRows } from "../plan/plan.js";
import type { Relation } from "../query/sql/tree.js";
import type { Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import type { PhoenixOptions } from "../session/sql-context.js";
import { isInstant } from "../write/assign.js";

export async function* itemsOf(state: SessionState, lineage: Lineage, signal?: AbortSignal): Chunks {
  yield* (await state.engine(signal)).rdds.items(lineage, signal);
}

export function rowsLineage(state: SessionState, relation: Relation): Lineage {
  return {
    kind: "rows",
    async open(signal) {
      const plan = await state.plan(relation, signal);
      return { plan, keys: rowKeys(plan.output.map(({ name }) => name)) };
    },
  };
}

export function rddRelation(state: SessionState, lineage: Lineage, schema: SchemaLike | undefined): Relation {
  return {
    kind: "external",
    async open(signal) {
      const sample = namesOnly(schema) ? await collectChunks(itemsOf(state, lineage, signal), SAMPLED_ROWS) : [];
      const fields = inferFields(sample, schema);
      return { fields, rows: externalRows(state, lineage, fields) };
    },
  };
}

interface SaveRequest {
  readonly table: string;
  readonly columns: readonly string[];
  readonly options: PhoenixOptions;
  readonly signal?: AbortSignal;
}

export async function saveRdd(state: SessionState, lineage: Lineage, request: SaveRequest): Promise<number> {
  const { table, columns, signal } = request;
  if (!Array.isArray(columns)) {
    throw new TypeError(`An RDD's saveToPhoenix takes a table, an array of column names, and options.`);
  }
  state.adopt(signal);
  const { conf, ...options } = request.options;
  const reference = state.reference("phoenix", { ...(options as Settings), table }, conf);
  const save = await planSave(
    reference,
    columns.map((name) => ({ name })),
  );
  // An object's keys are the names without Phoenix's quotes. Whether a null may be saved is for the sink to say.
  const fields = save.fields.map(({ type }, i) => ({ name: columns[i].replaceAll('"', ""), type, nullable: true }));
  const output = fields.map((field, id) => ({ ...field, id }));
  const step = { kind: "instants", fields } as const;
  const hasInstants = fields.some(({ type }) => isInstant(type));
  const rows = externalRows(state, hasInstants ? { kind: "step", child: lineage, step } : lineage, fields);
  const engine = await state.engine(signal);
  return performSave(save, (begun) => engine.write({ kind: "external", rows, output }, begun, signal), signal);
}

function externalRows(state: SessionState, lineage: Lineage, fields: readonly Field[]): ExternalRows {
  return { name: "RDD", lineage, batches: (signal) => chunksToBatches(itemsOf(state, lineage, signal), fields) };
}

export function checkPartitions(count: number): number {
  if (Number.isInteger(count) && count > 0) return count;
  throw new ValueError(`The number of partitions must be a whole number from 1 up, not ${describeValue(count)}.`);
}
