// Runs a save through its sink. See write/sink.ts.
import { typeName } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { untilAborted } from "../common/abort.js";
import { AnalysisError, addFields, PhoenixFramesError } from "../common/errors.js";
import { jobOf } from "../common/job.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { assignBatch, assignmentOf } from "../write/assign.js";
import type { Placement, Save, SavedColumn, Sink, Written } from "../write/sink.js";
import { formatName } from "./sources.js";

const SINKS: Record<Save["writer"], () => Promise<{ sink: Sink }>> = {
  phoenix: () => import("../write/phoenix/index.js"),
  delete: () => import("../write/phoenix/delete.js"),
  hbase: () => import("../write/hbase/index.js"),
  files: () => import("../files/output.js"),
  noop: () => import("../write/noop.js"),
};

async function sinkOf(writer: Save["writer"]): Promise<Sink> {
  return (await SINKS[writer]()).sink;
}

/** Checks the table, the names and the types, and writes no row. */
export async function planSave(
  table: TableReference,
  columns: readonly SavedColumn[],
  placement?: Placement,
): Promise<Save> {
  const format = formatName(table.format);
  if (format === "jdbc") return planSave((await import("../jdbc-split/save.js")).phoenixTarget(table), columns);
  const sink = await sinkOf(isFileFormat(format) ? "files" : format);
  return checkTypes(await sink.plan(table, columns, placement), columns);
}

/** Returns the save, if these columns can be assigned to its fields. */
export function checkTypes(save: Save, columns: readonly SavedColumn[]): Save {
  for (const [i, { name, type }] of columns.entries()) {
    const target = save.fields[i];
    if (type === undefined || assignmentOf(type, target.type, save.leeway) !== "refuse") continue;
    throw new AnalysisError(
      `Column ${name} is ${typeName(type)}, but the table's ${target.name} is ${typeName(target.type)}. Cast it first.`,
      { table: save.name, column: target.name },
    );
  }
  return save;
}

/**
 * Begins a save, has `runTasks` call `writeTask` for each share of the rows, and commits. It resolves to their count.
 * If a staged save rejects it has changed nothing, and once it has committed it resolves, whatever the signal says.
 */
export async function performSave(
  planned: Save,
  runTasks: (save: Save) => Promise<readonly Written[]>,
  signal?: AbortSignal,
): Promise<number> {
  if (planned.isSkipped) return 0;
  let save = planned;
  try {
    save = await beginSave(planned);
    return await commitSave(save, await runTasks(save), signal);
  } catch (error) {
    await abortSave(save);
    throw error;
  }
}

/** A whole save, of one task in this process. */
export function runSave(planned: Save, batches: AsyncIterable<Batch>, signal?: AbortSignal): Promise<number> {
  return performSave(planned, async (save) => [await writeTask(save, batches, signal)], signal);
}

export async function beginSave(save: Save): Promise<Save> {
  return (await sinkOf(save.writer)).begin?.(save) ?? save;
}

/** Resolves to the count of rows saved. */
export async function commitSave(save: Save, written: readonly Written[], signal?: AbortSignal): Promise<number> {
  const results = written.map(({ result }) => result);
  const isKept = (await (await sinkOf(save.writer)).commit?.(save, results, signal)) ?? true;
  return isKept ? countRows(written) : 0;
}

export async function abortSave(save: Save): Promise<void> {
  await (await sinkOf(save.writer)).abort?.(save);
}

export function countRows(written: readonly Written[]): number {
  return written.reduce((sum, { rows }) => sum + rows, 0);
}

/** Writes one task's batches. Unless the save is staged, an error's `rowsWritten` counts the rows acknowledged. */
export async function writeTask(save: Save, batches: AsyncIterable<Batch>, signal?: AbortSignal): Promise<Written> {
  const sink = await sinkOf(save.writer);
  let rows = 0;
  const job = jobOf(signal);
  const acknowledge = (more: number): void => {
    rows += more;
    job?.advance({ rowsWritten: more });
  };
  try {
    signal?.throwIfAborted();
    const writes = sink.write(save, { batches: assigned(untilAborted(batches, signal), save), acknowledge, signal });
    job?.waitFor(writes);
    const result = await writes;
    return { rows, result };
  } catch (error) {
    if (save.isStaged) throw error;
    const isReason = error === signal?.reason;
    throw withRowsWritten(isReason ? error : addFields(error, { table: save.name }), rows, isReason);
  }
}

/** An error that is not ours keeps its message. A signal's reason may end several saves, and counts for them all. */
function withRowsWritten(error: unknown, written: number, isReason: boolean): unknown {
  if (!(error instanceof Error)) return error;
  Reflect.set(error, "rowsWritten", written + (isReason ? (Reflect.get(error, "rowsWritten") ?? 0) : 0));
  if (isReason || !(error instanceof PhoenixFramesError)) return error;
  const message = `${error.message} ${written} ${written === 1 ? "row was" : "rows were"} written by then.`;
  return Object.assign(error, { message, stack: error.stack?.replace(error.message, () => message) });
}

async function* assigned(batches: AsyncIterable<Batch>, { fields, leeway }: Save): AsyncGenerator<Batch> {
  for await (const batch of batches) if (batch.length > 0) yield leeway ? assignBatch(batch, fields, leeway) : batch;
}
