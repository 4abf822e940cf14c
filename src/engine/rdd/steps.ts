// The work on one partition of an RDD, the same in this process and on an executor.

import { describeValue } from "../../columnar/coerce.js";
import { eachItem } from "../../common/each-item.js";
import { ValueError } from "../../common/errors.js";
import type { Chunks, RddFunction, Step } from "../../plan/lineage.js";
import { rowWithInstants } from "../../write/assign.js";
import { KeyIndex } from "./key-index.js";

type Callable = (...args: unknown[]) => unknown;

const CHUNK_LENGTH = 8192;

export function applyStep(step: Step, chunks: Chunks, signal?: AbortSignal): Chunks {
  switch (step.kind) {
    case "map":
    case "filter":
      return mapOrFilter(chunks, step.fn as Callable, step.kind === "filter");
    case "flatMap":
      return flatMap(chunks, step.fn as Callable);
    case "mapPartitions":
      return mapPartition(chunks, step.fn as Callable, signal);
    case "reduce":
      return reduce(chunks, step.fn as Callable);
    case "count":
      return count(chunks);
    case "instants":
      return mapOrFilter(chunks, rowWithInstants(step.fields), false);
    case "endpoints":
      return flatMap(chunks, (edge) => asPair(edge, "A graph").map((vertex) => [vertex, step.value]));
  }
}

async function* mapOrFilter(chunks: Chunks, fn: Callable, filter: boolean): Chunks {
  for await (const chunk of chunks) {
    const results: unknown[] = [];
    for (const item of chunk) {
      let result = fn(item);
      if (result instanceof Promise) result = await result;
      if (!filter) results.push(result);
      else if (result) results.push(item);
    }
    yield results;
  }
}

async function* flatMap(chunks: Chunks, fn: Callable): Chunks {
  for await (const chunk of chunks) {
    let results: unknown[] = [];
    for (const item of chunk) {
      const result = fn(item);
      for (const each of asIterable(result instanceof Promise ? await result : result, "flatMap")) {
        if (results.push(each) < CHUNK_LENGTH) continue;
        yield results;
        results = [];
      }
    }
    yield results;
  }
}

/** Only an `async function*` is sure to read its rows with `for await`, so only it is given a stream. */
async function* mapPartition(chunks: Chunks, fn: Callable, signal?: AbortSignal): Chunks {
  const streams = Object.prototype.toString.call(fn) === "[object AsyncGeneratorFunction]";
  const items = streams ? eachItem(chunks, signal) : await collectChunks(chunks);
  signal?.throwIfAborted();
  const result = await fn(items);
  if (!(Symbol.asyncIterator in Object(result))) {
    yield* inChunks(asIterable(result, "mapPartitions"));
    return;
  }
  let results: unknown[] = [];
  let length = 1;
  for await (const item of result as AsyncIterable<unknown>) {
    signal?.throwIfAborted();
    if (results.push(item) < length) continue;
    yield results;
    results = [];
    // The first chunks are short, so that `first()` does not wait for thousands of slow items.
    length = Math.min(length * 2, CHUNK_LENGTH);
  }
  yield results;
}

async function* reduce(chunks: Chunks, fn: Callable): Chunks {
  const total: unknown[] = [];
  for await (const chunk of chunks) {
    for (const item of chunk) {
      const result = total.length === 0 ? item : fn(total[0], item);
      total[0] = result instanceof Promise ? await result : result;
    }
  }
  yield total;
}

async function* count(chunks: Chunks): Chunks {
  let total = 0;
  for await (const chunk of chunks) total += chunk.length;
  yield [total];
}

/** One `[key, value]` for each key, in order of first appearance. */
export async function reduceByKey(chunks: Chunks, fn: RddFunction): Promise<unknown[][]> {
  const index = new KeyIndex();
  const values: unknown[] = [];
  for await (const chunk of chunks) {
    for (const item of chunk) {
      const [key, value] = asPair(item, "reduceByKey");
      const at = index.add(key);
      const result = at === values.length ? value : (fn as Callable)(values[at], value);
      values[at] = result instanceof Promise ? await result : result;
    }
  }
  return index.keys.map((key, at) => [key, values[at]]);
}

export function asPair(item: unknown, user: string): unknown[] {
  if (Array.isArray(item) && item.length === 2) return item;
  throw new ValueError(`${user} needs pairs, as arrays of two, but found ${describeValue(item)}.`);
}

function asIterable(result: unknown, method: string): Iterable<unknown> {
  if (Symbol.iterator in Object(result)) return result as Iterable<unknown>;
  throw new ValueError(
    `The function given to ${method} must return an array or other iterable, not ${describeValue(result)}.`,
  );
}

export async function* inChunks(items: Iterable<unknown>): Chunks {
  let chunk: unknown[] = [];
  for (const item of items) {
    if (chunk.push(item) < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = [];
  }
  yield chunk;
}

export async function collectChunks(chunks: Chunks, limit = Number.POSITIVE_INFINITY): Promise<unknown[]> {
  const items: unknown[] = [];
  if (limit <= 0) return items;
  for await (const chunk of chunks) for (const item of chunk) if (items.push(item) >= limit) return items;
  return items;
}

/** One of `count` slices, cut where Spark's `parallelize` cuts. */
export function sliceOf(items: readonly unknown[], slice: number, count: number): unknown[] {
  return items.slice(Math.floor((slice * items.length) / count), Math.floor(((slice + 1) * items.length) / count));
}
