import type { Partition, Scan } from "../../datasource/source.js";
import { sliceOf } from "../rdd/steps.js";

/** The partitions that each task reads in turn. Spark runs as many tasks at once as it can, so a limit means fewer. */
export function scanTasks({ partitions, maxConcurrent = partitions.length }: Scan): Partition[][] {
  const count = Math.min(partitions.length, maxConcurrent);
  return Array.from({ length: count }, (_, task) => sliceOf(partitions, task, count) as Partition[]);
}
