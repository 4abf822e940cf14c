import type { Readable } from "node:stream";
import { describeValue } from "../columnar/coerce.js";
import { eachItem } from "../common/each-item.js";
import { ValueError } from "../common/errors.js";
import { type ActionOptions, runJob, streamJob } from "../common/job.js";
import { DataFrame } from "../dataframe/dataframe.js";
import type { SchemaLike } from "../dataframe/local-rows.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import { toStream } from "../dataframe/to-stream.js";
import { applyStep, collectChunks } from "../engine/rdd/steps.js";
import type { Chunks, Lineage, RddFunction, Step } from "../plan/lineage.js";
import type { SessionState } from "../runtime/state.js";
import type { PhoenixOptions } from "../session/sql-context.js";
import { checkPartitions, itemsOf, rddRelation, saveRdd } from "./conversions.js";

type Awaitable<T> = T | Promise<T>;

/**
 * A lazy collection of JavaScript values, in partitions. Nothing runs until an action, and each action runs it anew.
 * A function may be async: its calls are awaited one at a time. On Spark, a function runs on the executors, and
 * sees no variable from around it but those that hold a `sc.broadcast` or a `sc.addModule`.
 */
export class RDD<T> implements AsyncIterable<T> {
  readonly #state: SessionState;
  /** @internal */
  readonly lineage: Lineage;

  /** @internal */
  constructor(state: SessionState, lineage: Lineage) {
    this.#state = state;
    this.lineage = lineage;
  }

  /** @internal A getter, so that logging an RDD shows no password. */
  get state(): SessionState {
    return this.#state;
  }

  map<U>(fn: (item: T) => Awaitable<U>): RDD<U> {
    return this.withStep({ kind: "map", fn: checkFunction("map", fn) });
  }

  flatMap<U>(fn: (item: T) => Awaitable<Iterable<U>>): RDD<U> {
    return this.withStep({ kind: "flatMap", fn: checkFunction("flatMap", fn) });
  }

  filter<U extends T>(fn: (item: T) => item is U): RDD<U>;
  filter(fn: (item: T) => unknown): RDD<T>;
  filter(fn: (item: T) => unknown): RDD<T> {
    return this.withStep({ kind: "filter", fn: checkFunction("filter", fn) });
  }

  /**
   * Calls `fn` once for each partition. An `async function*` is given a stream, to read with `for await` in bounded
   * memory. Any other function is given the whole partition, as an array.
   */
  mapPartitions<U>(fn: (items: T[]) => Awaitable<Iterable<U>>): RDD<U>;
  mapPartitions<U>(fn: (items: AsyncIterable<T>) => AsyncIterable<U>): RDD<U>;
  mapPartitions<U>(fn: RddFunction): RDD<U> {
    return this.withStep({ kind: "mapPartitions", fn: checkFunction("mapPartitions", fn) });
  }

  /**
   * Merges the values of each key among `[key, value]` pairs. `fn` must be associative and commutative.
   * Keys that are arrays, plain objects, dates or bytes are equal by content; `1` and `1n` differ.
   */
  reduceByKey<K, V>(this: RDD<readonly [K, V]>, fn: (a: V, b: V) => Awaitable<V>, numPartitions?: number): RDD<[K, V]> {
    return new RDD(this.state, {
      kind: "reduceByKey",
      child: this.lineage,
      fn: checkFunction("reduceByKey", fn),
      partitions: numPartitions === undefined ? undefined : checkPartitions(numPartitions),
    });
  }

  /** `fn` must be associative and commutative. An empty RDD is an error. */
  async reduce(fn: (a: T, b: T) => Awaitable<T>, options?: ActionOptions): Promise<T> {
    const step: Step = { kind: "reduce", fn: checkFunction("reduce", fn) };
    return only(await collectChunks(applyStep(step, this.withStep(step).chunks(options))), "reduce") as T;
  }

  async count(options?: ActionOptions): Promise<number> {
    const counts = await this.withStep<number>({ kind: "count" }).collect(options);
    return counts.reduce((total, count) => total + count, 0);
  }

  /** An empty RDD is an error. */
  async first(options?: ActionOptions): Promise<T> {
    return only(await this.take(1, options), "first");
  }

  async take(count: number, options?: ActionOptions): Promise<T[]> {
    if (!Number.isInteger(count) || count < 0) {
      throw new ValueError(`take needs a whole number from 0 up, not ${describeValue(count)}.`);
    }
    return (await collectChunks(this.chunks(options), count)) as T[];
  }

  async collect(options?: ActionOptions): Promise<T[]> {
    return (await collectChunks(this.chunks(options))) as T[];
  }

  /** Streams the items in bounded memory. Leaving the loop stops the work. */
  toLocalIterator(options?: ActionOptions): AsyncGenerator<T> {
    return eachItem(this.chunks(options)) as AsyncGenerator<T>;
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return this.toLocalIterator();
  }

  /** The items as a Node stream in object mode, which cannot carry a null. Destroying it stops the work. */
  toStream(options?: ActionOptions): Readable {
    return toStream(options, (own) => this.chunks(own));
  }

  getNumPartitions(options?: ActionOptions): Promise<number> {
    return runJob(
      options,
      async (signal) => (await this.state.engine(signal)).rdds.partitionCount(this.lineage, signal),
      "rdd",
    );
  }

  /**
   * A DataFrame of tuples, objects or bare values. Give the columns' names, or a schema such as `"id bigint, name string"`.
   * Types that are not given are inferred from the first 10,000 items, which are then computed twice.
   */
  toDF<R = Row>(schema?: SchemaLike): DataFrame<Flat<R>>;
  toDF<R = Row>(...names: string[]): DataFrame<Flat<R>>;
  toDF<R = Row>(...given: (SchemaLike | undefined)[]): DataFrame<Flat<R>> {
    const [first] = given;
    const areNames = given.length > 1 || (typeof first === "string" && !/[\s:]/.test(first.trim()));
    return new DataFrame(this.state, rddRelation(this.state, this.lineage, areNames ? (given as string[]) : first));
  }

  /**
   * Upserts tuples, in the order of `columns`, or objects keyed by them. Resolves to the count of rows, once every
   * one is acknowledged.
   */
  saveToPhoenix(
    table: string,
    columns: readonly string[],
    given: PhoenixOptions = {},
    action?: ActionOptions,
  ): Promise<number> {
    const { signal, onProgress, ...options } = given as PhoenixOptions & ActionOptions;
    return runJob(
      { signal, onProgress, ...action },
      (signal) => saveRdd(this.state, this.lineage, { table, columns, options, signal }),
      "save",
    );
  }

  /** @internal */
  withStep<U>(step: Step): RDD<U> {
    return new RDD(this.state, { kind: "step", child: this.lineage, step });
  }

  private chunks(options?: ActionOptions): Chunks {
    return streamJob(options, (signal) => itemsOf(this.state, this.lineage, signal), "rdd");
  }
}

function checkFunction(method: string, fn: unknown): RddFunction {
  if (typeof fn === "function") return fn as RddFunction;
  throw new TypeError(`${method} needs a function, not ${describeValue(fn)}.`);
}

function only<T>(items: readonly T[], action: string): T {
  if (items.length === 0) throw new ValueError(`The RDD is empty, so ${action} has no answer.`);
  return items[0];
}
