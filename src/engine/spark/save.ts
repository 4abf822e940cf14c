import { addFields, PhoenixFramesError } from "../../common/errors.js";
import { lanesFor } from "../../common/pacer.js";
import type { FileOutput, PartFile } from "../../files/parts.js";
import type { Plan } from "../../plan/plan.js";
import type { Save } from "../../write/sink.js";
import type { Action } from "./action.js";
import { type FrameBuilder, layoutOf } from "./frames.js";
import { fromBlob, type Task, toBlob } from "./task.js";

/** Each task upserts its own partition, so a task that Spark runs again writes the same rows again. */
export async function saveOnSpark(plan: Plan, save: Save, frames: FrameBuilder, action: Action): Promise<number> {
  const atOnce = save.rowsPerSecond && lanesFor(save.rowsPerSecond);
  const rowsPerSecond = save.rowsPerSecond && save.rowsPerSecond / lanesFor(save.rowsPerSecond);
  const sink = { kind: "save", save: { ...save, rowsPerSecond } } as const;
  const prepared = await frames.prepare(plan);
  let stage = await prepared(sink);
  if (action.liveTables.has(save.table)) {
    // Run again, such a task would read what it wrote the first time. So all is read before anything is written.
    const rows = { kind: "arrow", layout: layoutOf(plan) } as const;
    const { kept } = await action.keep({ kind: "pipe", ...(await prepared(rows)) }, "checkpoint");
    stage = { input: kept, task: toBlob({ kind: "batches", source: rows, sink } satisfies Task) };
  }
  let written = 0;
  try {
    for await (const count of action.collect({ kind: "pipe", ...stage }, false, atOnce))
      written += fromBlob<number>(count);
  } catch (error) {
    if (error === action.signal?.reason || !(error instanceof PhoenixFramesError)) throw error;
    if (error.rowsWritten !== undefined) error.message += " That is by one task; others may have written more.";
    // Only the tasks that ended, and the one that failed, have given their counts.
    throw Object.assign(addFields(error, { table: save.name }), { rowsWritten: written + (error.rowsWritten ?? 0) });
  }
  return written;
}

/** Only the attempt of a task that succeeds reports its files, so a task that Spark runs again adds no rows. */
export async function writeFilesOnSpark(plan: Plan, output: FileOutput, frames: FrameBuilder, action: Action) {
  const stage = await (await frames.prepare(plan))({ kind: "files", output });
  const parts: PartFile[] = [];
  for await (const blob of action.collect({ kind: "pipe", ...stage }, false)) parts.push(...fromBlob<PartFile[]>(blob));
  return parts;
}
