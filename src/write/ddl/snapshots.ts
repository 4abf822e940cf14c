// Takes and deletes a table's snapshot together with the catalog's, which holds its schema.
import { serialize } from "../../columnar/serialize.js";
import { AnalysisError, ConfigurationError, ExecutionError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { catalogSnapshotName } from "../../datasource/phoenix/snapshots.js";
import type { TableReference } from "../../datasource/source.js";
import { hbaseClient } from "../../hbase/client.js";
import type { CompletedSnapshot } from "../../hbase/master.js";
import { isTableName } from "../../hbase/schema-messages.js";
import { fullName } from "../../phoenix/table.js";
import { openCluster } from "./context.js";

/** Resolves to the options that read it. */
export async function takeSnapshot(reference: TableReference, snapshot: string, signal?: AbortSignal) {
  // The master takes any name, and makes a folder of it.
  if (typeof snapshot !== "string" || !isTableName(snapshot) || snapshot.includes(":")) {
    throw new ConfigurationError(
      `${JSON.stringify(snapshot)} cannot be a snapshot's name. Use letters, digits and "_", and after the first "-" and ".".`,
    );
  }
  const { options, system } = await openCluster(reference, "reads");
  const readTable = async () => ({ ...(await system.readTable(options.table, options.tenantId)), indexes: [] });
  const table = await readTable();
  const client = hbaseClient(system.address);
  const master = client.master(signal);
  const catalogSnapshot = catalogSnapshotName(snapshot);
  const names = (await master.snapshots()).map(({ name }) => name);
  if (names.includes(snapshot)) throw new AnalysisError(`There is a snapshot "${snapshot}" already. Delete it first.`);
  if (names.includes(catalogSnapshot)) await master.deleteSnapshot(catalogSnapshot);

  await master.takeSnapshot(table.physicalName, snapshot);
  try {
    await master.takeSnapshot(system.name("CATALOG"), catalogSnapshot);
    if (serialize(await readTable()) !== serialize(table)) {
      throw new ExecutionError(`${fullName(table)} was altered while its snapshot was taken. Take it again.`, {
        table: fullName(table),
      });
    }
  } catch (error) {
    await Promise.allSettled([snapshot, catalogSnapshot].map((name) => client.master().deleteSnapshot(name)));
    throw error;
  }
  const { tenantId } = options;
  return { table: options.table, snapshot, catalogSnapshot, ...(tenantId !== undefined && { tenantId }) };
}

async function masterOf(reference: TableReference, signal?: AbortSignal) {
  return hbaseClient((await openCluster(reference, "reads")).system.address).master(signal);
}

export async function listSnapshots(reference: TableReference, signal?: AbortSignal): Promise<CompletedSnapshot[]> {
  return (await masterOf(reference, signal)).snapshots();
}

export async function deleteSnapshot(reference: TableReference, snapshot: string, signal?: AbortSignal): Promise<void> {
  const master = await masterOf(reference, signal);
  const names = (await master.snapshots()).map(({ name }) => name);
  const found = [snapshot, catalogSnapshotName(snapshot)].filter((name) => names.includes(name));
  if (found.length === 0) throw new AnalysisError(`There is no snapshot "${snapshot}".${didYouMean(snapshot, names)}`);
  for (const name of found) await master.deleteSnapshot(name);
}
