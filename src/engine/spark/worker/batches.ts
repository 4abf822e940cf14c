import { selectColumns } from "../../../columnar/select.js";
import { type Batch, valueBytes } from "../../../columnar/vector.js";
import { NO_PROGRESS, type Progress } from "../../../common/job.js";
import type { Partition } from "../../../datasource/source.js";
import { writeTask } from "../../../formats/save.js";
import { readPartition } from "../../../formats/sources.js";
import { decodeBatches, encodeBatch } from "../layout.js";
import { type BatchSink, type BatchSource, fromBlob, toBlob } from "../task.js";

let progress = { ...NO_PROGRESS };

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

export async function* writeBatches(sink: BatchSink, batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  if (sink.kind === "save") {
    const written = await writeTask(sink.save, batches);
    progress.rowsWritten += written.rows;
    yield toBlob(written);
  } else for await (const batch of batches) if (batch.length > 0) yield encodeBatch(sink.layout, batch);
}
