import { availableParallelism } from "node:os";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { ConfigurationError } from "../common/errors.js";
import { setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { Row } from "../dataframe/rows.js";
import { Broadcast } from "../engine/rdd/broadcast.js";
import { checkPartitions, rowsLineage } from "../rdd/conversions.js";
import { RDD } from "../rdd/rdd.js";
import type { SessionState } from "../runtime/state.js";
import { type PhoenixReadOptions, phoenixRelation } from "./sql-context.js";

/** `spark.sparkContext`: where RDDs begin. */
export class SparkContext {
  readonly #state: SessionState;

  /** @internal */
  constructor(state: SessionState) {
    this.#state = state;
  }

  get master(): string {
    return this.#state.master;
  }

  /** `spark.default.parallelism`, or else the threads of a local master, or this machine's cores. */
  get defaultParallelism(): number {
    const set = setting(SPARK_SETTINGS, Object.fromEntries(this.#state.conf), "spark.default.parallelism");
    return set === undefined ? (this.#state.threads ?? availableParallelism()) : checkPartitions(set);
  }

  parallelize<T>(items: Iterable<T>, numSlices: number = this.defaultParallelism): RDD<T> {
    return new RDD(this.#state, { kind: "parallelize", items: [...items], partitions: checkPartitions(numSlices) });
  }

  /**
   * Lets RDD functions use a value, or another function, on any master. Spark's executors get a copy.
   *
   * @example const rates = sc.broadcast(new Map([["EUR", 1.1]])); rdd.map((row) => rates.value.get(row.CURRENCY));
   */
  broadcast<T>(value: T): Broadcast<T> {
    return new Broadcast(value);
  }

  /**
   * Imports a module for RDD functions to use on any master. Spark's executors get it with all that it imports.
   *
   * @param location a `file:` URL, an absolute path, or a `node:` name; for a package, `import.meta.resolve(name)`
   * @example const geo = await sc.addModule(new URL("./geo.js", import.meta.url)); rdd.map((row) => geo.value.cellOf(row));
   */
  async addModule<T = Record<string, unknown>>(location: URL | string): Promise<Broadcast<T>> {
    const text = String(location);
    if (!/^(file|node):/.test(text) && !isAbsolute(text)) {
      const advice = `Pass import.meta.resolve(${JSON.stringify(text)}).`;
      throw new ConfigurationError(`addModule cannot tell where "${text}" is looked for. ${advice}`);
    }
    const url = isAbsolute(text) ? pathToFileURL(text).href : text;
    return new Broadcast(await import(url), url);
  }

  /**
   * A table's rows, as objects with these columns; with none, all of them. Its partitions are Phoenix's splits.
   *
   * @example sc.phoenixTableAsRDD<{ ID: bigint }>("TABLE1", ["ID"], { zkUrl, predicate: "ID > 5" });
   */
  phoenixTableAsRDD<T = Row>(table: string, columns: readonly string[] = [], options: PhoenixReadOptions = {}): RDD<T> {
    return new RDD(this.#state, rowsLineage(this.#state, phoenixRelation(this.#state, table, columns, options)));
  }
}
