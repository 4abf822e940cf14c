import type { Chunks, PageRankSettings } from "../../plan/lineage.js";
import { KeyIndex } from "./key-index.js";
import { asPair } from "./steps.js";

/** Edges by source: those of vertex `v` are `targets[offsets[v]]` up to `targets[offsets[v + 1]]`. */
export interface Adjacency {
  readonly offsets: Uint32Array;
  readonly targets: Uint32Array;
}

/** `[vertex, rank]` for each vertex of the edges. An edge given twice counts twice, as in GraphX. */
export async function pageRank(edges: Chunks, settings: PageRankSettings, signal?: AbortSignal): Promise<unknown[][]> {
  const vertices = new KeyIndex();
  let ends = new Uint32Array(1 << 16);
  let length = 0;
  for await (const chunk of edges) {
    if (length + 2 * chunk.length > ends.length) {
      const grown = new Uint32Array(2 * (length + 2 * chunk.length));
      grown.set(ends);
      ends = grown;
    }
    for (const edge of chunk) {
      const pair = asPair(edge, "A graph");
      ends[length++] = vertices.add(pair[0]);
      ends[length++] = vertices.add(pair[1]);
    }
  }
  const ranks = await converge(toAdjacency(ends.subarray(0, length), vertices.keys.length), settings, signal);
  const scale = settings.normalize ? ranks.length / ranks.reduce((sum, rank) => sum + rank, 0) : 1;
  return vertices.keys.map((vertex, v) => [vertex, ranks[v] * scale]);
}

export function toAdjacency(ends: Uint32Array, vertexCount: number): Adjacency {
  const offsets = new Uint32Array(vertexCount + 1);
  for (let i = 0; i < ends.length; i += 2) offsets[ends[i] + 1]++;
  for (let v = 0; v < vertexCount; v++) offsets[v + 1] += offsets[v];
  const targets = new Uint32Array(ends.length / 2);
  const next = offsets.slice();
  for (let i = 0; i < ends.length; i += 2) targets[next[ends[i]]++] = ends[i + 1];
  return { offsets, targets };
}

/**
 * GraphX's delta form. A vertex whose rank has just risen by more than the tolerance shares the rise among its edges,
 * and each receiver's rank rises by the damped sum. It ends when nothing is sent.
 */
async function converge(
  adjacency: Adjacency,
  { tolerance, resetProbability }: PageRankSettings,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const vertexCount = adjacency.offsets.length - 1;
  const ranks = new Float64Array(vertexCount).fill(resetProbability);
  const deltas = ranks.slice();
  const received = new Float64Array(vertexCount);
  while (send(adjacency, deltas, tolerance, received)) {
    for (let v = 0; v < vertexCount; v++) {
      const rank = ranks[v] + (1 - resetProbability) * received[v];
      deltas[v] = rank - ranks[v];
      ranks[v] = rank;
    }
    await new Promise(setImmediate);
    signal?.throwIfAborted();
  }
  return ranks;
}

export function send(
  { offsets, targets }: Adjacency,
  deltas: Float64Array,
  tolerance: number,
  received: Float64Array,
): boolean {
  let sent = false;
  received.fill(0);
  for (let v = 0; v < deltas.length; v++) {
    const end = offsets[v + 1];
    if (deltas[v] <= tolerance || offsets[v] === end) continue;
    const share = deltas[v] * (1 / (end - offsets[v]));
    for (let edge = offsets[v]; edge < end; edge++) received[targets[edge]] += share;
    sent = true;
  }
  return sent;
}
