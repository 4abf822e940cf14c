import type { Batch } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import type { Mutator } from "../../hbase/client.js";
import { checkRowStart } from "../../hbase/row-batch.js";
import type { Save } from "../sink.js";
import { viewGuard } from "./child-views.js";
import type { PhoenixSave } from "./index.js";
import { RowWriter } from "./row-writer.js";

/** Encodes a batch just as a save would, and sends nothing. */
export async function firstBadRow(save: Save, given: Batch): Promise<{ row: number; error: ValueError } | undefined> {
  const { upsert, indexedViews } = save.spec as PhoenixSave;
  const writer = new RowWriter(upsert);
  const batch = writer.stamp(given);
  let row = 0;
  const nowhere: Mutator = {
    startRow: (_key, start, end, timestamp) => checkRowStart(end - start, timestamp),
    put() {},
    deleteColumn() {},
    deleteFamily() {},
    endRow: () => void row++,
    full: false,
    async drain() {},
    async flush() {},
  };
  try {
    await writer.write(batch, nowhere);
  } catch (error) {
    if (error instanceof ValueError) return { row, error };
    throw error;
  }
  viewGuard(upsert, indexedViews)(batch);
  return undefined;
}
