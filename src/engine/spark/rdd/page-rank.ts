// Drives PageRank's rounds. Each is one Spark stage, whose work is in page-rank-blocks.ts.
import type { PageRankSettings } from "../../../plan/lineage.js";
import type { Action } from "../action.js";
import type { Blobs, Kept } from "../dataset.js";
import { fromBlob, type ItemSource, toBlob } from "../task.js";
import type { PageRankTask, Progress } from "./page-rank-blocks.js";

/** After so many the lineage is cut, and the driver looks whether anything is still being sent. Spare rounds do nothing. */
const ROUNDS_PER_JOB = 6;

/** @param edges shuffled by their sources into `partitions` */
export async function pageRank(
  action: Action,
  edges: Blobs,
  partitions: number,
  settings: PageRankSettings,
): Promise<{ input: Blobs; source: ItemSource }> {
  const shuffle = (input: Blobs): Blobs => ({ kind: "shuffle", input, partitions });
  const run = (phase: PageRankTask["phase"], input: Blobs): Blobs => {
    const task: PageRankTask = { kind: "pageRank", phase, partitions, settings };
    return { kind: "pipe", input, task: toBlob(task) };
  };
  const { kept: graph } = await action.keep(run("link", shuffle(run("index", edges))), "checkpoint");
  const withGraph = (state?: Blobs): Blobs => (state ? { kind: "together", inputs: [graph, state] } : graph);

  let state: Kept | undefined;
  while (true) {
    let next: Blobs | undefined = state;
    for (let round = 0; round < ROUNDS_PER_JOB; round++) next = shuffle(run("round", withGraph(next)));
    const { kept } = await action.keep(next as Blobs, "checkpoint");
    if (state) action.discard(state);
    state = kept;

    const reports: Progress[] = [];
    for await (const blob of action.collect(run("progress", state), false)) reports.push(fromBlob(blob));
    if (reports.some((report) => report.sent)) continue;
    const total = (field: "vertices" | "rankSum"): number => reports.reduce((sum, report) => sum + report[field], 0);
    const scale = settings.normalize ? total("vertices") / total("rankSum") : 1;
    return { input: withGraph(state), source: { kind: "ranks", scale } };
  }
}
