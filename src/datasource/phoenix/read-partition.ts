import { lendBatches } from "../../cells/assembler.js";
import type { RowLayout } from "../../cells/row-layout.js";
import type { Aggregation } from "../../columnar/aggregate/aggregation.js";
import { partialRows } from "../../columnar/aggregate/partial-rows.js";
import { vectorOf } from "../../columnar/builder.js";
import { compileKeeper, compileSelection } from "../../columnar/filter.js";
import { mapColumns, type Predicate } from "../../columnar/predicate.js";
import { limitBatches } from "../../columnar/select.js";
import type { DataType } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import { addFields } from "../../common/errors.js";
import { type LayoutOptions, tableLayout } from "../../phoenix/layout.js";
import type { IndexSource } from "../../phoenix/pushdown/index-choice.js";
import { fromIndex } from "../../phoenix/pushdown/index-values.js";
import type { ServerAggregate } from "../../phoenix/pushdown/server-aggregate.js";
import { mayHoldMatch, type SkipScan } from "../../phoenix/pushdown/skip-scan.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import { type OrderedRead, readInOrder } from "../cells/in-order.js";
import type { LivePartition } from "../cells/live.js";
import { type CellSpec, readCells } from "../cells/store.js";
import type { Partition } from "../source.js";
import { fetchRows } from "./index-walk.js";
import { aggregateOnServer } from "./server-aggregate.js";
import { readSkipping } from "./skip-reader.js";

export interface PhoenixSpec {
  readonly table: PhoenixTable;
  /** The table's columns to decode: those wanted, then those that only a filter needs. */
  readonly positions: readonly number[];
  readonly outputCount: number;
  /** Over the table's columns, the tenant's and the view's among them. */
  readonly filters: readonly Predicate[];
  readonly limit?: number;
  /** Over the decoded columns. */
  readonly aggregation?: Aggregation;
  /** Set when the servers are asked for the aggregation first. */
  readonly onServer?: ServerAggregate;
  readonly layout: LayoutOptions;
  readonly cells: CellSpec;
  readonly skip?: SkipScan;
  /** Set when the cells are those of an index. */
  readonly index?: IndexRead;
  /** Set when the partition is runs to merge. The rest of the spec then tells how to read a piece of one. */
  readonly order?: OrderedRead;
  /** Set when a piece is of an index that lacks columns: how to fetch its rows from the table. */
  readonly rows?: PhoenixSpec;
}

interface IndexRead {
  readonly table: PhoenixTable;
  /** The index's columns to decode. */
  readonly positions: readonly number[];
  /** One for each of the spec's positions. */
  readonly sources: readonly IndexSource[];
}

export function readPartition(spec: PhoenixSpec, partition: Partition, signal?: AbortSignal): AsyncIterable<Batch> {
  const { cells, order, rows } = spec;
  if (order === undefined) return limitBatches(readRows(spec, partition, signal), spec.limit);
  const read = (piece: Partition, own: AbortSignal): AsyncIterable<Batch> => {
    const batches = readRows(spec, piece, own);
    return rows ? fetchRows(batches, spec.positions, rows, (table, keys) => readRows(table, keys, own)) : batches;
  };
  return readInOrder(cells, order, partition, read, signal);
}

async function* readRows(spec: PhoenixSpec, partition: Partition, signal?: AbortSignal): AsyncGenerator<Batch> {
  const aggregated = spec.onServer && (await aggregateOnServer(spec, partition as LivePartition, signal));
  if (aggregated !== undefined) return yield aggregated;
  const layout = tableLayout(spec.table, spec.positions, spec.layout);
  try {
    yield* finisherOf(spec, layout.types)(decodeRows(spec, layout, partition, signal));
  } catch (error) {
    throw addFields(error, { table: layout.table });
  }
}

/** Its batches are lent. */
async function* decodeRows(
  spec: PhoenixSpec,
  layout: RowLayout,
  partition: Partition,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const { cells, skip, index } = spec;
  const { dateAsTimestamp } = spec.layout;
  const read =
    skip && cells.kind === "live"
      ? readSkipping(cells, partition as LivePartition, skip)
      : await readCells(cells, partition, skip && ((span) => mayHoldMatch(skip, span)));
  const stored = index ? tableLayout(index.table, index.positions, { dateAsTimestamp }) : layout;
  for await (const batch of lendBatches(stored, read, signal)) {
    yield index ? fromIndexBatch(spec, index, layout.types, batch) : batch;
  }
}

/** Filters lent rows where they lie, and copies the wanted columns or aggregates them. */
type Finisher = (batches: AsyncIterable<Batch>) => AsyncIterable<Batch>;

/** A long IN list takes time to compile, and a thread may read thousands of one scan's partitions. */
const finishers = new WeakMap<PhoenixSpec, Finisher>();

function finisherOf(spec: PhoenixSpec, types: readonly DataType[]): Finisher {
  const finisher = finishers.get(spec) ?? compileFinisher(spec, types);
  finishers.set(spec, finisher);
  return finisher;
}

function compileFinisher(spec: PhoenixSpec, types: readonly DataType[]): Finisher {
  const { positions, outputCount, aggregation } = spec;
  const filters = spec.filters.map((filter) => mapColumns(filter, (position) => positions.indexOf(position)));
  if (aggregation !== undefined) {
    const select = compileSelection(filters, types);
    return (batches) => partialRows(batches, select, aggregation, types);
  }
  const keep = compileKeeper(filters, types, [...positions.keys()].slice(0, outputCount));
  return async function* (batches) {
    for await (const batch of batches) yield keep(batch);
  };
}

/** A batch of the index as one of the table's `positions`. */
export function fromIndexBatch(
  { table, positions }: Pick<PhoenixSpec, "table" | "positions">,
  index: IndexRead,
  types: readonly DataType[],
  batch: Batch,
): Batch {
  const columns = index.sources.map((source, i) => {
    if ("constant" in source) return vectorOf(types[i], new Array(batch.length).fill(source.constant));
    const vector = batch.columns[index.positions.indexOf(source.position)];
    return fromIndex(vector, table.columns[positions[i]], index.table.columns[source.position], types[i]);
  });
  return { length: batch.length, columns };
}
