import type { Plan } from "../../plan/plan.js";
import { childPlans, subqueriesOf } from "../../query/traverse.js";
import type { Save } from "../../write/sink.js";

/**
 * Whether a save could write rows that its own scans have yet to reach, and so read and change them twice: under new
 * keys, or in an index that the scan follows.
 */
export async function readsWhatItWrites(plan: Plan, save: Save, signal?: AbortSignal): Promise<boolean> {
  return !copiesOntoItself(plan, save) && (await scansLive(plan, save.table, signal));
}

async function scansLive(plan: Plan, table: string, signal?: AbortSignal): Promise<boolean> {
  if (plan.kind === "scan") return plan.source.liveTable === table;
  if (plan.kind === "external") {
    if (plan.rows.lineage === undefined)
      return plan.rows.input !== undefined && scansLive(plan.rows.input, table, signal);
    let lineage = plan.rows.lineage;
    while ("child" in lineage) lineage = lineage.child;
    return lineage.kind === "rows" && scansLive((await lineage.open(signal)).plan, table, signal);
  }
  const below = plan.kind === "cache" ? [] : [...childPlans(plan), ...subqueriesOf(plan)];
  return (await Promise.all(below.map((child) => scansLive(child, table, signal)))).includes(true);
}

/** Each row of a plain scan keeps its key, and each column goes back where it came from. */
function copiesOntoItself(plan: Plan, save: Save): boolean {
  const scan = plan.kind === "project" ? plan.child : plan;
  if (scan.kind !== "scan" || save.keyMapping === undefined || save.keyMapping !== scan.source.keyMapping) return false;
  return save.fields.every(({ name }, i) => {
    const picked = plan.kind === "project" ? plan.expressions[i] : plan.output[i];
    const position = scan.output.findIndex(({ id }) => "id" in picked && id === picked.id);
    return position >= 0 && scan.source.fields[scan.request.columns[position]].name === name;
  });
}
