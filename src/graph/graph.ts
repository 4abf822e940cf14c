import { ValueError } from "../common/errors.js";
import { RDD } from "../rdd/rdd.js";

export interface PageRankOptions {
  /** The chance of a jump to a random vertex; 0.15 by default. */
  readonly resetProbability?: number;
  /** Scales the ranks to sum to the number of vertices, as GraphX does today. */
  readonly normalize?: boolean;
}

/** A directed graph with a value at each vertex, after GraphX's. Ids are compared as `reduceByKey` compares keys. */
export class Graph<Id, Value> {
  private constructor(
    /** `[source, target]` pairs. */
    readonly edges: RDD<readonly Id[]>,
    /** `[id, value]` pairs. */
    readonly vertices: RDD<[Id, Value]>,
  ) {}

  /** The graph of `[source, target]` pairs, with `defaultValue` at each vertex. An edge given twice counts twice. */
  static fromEdgeTuples<Id, Value>(edges: RDD<readonly Id[]>, defaultValue: Value): Graph<Id, Value> {
    const endpoints = edges.withStep<[Id, Value]>({ kind: "endpoints", value: defaultValue });
    return new Graph(
      edges,
      endpoints.reduceByKey((first) => first),
    );
  }

  /**
   * Runs PageRank until no rank rises by more than `tolerance` in a round.
   *
   * @example await Graph.fromEdgeTuples(edges, 1.0).pageRank(0.001).vertices.collect();
   */
  pageRank(tolerance: number, { resetProbability = 0.15, normalize = false }: PageRankOptions = {}): Graph<Id, number> {
    if (!(tolerance >= 0)) throw new ValueError(`The tolerance must be 0 or more, not ${tolerance}.`);
    if (!(resetProbability > 0 && resetProbability <= 1)) {
      throw new ValueError(`The resetProbability must be above 0 and at most 1, not ${resetProbability}.`);
    }
    const { state, lineage } = this.edges;
    const settings = { tolerance, resetProbability, normalize };
    return new Graph(this.edges, new RDD(state, { kind: "pageRank", child: lineage, settings }));
  }
}
