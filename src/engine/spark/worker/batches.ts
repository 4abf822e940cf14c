import { selectColumns } from "../../../columnar/select.js";
import { type Batch, valueBytes } from "../../../columnar/vector.js";
import { ExecutionError, toPortableError } from "../../../common/errors.js";
import { NO_PROGRESS, type Progress } from "../../../common/job.js";
import type { Partition } from "../../../datasource/source.js";
import { writeTask } from "../../../formats/save.js";
import { readPartition } from "../../../formats/sources.js";
import type { Save } from "../../../write/sink.js";
import { decodeBatches, encodeBatch } from "../layout.js";
import { type BatchSink, type BatchSource, fromBlob, type TaskOutcome, toBlob } from "../task.js";

let progress = { ...NO_PROGRESS };

let attempt = 0;

/** Spark counts the attempts of a task from 0. */
export function beginAttempt(number: number): void {
  attempt = number;
}

/** What has been read and saved since the last call. A worker runs one task at a time. */
export function takeProgress(): Progress {
  const taken = progress;
  progress = { ...NO_PROGRESS };
  return taken;
}

export async function* readBatches(source: BatchSource, input: AsyncIterable<Uint8Array>): AsyncGenerator<Batch> {
  if (source.kind === "arrow") return yield* decodeBatches(source.layout, input);
  for await (const blob of input) {
    for (const partition of fromBlob<Partition[]>(blob)) {
      for await (const batch of readPartition(source.scan, partition)) {
        if (batch.length === 0) continue;
        progress.rows += batch.sourceRows ?? batch.length;
        progress.bytes += valueBytes(batch);
        yield source.columns ? selectColumns(batch, source.columns) : batch;
      }
      progress.partitions++;
    }
  }
}

async function saveBatches(save: Save, batches: AsyncIterable<Batch>): Promise<TaskOutcome> {
  try {
    if (save.isUnrepeatable && attempt > 0) {
      throw new ExecutionError(
        `Spark ran a task again. It is unknown which of its updates of ${save.name} took effect the first time, and to ` +
          "send an update again could apply it twice. Check the rows before you run it again.",
      );
    }
    const written = await writeTask(save, batches);
    progress.rowsWritten += written.rows;
    return written;
  } catch (error) {
    if (!save.isUnrepeatable) throw error;
    return { error: toPortableError(error) };
  }
}

export async function* writeBatches(sink: BatchSink, batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  if (sink.kind === "save") {
    yield toBlob(await saveBatches(sink.save, batches));
  } else for await (const batch of batches) if (batch.length > 0) yield encodeBatch(sink.layout, batch);
}
