// The sink that upserts into Phoenix tables and views. Of rows with one key, the last wins.
import { type Batch, byteSize } from "../../columnar/vector.js";
import { addFields } from "../../common/errors.js";
import { phoenixOptions } from "../../datasource/phoenix/options.js";
import type { TableReference } from "../../datasource/source.js";
import { parseOnDuplicateKey } from "../../phoenix/sql/data-statement.js";
import { Tokens } from "../../phoenix/sql/tokens.js";
import { fullName } from "../../phoenix/table.js";
import type { Save, SavedColumn, Sink, WriteTask } from "../sink.js";
import { type Atomic, atomicWrite, type Clause, checkIncrement, planAtomic } from "./atomic.js";
import { viewGuard } from "./child-views.js";
import { RowWriter } from "./row-writer.js";
import { connect, type LiveTable, openTarget, planTarget, type Target } from "./target.js";
import { planUpsert } from "./upsert.js";

export interface PhoenixSave extends Target {
  readonly atomic?: Atomic;
}

/** How much input is kept, in case it has to be written again for a new index. Each commit drains the pipeline. */
const COMMIT_BYTES = 16 << 20;
const BATCH_OVERHEAD = 1024;

export const sink: Sink<PhoenixSave, void> = { plan, write };

async function plan(reference: TableReference, columns: readonly SavedColumn[]): Promise<Save<PhoenixSave>> {
  const { primaryKey, tableOptions, onDuplicateKey } = phoenixOptions(reference, "saves");
  const clause = clauseOf(onDuplicateKey);
  const opened =
    (primaryKey ?? tableOptions) === undefined
      ? await openTarget(reference)
      : await (await import("./create.js")).openOrCreate(reference, columns);
  return planTableSave(
    opened,
    columns.map(({ name }) => name),
    clause,
  );
}

function clauseOf(text: string | undefined): Clause | undefined {
  if (text === undefined) return undefined;
  try {
    const tokens = new Tokens(text, 'the option "onDuplicateKey"');
    const onDuplicateKey = parseOnDuplicateKey(tokens);
    tokens.expectEnd();
    return { onDuplicateKey };
  } catch (error) {
    throw addFields(error, { option: "onDuplicateKey" });
  }
}

export async function planTableSave(
  opened: LiveTable,
  names: readonly string[],
  clause = clauseOf(opened.options.onDuplicateKey),
): Promise<Save<PhoenixSave>> {
  try {
    const upsert = { ...planUpsert(opened.table, names, opened.options), onlyInserts: clause !== undefined };
    const [save, atomic] = await Promise.all([
      planTarget(opened, upsert),
      clause && planAtomic(opened, upsert, clause),
    ]);
    return { ...save, writer: "phoenix", isUnrepeatable: atomic?.update !== undefined, spec: { ...save.spec, atomic } };
  } catch (error) {
    throw addFields(error, { table: fullName(opened.table) });
  }
}

async function write(save: Save<PhoenixSave>, { batches, acknowledge, signal }: WriteTask): Promise<void> {
  const { upsert, indexedViews, atomic } = save.spec;
  const { upkeep, mutate } = connect(save, signal, atomic?.asIncrement ? checkIncrement : undefined);
  const writer = new RowWriter(upsert);
  const checkViews = viewGuard(upsert, indexedViews);
  let uncommitted: Batch[] = [];
  let bytes = 0;
  const rewrite = (how: "write" | "touch"): Promise<void> =>
    mutate({}, async (mutator) => {
      for (const batch of uncommitted) await writer[how](batch, mutator);
    });

  await mutate({ acknowledge, atomic: atomic && atomicWrite(atomic) }, async (mutator) => {
    const commit = async (): Promise<void> => {
      await mutator.flush();
      // An index's build does not see rows that were in flight when it was created, and they did not know of it.
      // An update must not run twice, and a touch has the server index the row as it now is.
      while (await upkeep.mayHaveMissedIndex()) await rewrite(atomic ? "touch" : "write");
      if (upkeep.needsTouch) await rewrite("touch");
      uncommitted = [];
      bytes = 0;
    };
    for await (const given of batches) {
      const batch = writer.stamp(given);
      checkViews(batch);
      await writer.write(batch, mutator);
      uncommitted.push(batch);
      bytes += byteSize(batch) + BATCH_OVERHEAD;
      if (bytes >= COMMIT_BYTES) await commit();
    }
    await commit();
  });
}
