// Saves to an HBase table that is not Phoenix's, as a catalog maps it.
import { AnalysisError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { TableMapping } from "../../datasource/hbase/catalog.js";
import { keyMappingOf } from "../../datasource/hbase/index.js";
import { checkFamilies, hbaseOptions } from "../../datasource/hbase/options.js";
import type { TableReference } from "../../datasource/source.js";
import { type HBaseAddress, resolveAddress } from "../../hbase/address.js";
import { hbaseClient, reachedClient } from "../../hbase/client.js";
import type { Save, SavedColumn, Sink, WriteTask } from "../sink.js";
import { type RowPlan, rowWriter } from "./row-writer.js";

interface Spec extends RowPlan {
  readonly address: HBaseAddress;
  readonly batchRows?: number;
}

export const sink: Sink<Spec, void> = { plan, write };

async function plan(reference: TableReference, columns: readonly SavedColumn[]): Promise<Save<Spec>> {
  const { catalog, zkUrl, jdbcUrl, snapshot, batchSize, deleteNulls, maxRowsPerSecond, conf } = hbaseOptions(
    reference,
    "saves",
  );
  if (snapshot !== undefined) throw new ConfigurationError('A snapshot cannot be saved to. Leave out "snapshot".');
  const positions = matchColumns(catalog, columns);
  const address = resolveAddress({ zkUrl, jdbcUrl, conf });
  const descriptor = await hbaseClient(address).descriptor(catalog.table);
  if (descriptor === undefined) {
    throw new AnalysisError(
      `The HBase table ${catalog.table} does not exist. Create it first: a save creates no table.`,
      { table: catalog.table },
    );
  }
  if (Object.values(descriptor.attributes).some((value) => value.includes("org.apache.phoenix."))) {
    throw new UnsupportedError(
      `${catalog.table} is a Phoenix table, whose indexes a plain put would leave stale. Save with format "phoenix".`,
      { table: catalog.table },
    );
  }
  const families = checkFamilies(catalog, descriptor);
  return {
    writer: "hbase",
    name: catalog.table,
    table: catalog.table,
    keyMapping: keyMappingOf(catalog),
    fields: positions.map((position) => catalog.columns[position]),
    leeway: {},
    rowsPerSecond: maxRowsPerSecond,
    spec: { address, catalog, positions, families, deleteNulls, batchRows: batchSize },
  };
}

/** A name matches as it is written, or else in any letter case. */
function matchColumns({ table, columns, key }: TableMapping, saved: readonly SavedColumn[]): number[] {
  const names = columns.map(({ name }) => name);
  const positions = saved.map(({ name }) => {
    const alike = names.filter((known) => known.toLowerCase() === name.toLowerCase());
    const position = names.indexOf(alike.length === 1 ? alike[0] : name);
    if (position >= 0) return position;
    throw new AnalysisError(`The catalog of ${table} has no column ${name}.${didYouMean(name, names)}`, {
      table,
      column: name,
    });
  });
  const repeated = positions.find((position, i) => positions.indexOf(position) < i);
  if (repeated !== undefined)
    throw new AnalysisError(`Column ${names[repeated]} is saved twice.`, { table, column: names[repeated] });
  const missing = key.find((position) => !positions.includes(position));
  if (missing !== undefined)
    throw new AnalysisError(`A save to ${table} needs the key column ${names[missing]}.`, {
      table,
      column: names[missing],
    });
  if (positions.length === key.length) {
    throw new AnalysisError(`A save to ${table} needs a column outside the key: HBase keeps no row without a cell.`, {
      table,
    });
  }
  const owners = new Map<string, string>();
  for (const column of positions.map((position) => columns[position])) {
    if (column.place !== "cell") continue;
    const cell = `${column.family}:${column.qualifier}`;
    if (owners.has(cell))
      throw new AnalysisError(`Columns ${owners.get(cell)} and ${column.name} are both in ${cell}.`, {
        table,
        column: column.name,
      });
    owners.set(cell, column.name);
  }
  return positions;
}

function write({ spec, rowsPerSecond }: Save<Spec>, { batches, acknowledge, signal }: WriteTask): Promise<void> {
  const options = { batchRows: spec.batchRows, rowsPerSecond, acknowledge, signal };
  return reachedClient(spec.address).mutate(spec.catalog.table, options, async (mutator) => {
    const writeRow = rowWriter(spec, mutator);
    for await (const { length, columns } of batches) {
      for (let row = 0; row < length; row++) {
        writeRow(columns, row);
        if (mutator.full) await mutator.drain();
      }
    }
  });
}
