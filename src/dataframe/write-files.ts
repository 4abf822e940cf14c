// `df.write.toStream`: the bytes of one CSV, JSON or Parquet file.
import type { Field } from "../columnar/types.js";
import { ConfigurationError } from "../common/errors.js";
import { type ActionOptions, jobOf, streamJob } from "../common/job.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { forWriting } from "../files/settings.js";
import type { Plan } from "../plan/plan.js";
import type { Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";

const fieldsOf = ({ output }: Plan): Field[] => output.map(({ name, type, nullable }) => ({ name, type, nullable }));

/** @internal */
export function fileBytes(state: SessionState, relation: Relation, table: TableReference, options?: ActionOptions) {
  if (!isFileFormat(table.format.toLowerCase())) {
    throw new ConfigurationError(`A stream is in format csv, json or parquet, not ${table.format}.`);
  }
  return streamJob(
    options,
    async function* (signal) {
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
    },
    "save",
  );
}
