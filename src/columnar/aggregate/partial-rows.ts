// Turns a stream of rows into partial rows, in bounded memory.
import { copyRows } from "../batch-memory.js";
import { vectorOf } from "../builder.js";
import { selectColumns } from "../select.js";
import type { DataType } from "../types.js";
import type { Batch } from "../vector.js";
import { type Accumulator, accumulatorFor, MOST_ROWS } from "./accumulators.js";
import { type Aggregation, partialType } from "./aggregation.js";
import { Groups, withRoom } from "./groups.js";

/** More would no longer fit the processor's cache. */
const MOST_GROUPS = 1 << 16;
const MOST_BYTES = 8 << 20;
const ROWS_PER_STEP = 1 << 16;
/** With fewer rows than this to a group, finding the groups costs more than it saves the engine. */
const WORTHWHILE_ROWS = 2;

/**
 * Yields at least once for each batch, if only an empty one, so that the caller may stop there. The batches may
 * be lent: nothing that it yields or keeps shares their memory.
 *
 * @param select gives the rows of a batch that count, so that none has to be copied to filter it
 */
export async function* partialRows(
  batches: AsyncIterable<Batch>,
  select: (batch: Batch) => Int32Array,
  aggregation: Aggregation,
  types: readonly DataType[],
): AsyncGenerator<Batch> {
  const { keys, partials } = aggregation;
  const output = [...keys.map((key) => types[key]), ...partials.map((partial) => partialType(partial, types))];
  const nothing: Batch = { length: 0, columns: output.map((type) => vectorOf(type, [])) };
  let table = new GroupTable(aggregation, types);
  let grouping = true;
  for await (const batch of batches) {
    // Nothing is yielded while `selected` is in use: another partition's call may overwrite it.
    const selected = select(batch);
    const ready: Batch[] = [];
    for (let start = 0; start < selected.length; start += ROWS_PER_STEP) {
      const rows = selected.subarray(start, start + ROWS_PER_STEP);
      if (!grouping) {
        ready.push(ungrouped(batch, rows, aggregation, types));
        continue;
      }
      table.add(batch, rows);
      if (!table.isFull) continue;
      const flushed = table.finish();
      grouping = table.rows >= WORTHWHILE_ROWS * flushed.length;
      ready.push(flushed);
      table = new GroupTable(aggregation, types);
    }
    yield* ready.length > 0 ? ready : [nothing];
  }
  if (table.rows > 0) yield table.finish();
}

class GroupTable {
  rows = 0;
  private readonly groups: Groups;
  private readonly accumulators: readonly Accumulator[];
  private assigned: Int32Array = new Int32Array(0);

  constructor(
    private readonly aggregation: Aggregation,
    types: readonly DataType[],
  ) {
    this.groups = new Groups(aggregation.keys.map((key) => types[key]));
    this.accumulators = aggregation.partials.map((partial) => accumulatorFor(partial, types));
  }

  get isFull(): boolean {
    const bytes = this.accumulators.reduce((sum, { byteSize = 0 }) => sum + byteSize, this.groups.byteSize);
    return this.groups.count >= MOST_GROUPS || bytes >= MOST_BYTES || this.rows + ROWS_PER_STEP > MOST_ROWS;
  }

  add(batch: Batch, rows: Int32Array): void {
    const { groups } = this;
    this.assigned = withRoom(this.assigned, rows.length);
    groups.assign(selectColumns(batch, this.aggregation.keys).columns, rows, this.assigned);
    for (const accumulator of this.accumulators) accumulator.add(batch.columns, rows, this.assigned, groups.count);
    this.rows += rows.length;
  }

  finish(): Batch {
    const length = this.groups.count;
    const columns = [...this.groups.finish(), ...this.accumulators.map((one) => one.finish(length))];
    return { length, columns, sourceRows: this.rows };
  }
}

/** A partial row for each row. */
function ungrouped(batch: Batch, rows: Int32Array, { keys, partials }: Aggregation, types: readonly DataType[]): Batch {
  const { length } = rows;
  const groups = rows.map((_, i) => i);
  const pick = (column: number) => copyRows(selectColumns(batch, [column]), rows).columns[0];
  const values = partials.map((partial) => {
    const type = partialType(partial, types);
    if (partial.kind === "min" || partial.kind === "max" || (partial.kind === "sum" && type.kind === "decimal")) {
      return { ...pick(partial.column), type };
    }
    const accumulator = accumulatorFor(partial, types);
    accumulator.add(batch.columns, rows, groups, length);
    return accumulator.finish(length);
  });
  return { length, columns: [...keys.map(pick), ...values] };
}
