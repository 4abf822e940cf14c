import { addFields, fromPortableError, PhoenixFramesError } from "../../common/errors.js";
import { lanesFor } from "../../common/pacer.js";
import { countRows } from "../../formats/save.js";
import type { Plan } from "../../plan/plan.js";
import type { Save, Written } from "../../write/sink.js";
import type { Action } from "./action.js";
import { type FrameBuilder, layoutOf } from "./frames.js";
import { fromBlob, type Task, type TaskOutcome, toBlob } from "./task.js";

/**
 * Each partition is a task. One that Spark runs again writes the same rows again, and only the attempt that succeeds
 * is reported to the commit.
 */
export async function writeOnSpark(plan: Plan, save: Save, frames: FrameBuilder, action: Action): Promise<Written[]> {
  const atOnce = save.rowsPerSecond && lanesFor(save.rowsPerSecond);
  const rowsPerSecond = save.rowsPerSecond && save.rowsPerSecond / lanesFor(save.rowsPerSecond);
  const sink = { kind: "save", save: { ...save, rowsPerSecond } } as const;
  const prepared = await frames.prepare(plan);
  let stage = await prepared(sink);
  if (save.isUnrepeatable || (!save.isStaged && action.liveTables.has(save.table))) {
    // Run again, such a task would read what it wrote the first time, or repeat an update when a shuffle is lost. So all
    // is read before anything is written.
    const rows = { kind: "arrow", layout: layoutOf(plan) } as const;
    const { kept } = await action.keep({ kind: "pipe", ...(await prepared(rows)) }, "checkpoint");
    stage = { input: kept, task: toBlob({ kind: "batches", source: rows, sink } satisfies Task) };
  }
  const written: Written[] = [];
  try {
    let failure: Error | undefined;
    for await (const blob of action.collect({ kind: "pipe", ...stage }, false, atOnce)) {
      const outcome = fromBlob<TaskOutcome>(blob);
      if (!("error" in outcome)) written.push(outcome);
      else if (failure === undefined) failure = fromPortableError(outcome.error);
      else written.push({ rows: Number(outcome.error.fields.rowsWritten ?? 0), result: undefined });
    }
    if (failure !== undefined) throw failure;
  } catch (error) {
    if (save.isStaged || error === action.signal?.reason || !(error instanceof PhoenixFramesError)) throw error;
    if (error.rowsWritten !== undefined) error.message += " That is by one task; others may have written more.";
    // Only the tasks that ended, and the one that failed, have given their counts.
    throw Object.assign(addFields(error, { table: save.name }), {
      rowsWritten: countRows(written) + (error.rowsWritten ?? 0),
    });
  }
  return written;
}
