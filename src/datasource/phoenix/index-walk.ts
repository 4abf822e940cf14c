// The first rows in the order of an index that lacks some of their columns. Each is fetched from the table by its key.
import { ALL_KEYS } from "../../cells/key-range.js";
import { toTuples } from "../../columnar/rows.js";
import { concatBatches, selectColumns, selectRows } from "../../columnar/select.js";
import { serialize } from "../../columnar/serialize.js";
import type { Batch } from "../../columnar/vector.js";
import { rangesOfRows } from "../../phoenix/pushdown/key-plan.js";
import type { LiveSpec } from "../cells/live.js";
import type { Partition } from "../source.js";
import type { PhoenixSpec } from "./read-partition.js";

/**
 * The table's rows for batches of an index, in their order. An index row counts only if the table still has its values,
 * so a stale one does no harm, and none needs repair.
 * @param keyed the table's columns that the entries hold, of which the first are its key's parts
 * @param rows a scan of the whole table that gives those columns among others
 */
export async function* fetchRows(
  entries: AsyncIterable<Batch>,
  keyed: readonly number[],
  rows: PhoenixSpec,
  read: (spec: PhoenixSpec, partition: Partition) => AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  const cells = rows.cells as LiveSpec;
  const columns = keyed.map((position) => rows.positions.indexOf(position));
  for await (const batch of entries) {
    const wanted = toTuples(batch);
    const scan = { ...cells.scan, ranges: rangesOfRows(rows.table, wanted, false) };
    const batches: Batch[] = [];
    for await (const one of read({ ...rows, cells: { ...cells, scan } }, ALL_KEYS as Partition)) {
      if (one.length > 0) batches.push(one);
    }
    const found = batches.length > 0 ? concatBatches(batches) : undefined;
    const held = found === undefined ? [] : toTuples(selectColumns(found, columns));
    const rowOf = new Map(held.map((values, row) => [serialize(values), row]));
    const current = wanted.flatMap((values) => rowOf.get(serialize(values)) ?? []);
    yield selectRows(found ?? batch, current);
  }
}
