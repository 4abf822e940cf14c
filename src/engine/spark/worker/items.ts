// Runs a stage of an RDD on one partition.

import { chunksToBatches } from "../../../columnar/from-rows.js";
import { rowConverter } from "../../../columnar/rows.js";
import type { Chunks } from "../../../plan/lineage.js";
import { keyText } from "../../rdd/key-index.js";
import { applyStep, asPair, inChunks, reduceByKey } from "../../rdd/steps.js";
import { rankedVertices } from "../rdd/page-rank-blocks.js";
import { explainMissingGlobal, reviver } from "../rdd/revive.js";
import { Router } from "../rdd/shuffle.js";
import { fromBlob, type ItemSink, type ItemSource, type ItemTask, type StageStep, toBlob } from "../task.js";
import { readBatches, writeBatches } from "./batches.js";

type Blobs = AsyncIterable<Uint8Array>;

/** @param files the folder of the files that Spark has fetched */
export async function prepareItems(task: ItemTask, files: string): Promise<(input: Blobs) => Blobs> {
  const revive = await reviver(task.broadcasts, files);
  const steps = task.steps.map((step): StageStep => ("fn" in step ? { ...step, fn: revive(step.fn) } : step));
  return async function* (input) {
    try {
      yield* writeItems(task.sink, steps.reduce(apply, readItems(task.source, input)));
    } catch (error) {
      throw explainMissingGlobal(error);
    }
  };
}

async function* apply(chunks: Chunks, step: StageStep): Chunks {
  if (!("fn" in step)) yield* applyStep(step, chunks);
  else if (step.kind === "reduceByKey") yield* inChunks(await reduceByKey(chunks, step.fn));
  else yield* applyStep({ kind: step.kind, fn: step.fn }, chunks);
}

async function* readItems(source: ItemSource, input: Blobs): Chunks {
  if (source.kind === "ranks") yield* rankedVertices(input, source.scale);
  else if (source.kind === "chunks") for await (const blob of input) yield fromBlob<unknown[]>(blob);
  else {
    const toRows = rowConverter(source.keys);
    for await (const batch of readBatches(source.batches, input)) yield toRows(batch);
  }
}

async function* writeItems(sink: ItemSink, chunks: Chunks): Blobs {
  if (sink.kind === "rows") return yield* writeBatches(sink.batches, chunksToBatches(chunks, sink.fields));
  if (sink.kind === "chunks") {
    for await (const chunk of chunks) if (chunk.length > 0) yield toBlob(chunk);
    return;
  }
  const router = new Router(sink.partitions);
  for await (const chunk of chunks) {
    for (const item of chunk) {
      if (sink.kind === "pairs") router.add(keyText((item as unknown[])[0]), item);
      else {
        const ends = asPair(item, "A graph").map(keyText);
        router.add(ends[0], ends);
      }
    }
    if (router.isFull) yield* router.flush();
  }
  yield* router.flush();
}
