// What `df.write` does for CSV, JSON and Parquet.
import type { Field } from "../columnar/types.js";
import { ConfigurationError } from "../common/errors.js";
import { type ActionOptions, jobOf, runJob, streamJob } from "../common/job.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { forWriting } from "../files/settings.js";
import type { Plan } from "../plan/plan.js";
import type { Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";

const fieldsOf = ({ output }: Plan): Field[] => output.map(({ name, type, nullable }) => ({ name, type, nullable }));

/** @internal */
export async function saveToFiles(
  state: SessionState,
  child: Relation,
  save: { readonly table: TableReference; readonly mode: string; readonly partitionBy: readonly string[] },
  options?: ActionOptions,
): Promise<number> {
  // Sorted, the rows need only one open file at a time.
  const order = save.partitionBy.map((name) => ({ kind: "column", parts: [name] }) as const);
  const relation: Relation = order.length > 0 ? { kind: "sort", child, order } : child;
  let saved: Promise<number> | undefined;
  const job = runJob(options, async (signal) => {
    const [plan, { saveFiles }] = await Promise.all([state.planAction(relation, signal), import("../files/output.js")]);
    const engine = await state.engine();
    signal?.throwIfAborted();
    const table = forWriting(save.table, plan.output);
    saved = saveFiles(
      { ...save, table, fields: fieldsOf(plan) },
      (output) => engine.writeFiles(plan, output, signal),
      signal,
    );
    jobOf(signal)?.waitFor(saved);
    return saved;
  });
  try {
    return await job;
  } catch (error) {
    // An abort, or an onProgress that throws, may come too late to stop the commit.
    const rows = await saved?.catch(() => undefined);
    if (rows === undefined) throw error;
    return rows;
  }
}

/** @internal */
export function fileBytes(state: SessionState, relation: Relation, table: TableReference, options?: ActionOptions) {
  if (!isFileFormat(table.format.toLowerCase())) {
    throw new ConfigurationError(`A stream is in format csv, json or parquet, not ${table.format}.`);
  }
  return streamJob(options, async function* (signal) {
    const plan = await state.planAction(relation, signal);
    const encoder = await (await import("../files/output.js")).startFile(
      forWriting(table, plan.output),
      fieldsOf(plan),
    );
    for await (const batch of state.run(plan, signal)) {
      yield encoder.encode(batch);
      jobOf(signal)?.advance({ rowsWritten: batch.length });
    }
    yield encoder.end();
  });
}
