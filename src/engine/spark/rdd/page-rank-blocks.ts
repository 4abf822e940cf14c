// PageRank's work on one partition of the vertices, by the method of ../../rdd/page-rank.ts.
//
// A partition owns the vertices that hash to it, and their outgoing edges. It adds up its shares for each distinct
// target in a slot, and sends each partition its run of slots. Everything is put in order of key and of sender, so a
// block that Spark computes again comes out the same, and fits the blocks that were kept.
import { deserialize } from "../../../columnar/serialize.js";
import type { Chunks, PageRankSettings } from "../../../plan/lineage.js";
import { KeyIndex } from "../../rdd/key-index.js";
import { send, toAdjacency } from "../../rdd/page-rank.js";
import { inChunks } from "../../rdd/steps.js";
import { fromBlob, toBlob } from "../task.js";
import { decodeBlock, encodeBlock } from "./blocks.js";
import { addressed, partitionOf } from "./shuffle.js";

type Blobs = AsyncIterable<Uint8Array>;

export type PageRankTask = { readonly kind: "pageRank"; readonly partitions: number } & (
  | { readonly phase: "index" | "link" | "progress" }
  | { readonly phase: "round"; readonly settings: PageRankSettings }
);

/** What a partition says of its last round. */
export interface Progress {
  readonly sent: boolean;
  readonly vertices: number;
  readonly rankSum: number;
}

/** The edges of source `v` lead to `slots[offsets[v]]` and on. Partition `p` gets the slots from `runs[p]`. */
type Edges = { keys: Uint8Array; offsets: Uint32Array; slots: Uint32Array; runs: Uint32Array };

type PageRankBlock = { readonly from: number } & (
  | { readonly kind: "edges"; readonly arrays: Edges }
  /** The keys of one run of slots. */
  | { readonly kind: "targets"; readonly arrays: { keys: Uint8Array } }
  /** `keys` now has every vertex, the sources first. Slot `s` of sender `p` is vertex `inbound[senders[p] + s]`. */
  | {
      readonly kind: "graph";
      readonly vertices: number;
      readonly arrays: Edges & { inbound: Uint32Array; senders: Uint32Array };
    }
  | { readonly kind: "ranks"; readonly sent: boolean; readonly arrays: { ranks: Float64Array } }
  | { readonly kind: "shares"; readonly arrays: { slots: Uint32Array; sums: Float64Array } }
);

const encode = encodeBlock<PageRankBlock>;

type BlocksOf = <Kind extends PageRankBlock["kind"]>(kind: Kind) => Extract<PageRankBlock, { kind: Kind }>[];

async function readBlocks(blobs: Blobs): Promise<BlocksOf> {
  const blocks: PageRankBlock[] = [];
  for await (const blob of blobs) blocks.push(decodeBlock(blob));
  blocks.sort((a, b) => a.from - b.from);
  return ((kind) => blocks.filter((block) => block.kind === kind)) as BlocksOf;
}

export async function* runPhase(task: PageRankTask, input: Blobs): Blobs {
  if (task.phase === "index") return yield* index(input, task.partitions);
  const blocks = await readBlocks(input);
  if (task.phase === "round") yield* round(blocks, task.settings);
  else if (task.phase === "link") yield* link(blocks, task.partitions);
  else {
    for (const { sent, arrays } of blocks("ranks")) {
      const rankSum = arrays.ranks.reduce((sum, rank) => sum + rank, 0);
      yield toBlob({ sent, vertices: arrays.ranks.length, rankSum } satisfies Progress);
    }
  }
}

/** `[vertex, rank]`, from a graph and its ranks. */
export async function* rankedVertices(input: Blobs, scale: number): Chunks {
  const blocks = await readBlocks(input);
  for (const graph of blocks("graph")) {
    const { ranks } = blocks("ranks")[0].arrays;
    yield* inChunks(fromBlob<string[]>(graph.arrays.keys).map((key, v) => [deserialize(key), ranks[v] * scale]));
  }
}

