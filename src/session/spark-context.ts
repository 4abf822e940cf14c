import { availableParallelism } from "node:os";
import type { Row } from "../dataframe/rows.js";
import { checkPartitions, rowsLineage } from "../rdd/conversions.js";
import { RDD } from "../rdd/rdd.js";
import { type PhoenixReadOptions, phoenixRelation } from "./sql-context.js";
import type { SessionState } from "./state.js";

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
    const set = this.#state.conf.get("spark.default.parallelism");
    return set === undefined ? (this.#state.threads ?? availableParallelism()) : checkPartitions(Number(set));
  }

  parallelize<T>(items: Iterable<T>, numSlices: number = this.defaultParallelism): RDD<T> {
    return new RDD(this.#state, { kind: "parallelize", items: [...items], partitions: checkPartitions(numSlices) });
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
