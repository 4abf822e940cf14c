// The sink that deletes the rows of a Phoenix table or view by their keys.
import type { Predicate } from "../../columnar/predicate.js";
import { valueReader } from "../../columnar/rows.js";
import { selectRows } from "../../columnar/select.js";
import type { Batch, Value } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { utf8 } from "../../common/bytes.js";
import { AnalysisError, addFields, ConfigurationError } from "../../common/errors.js";
import { openSource, readPartition } from "../../datasource/phoenix/index.js";
import type { Source, TableReference } from "../../datasource/source.js";
import type { Mutator } from "../../hbase/client.js";
import { columnName, findColumn, quotedColumn } from "../../phoenix/names.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { decodeValue } from "../../phoenix/types/decode.js";
import { encodeValue } from "../../phoenix/types/encode.js";
import type { Save, Sink, WriteTask } from "../sink.js";
import { viewGuard } from "./child-views.js";
import { keyEncoder, rowTimestampReader } from "./row-writer.js";
import { connect, type LiveTable, openTarget, planTarget, type Target } from "./target.js";
import { checkWritable, constantsOf, findColumns, type Upsert } from "./upsert.js";

interface PhoenixDelete extends Target {
  /** Where a key alone does not show that its row is in the view: the view's key columns, to look the rows up. */
  readonly view?: TableReference;
}

const SAVE_OPTIONS = ["ignoreNulls", "onDuplicateKey", "primaryKey", "tableOptions"] as const;
const KEYS_PER_LOOKUP = 500;

export const sink: Sink<PhoenixDelete, void> = {
  plan: async (reference, columns) =>
    (
      await planDeleteAmong(
        reference,
        columns.map(({ name }) => name),
      )
    ).save,
  write,
};

/** The delete by those of the columns that are in the table's key, and their positions among `names`. */
export async function planDeleteAmong(reference: TableReference, names: readonly string[]) {
  const opened = await openTarget(reference);
  const { table, options } = opened;
  const keys = [...names.keys()].filter((i) => {
    try {
      return table.primaryKey.includes(findColumn(table, names[i], options));
    } catch (error) {
      if (error instanceof AnalysisError) return false;
      throw error;
    }
  });
  return {
    keys,
    save: await planDelete(
      opened,
      keys.map((i) => names[i]),
      reference,
    ),
  };
}

/** @param reference left out if the keys are those that a query has just read from the table or view itself */
export async function planDelete(
  opened: LiveTable,
  names: readonly string[],
  reference?: TableReference,
): Promise<Save<PhoenixDelete>> {
  const { table, options } = opened;
  try {
    const option = SAVE_OPTIONS.find((name) => options[name]);
    if (option)
      throw new ConfigurationError(`The option "${option}" is for saves. Leave it out of a delete.`, { option });
    checkWritable(table);
    const positions = findColumns(table, names, options);
    const { keyed, constants } = constantsOf(table, options.tenantId);
    const isImplied = (position: number): boolean =>
      table.primaryKey.includes(position) && !positions.includes(position);
    const missing = table.primaryKey.filter((position) => isImplied(position) && !constants.has(position));
    if (missing.length > 0) {
      const lacking = missing.map((position) => columnName(table, table.columns[position]));
      throw new AnalysisError(
        `A delete from ${fullName(table)} needs the whole key, and lacks ${lacking.join(", ")}.`,
        { column: lacking[0] },
      );
    }
    const implied = new Map([...constants].filter(([position]) => isImplied(position)));
    const upsert = { table, keyed, positions, constants: implied, stampsRows: false };
    const save = await planTarget(opened, upsert, reference === undefined);
    const columns = positions.map((position) => quotedColumn(table.columns[position]));
    const view = reference && implied.size < constants.size ? { ...reference, columns } : undefined;
    return { ...save, writer: "delete", spec: { ...save.spec, view } };
  } catch (error) {
    throw addFields(error, { table: fullName(table) });
  }
}