/** Numbers the sources and targets of the edges, which come as the texts of their keys, and tells the targets' owners. */
async function* index(input: Blobs, partitions: number): Blobs {
  const [sources, targets] = [new KeyIndex(), new KeyIndex()];
  const chunks: Uint32Array[] = [];
  for await (const blob of input) {
    chunks.push(
      Uint32Array.from(fromBlob<string[][]>(blob).flat(), (key, i) => (i % 2 === 0 ? sources : targets).add(key)),
    );
  }
  if (sources.keys.length === 0) return;
  const sourceKeys = (sources.keys as string[]).toSorted();
  const targetKeys = Array.from({ length: partitions }, (): string[] => []);
  for (const key of (targets.keys as string[]).toSorted()) targetKeys[partitionOf(key, partitions)].push(key);

  const renumber = (keys: KeyIndex, ordered: string[]): Uint32Array => {
    const numbers = new Uint32Array(ordered.length);
    for (const [i, key] of ordered.entries()) numbers[keys.add(key)] = i;
    return numbers;
  };
  const numbers = [renumber(sources, sourceKeys), renumber(targets, targetKeys.flat())];
  const ends = new Uint32Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) for (let i = 0; i < chunk.length; i++) ends[at++] = numbers[i % 2][chunk[i]];
  const { offsets, targets: slots } = toAdjacency(ends, sourceKeys.length);

  const from = partitionOf(sourceKeys[0], partitions);
  const runs = new Uint32Array(partitions + 1);
  for (const [p, keys] of targetKeys.entries()) {
    runs[p + 1] = runs[p] + keys.length;
    if (keys.length > 0) yield addressed(p, encode({ kind: "targets", from, arrays: { keys: toBlob(keys) } }));
  }
  yield addressed(from, encode({ kind: "edges", from, arrays: { keys: toBlob(sourceKeys), offsets, slots, runs } }));
}

function* link(blocks: BlocksOf, partitions: number): Generator<Uint8Array> {
  const none = { keys: toBlob([]), offsets: new Uint32Array(1), slots: new Uint32Array(0), runs: new Uint32Array(1) };
  const edges = blocks("edges")[0]?.arrays ?? none;
  const vertices = new KeyIndex();
  for (const key of fromBlob<string[]>(edges.keys)) vertices.add(key);
  const senders = new Uint32Array(partitions);
  const inbound: number[] = [];
  for (const { from, arrays } of blocks("targets")) {
    senders[from] = inbound.length;
    for (const key of fromBlob<string[]>(arrays.keys)) inbound.push(vertices.add(key));
  }
  const keys = vertices.keys as string[];
  if (keys.length === 0) return;
  const arrays = { ...edges, keys: toBlob(keys), inbound: Uint32Array.from(inbound), senders };
  yield encode({ kind: "graph", from: partitionOf(keys[0], partitions), vertices: keys.length, arrays });
}

/** Takes in the shares of the round before, if there was one, and sends the next. Its ranks go to itself. */
function* round(blocks: BlocksOf, { tolerance, resetProbability }: PageRankSettings): Generator<Uint8Array> {
  const [graph] = blocks("graph");
  if (graph === undefined) return;
  const { from, vertices } = graph;
  const { offsets, slots, runs, inbound, senders } = graph.arrays;
  const [before] = blocks("ranks");
  const ranks = before?.arrays.ranks ?? new Float64Array(vertices).fill(resetProbability);
  const deltas = before ? new Float64Array(vertices) : ranks;
  if (before) {
    for (const { from: sender, arrays } of blocks("shares")) {
      for (let i = 0; i < arrays.slots.length; i++)
        deltas[inbound[senders[sender] + arrays.slots[i]]] += arrays.sums[i];
    }
    for (let v = 0; v < vertices; v++) {
      const rank = ranks[v] + (1 - resetProbability) * deltas[v];
      deltas[v] = rank - ranks[v];
      ranks[v] = rank;
    }
  }
  const sums = new Float64Array(runs[runs.length - 1]);
  const sent = send({ offsets, targets: slots }, deltas.subarray(0, offsets.length - 1), tolerance, sums);
  for (let p = 0; p + 1 < runs.length; p++) {
    const run = sums.subarray(runs[p], runs[p + 1]);
    const arrays = { slots: new Uint32Array(run.length), sums: run.filter((sum) => sum !== 0) };
    if (arrays.sums.length === 0) continue;
    for (let slot = 0, count = 0; slot < run.length; slot++) if (run[slot] !== 0) arrays.slots[count++] = slot;
    arrays.slots = arrays.slots.subarray(0, arrays.sums.length);
    yield addressed(p, encode({ kind: "shares", from, arrays }));
  }
  yield addressed(from, encode({ kind: "ranks", from, sent, arrays: { ranks } }));
}
