import { VectorBuilder } from "../columnar/builder.js";
import { coerceValue } from "../columnar/coerce.js";
import { valueReader } from "../columnar/rows.js";
import { type DataType, type Field, isNumeric, typeName } from "../columnar/types.js";
import type { Batch, Vector } from "../columnar/vector.js";
import { untilAborted } from "../common/abort.js";
import { AnalysisError, addFields, PhoenixFramesError, UnsupportedError } from "../common/errors.js";
import { jobOf } from "../common/job.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { isInstant, mayMeanInstant, toInstant } from "../write/phoenix/instants.js";
import type { Save, SavedColumn, SinkFormat } from "../write/sink.js";
import { formatName } from "./sources.js";

const SINKS: Record<Save["writer"], () => Promise<SinkFormat>> = {
  phoenix: () => import("../write/phoenix/index.js"),
  hbase: () => import("../write/hbase/index.js"),
  noop: () => import("../write/noop.js"),
};

/** Checks the table, the names and the types, and writes nothing. */
export async function planSave(table: TableReference, columns: readonly SavedColumn[]): Promise<Save> {
  const format = formatName(table.format);
  if (format === "jdbc") {
    throw new UnsupportedError('Saving through format "jdbc" is not supported. For Phoenix, use format "phoenix".');
  }
  if (isFileFormat(format))
    throw new UnsupportedError(`INSERT into files is not supported. Use df.write.${format}(path).`);
  const save = await (await SINKS[format]()).planSave(table, columns);
  for (const [i, { name, type }] of columns.entries()) {
    const target = save.fields[i];
    if (type === undefined || mayFit(type, target.type)) continue;
    if (parsesInstants(save, target) && mayMeanInstant(type)) continue;
    throw new AnalysisError(
      `Column ${name} is ${typeName(type)}, but the table's ${target.name} is ${typeName(target.type)}. Cast it first.`,
      { table: save.name, column: target.name },
    );
  }
  return save;
}

/** Writes the batches, and resolves to the count of rows. An error's `rowsWritten` counts those acknowledged. */
export async function runSave(save: Save, batches: AsyncIterable<Batch>, signal?: AbortSignal): Promise<number> {
  const sink = await SINKS[save.writer]();
  let written = 0;
  const job = jobOf(signal);
  const acknowledge = (rows: number): void => {
    written += rows;
    job?.advance({ rowsWritten: rows });
  };
  try {
    signal?.throwIfAborted();
    const converted = convertBatches(untilAborted(batches, signal), save);
    const writes = sink.writeBatches(save as Save<never>, converted, acknowledge, signal);
    job?.waitFor(writes);
    await writes;
  } catch (error) {
    const isReason = error === signal?.reason;
    throw withRowsWritten(isReason ? error : addFields(error, { table: save.name }), written, isReason);
  }
  return written;
}

/** An error that is not ours keeps its message. A signal's reason may end several saves, and counts for them all. */
function withRowsWritten(error: unknown, written: number, isReason: boolean): unknown {
  if (!(error instanceof Error)) return error;
  Reflect.set(error, "rowsWritten", written + (isReason ? (Reflect.get(error, "rowsWritten") ?? 0) : 0));
  if (isReason || !(error instanceof PhoenixFramesError)) return error;
  const message = `${error.message} ${written} ${written === 1 ? "row was" : "rows were"} written by then.`;
  return Object.assign(error, { message, stack: error.stack?.replace(error.message, () => message) });
}

/** Whether values of one type can belong in the other. Each is still checked as it is written. */
function mayFit(from: DataType, to: DataType): boolean {
  if (from.kind === "void") return true;
  if (from.kind === "array" && to.kind === "array") return mayFit(from.element, to.element);
  if (from.kind === "map" && to.kind === "map") return mayFit(from.key, to.key) && mayFit(from.value, to.value);
  // A decimal is a string in JavaScript.
  if (from.kind === "string" && to.kind === "decimal") return true;
  return from.kind === to.kind || (isNumeric(from) && isNumeric(to)) || (isInstant(from) && isInstant(to));
}

/** Whether a column takes text and milliseconds, as Phoenix's dates and times do. */
function parsesInstants({ writer }: Save, { type }: Field): boolean {
  return writer === "phoenix" && isInstant(type);
}

async function* convertBatches(batches: AsyncIterable<Batch>, save: Save): AsyncGenerator<Batch> {
  for await (const { length, columns } of batches) {
    if (length > 0) yield { length, columns: columns.map((vector, i) => convertVector(vector, save, save.fields[i])) };
  }
}

function convertVector(vector: Vector, save: Save, field: Field): Vector {
  const { name, type } = field;
  if (JSON.stringify(vector.type) === JSON.stringify(type)) return vector;
  const given = valueReader(vector);
  const read = parsesInstants(save, field) ? (row: number) => toInstant(given(row), field, vector.type) : given;
  const builder = new VectorBuilder(type, vector.length);
  for (let row = 0; row < vector.length; row++) builder.append(coerceValue(read(row), type, name, vector.type));
  return builder.finish();
}