async function write(save: Save<PhoenixDelete>, { batches, acknowledge, signal }: WriteTask): Promise<void> {
  const { upsert, indexedViews, view } = save.spec;
  const { mutate } = connect(save, signal);
  const checkViews = viewGuard(upsert, indexedViews);
  const [deleteRows, ...deleteOtherForms] = keyForms(upsert).map(rowDeleter);
  const source = view && (await openSource(view));
  await mutate({ acknowledge }, async (mutator) => {
    for await (const given of batches) {
      const batch = source ? await rowsIn(source, upsert, given, signal) : given;
      checkViews(batch);
      for (const deleteForm of deleteOtherForms) await mutate({}, (other) => deleteForm(batch, other));
      await deleteRows(batch, mutator);
    }
  });
}

/** How many nulls end a stored key depends on which of the key columns with a DEFAULT its UPSERT named. */
function keyForms(upsert: Upsert): Upsert[] {
  const { columns, primaryKey } = upsert.keyed;
  const endsInNull = columns[primaryKey[primaryKey.length - 1]].nullable;
  const defaults = endsInNull ? primaryKey.filter((position) => columns[position].defaultValue !== undefined) : [];
  const without = (dropped: readonly number[]): PhoenixTable => ({
    ...upsert.keyed,
    columns: columns.map((column, i) => (dropped.includes(i) ? { ...column, defaultValue: undefined } : column)),
  });
  return [upsert, ...defaults.map((_, i) => ({ ...upsert, keyed: without(defaults.slice(0, i + 1)) }))];
}

/** As the driver does, it puts a marker in each of the table's families. A local index's are the server's to mark. */
function rowDeleter(upsert: Upsert): (batch: Batch, mutator: Mutator) => Promise<void> {
  const { columns: all, emptyCell } = upsert.table;
  const families = [...new Set([emptyCell.family, ...all.flatMap(({ cell }) => cell?.family ?? [])])].map(utf8);
  const encodeKey = keyEncoder(upsert);
  const timestampOf = rowTimestampReader(upsert);
  const key = new ByteWriter();
  return async ({ columns, length }, mutator) => {
    const now = Date.now();
    for (let row = 0; row < length; row++) {
      key.length = 0;
      encodeKey(columns, row, key);
      // A marker hides only cells that are no later, and those of a ROW_TIMESTAMP may lie in the future.
      mutator.startRow(key.bytes, 0, key.length, timestampOf && Math.max(timestampOf(columns, row), now));
      for (let i = 0; i < families.length; i++) mutator.deleteFamily(families[i]);
      mutator.endRow();
      if (mutator.full) await mutator.drain();
    }
  };
}

/** Those of the keys whose rows are in the view. */
async function rowsIn(view: Source, upsert: Upsert, keys: Batch, signal?: AbortSignal): Promise<Batch> {
  const encodeKey = keyEncoder(upsert);
  const out = new ByteWriter();
  const textOf = ({ columns }: Batch, row: number): string => {
    out.length = 0;
    encodeKey(columns, row, out);
    return out.bytes.toString("latin1", 0, out.length);
  };
  const rows = Array.from({ length: keys.length }, (_, row) => row);
  const texts = rows.map((row) => textOf(keys, row));
  const readers = keys.columns.map(valueReader);
  const isRow = (row: number): Predicate => ({
    kind: "and",
    children: readers.map((read, column) => isValue(upsert, column, read(row))),
  });
  const found = new Set<string>();
  for (let start = 0; start < keys.length; start += KEYS_PER_LOOKUP) {
    const children = rows.slice(start, start + KEYS_PER_LOOKUP).map(isRow);
    const scan = await view.planScan({ columns: [...readers.keys()], filters: [{ kind: "or", children }] });
    for (const partition of scan.partitions) {
      for await (const batch of readPartition(scan.spec as never, partition as never, signal)) {
        for (let row = 0; row < batch.length; row++) found.add(textOf(batch, row));
      }
    }
  }
  return selectRows(
    keys,
    rows.filter((row) => found.has(texts[row])),
  );
}

/** A test that the stored value passes. By way of its bytes, the given one is padded, or null, as that is. */
function isValue({ table, positions }: Upsert, column: number, given: Value): Predicate {
  const stored = { ...table.columns[positions[column]], descending: false };
  if (stored.type.array) return { kind: "constant", value: true };
  const value = decodeValue(stored, encodeValue(stored, given));
  return value === null ? { kind: "isNull", column } : { kind: "compare", column, op: "=", value };
}
