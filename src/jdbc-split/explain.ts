import { countOf } from "../datasource/cells/describe.js";

const LISTED_PARTITIONS = 8;

/** Lines for `explain()`, from each partition's condition. */
export function describePartitions(conditions: readonly string[]): string[] {
  const listed = conditions
    .slice(0, LISTED_PARTITIONS)
    .map((condition, i) => `partition ${i}: ${condition || "all rows"}`);
  return [countOf(conditions.length, "partition"), ...listed, ...(conditions.length > listed.length ? ["..."] : [])];
}
