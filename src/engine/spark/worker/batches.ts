import { selectColumns } from "../../../columnar/select.js";
import type { Batch } from "../../../columnar/vector.js";
import { readPartition } from "../../../datasource/formats.js";
import type { Partition } from "../../../datasource/source.js";
import { runSave } from "../../../write/save.js";
import { decodeBatches, encodeBatch } from "../layout.js";
import { type BatchSink, type BatchSource, fromBlob, toBlob } from "../task.js";

export async function* readBatches(source: BatchSource, input: AsyncIterable<Uint8Array>): AsyncGenerator<Batch> {
  if (source.kind === "arrow") return yield* decodeBatches(source.layout, input);
  for await (const blob of input) {
    for await (const batch of readPartition(source.scan, fromBlob<Partition>(blob))) {
      if (batch.length > 0) yield source.columns ? selectColumns(batch, source.columns) : batch;
    }
  }
}

export async function* writeBatches(sink: BatchSink, batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  if (sink.kind === "save") yield toBlob(await runSave(sink.save, batches));
  else for await (const batch of batches) if (batch.length > 0) yield encodeBatch(sink.layout, batch);
}
