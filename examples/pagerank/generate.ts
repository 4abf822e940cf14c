import type { Edge } from "./edge-file.js";

export const ENRON_SIZE = { vertices: 36_692, edges: 367_662 };

/** The same graph every time. As in Enron's, each edge goes both ways, and a few people know very many. */
export function generateEdges(size: { vertices: number; edges: number }): Edge[] {
  let state = 1;
  const random = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const pairs = new Set<number>();
  const edges: Edge[] = [];
  for (let turn = 0; edges.length < size.edges; turn++) {
    const from = turn % size.vertices;
    const to = Math.floor(random() ** 2 * size.vertices);
    const pair = Math.min(from, to) * size.vertices + Math.max(from, to);
    if (from === to || pairs.has(pair)) continue;
    pairs.add(pair);
    edges.push([BigInt(from), BigInt(to)], [BigInt(to), BigInt(from)]);
  }
  return edges;
}
