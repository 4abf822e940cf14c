// What only the master does: it creates, alters and deletes tables, namespaces and snapshots.
import { randomInt } from "node:crypto";
import type { TableDescriptor } from "../cells/cells.js";
import { asBuffer, NO_BYTES, utf8 } from "../common/bytes.js";
import { ExecutionError } from "../common/errors.js";
import type { Cluster } from "./cluster.js";
import { isException, remoteError, TableNotFoundError } from "./exceptions.js";
import { type Input, message } from "./protobuf.js";
import { pause, Retrier } from "./retry.js";
import { DescriptorsRequest, DescriptorsResponse } from "./rpc-messages.js";
import { TableName, TableSchema, toTableName } from "./schema-messages.js";

/** Attributes to set, or with null to remove. A family that the table lacks is added. */
export interface DescriptorChange {
  readonly attributes?: Readonly<Record<string, string | null>>;
  readonly families?: ReadonlyMap<string, Readonly<Record<string, string | null>>>;
}

export interface CompletedSnapshot {
  readonly name: string;
  readonly table: string;
  readonly takenAt: Date;
}

const CreateTable = message({ schema: [1, TableSchema], splits: [2, "bytes", "repeated"], nonce: [4, "uint64"] });
const ModifyTable = message({ table: [1, TableName], schema: [2, TableSchema], nonce: [4, "uint64"] });
const TruncateTable = message({ table: [1, TableName], preserveSplits: [2, "bool"], nonce: [4, "uint64"] });
const OneTable = message({ table: [1, TableName], nonce: [3, "uint64"] });
const CreateNamespace = message({ namespace: [1, message({ name: [1, "bytes"] })], nonce: [3, "uint64"] });
const DeleteNamespace = message({ name: [1, "string"], nonce: [3, "uint64"] });
const Procedure = message({ id: [1, "uint64"] });
const Failure = message({ cause: [2, message({ className: [1, "string"], message: [2, "string"] })] });
const ProcedureResult = message({ state: [1, "int32"], failure: [5, Failure] });
const Snapshot = message({ name: [1, "string"], table: [2, "string"], takenAt: [3, "int64"], type: [4, "int32"] });
const OneSnapshot = message({ snapshot: [1, Snapshot] });
const Snapshots = message({ snapshots: [1, Snapshot, "repeated"] });
const Done = message({ done: [1, "bool"] });

const RUNNING = 1;
const FINISHED = 2;
const FLUSH = 1;
const LONGEST_POLL = 1000;

/** With it, the master takes a request that is sent again for the one that it has. */
const newNonce = (): number => randomInt(1, 2 ** 48);

/** Each method resolves when the change is complete. An abort ends the wait, but not the master's work. */
export class Master {
  constructor(
    private readonly cluster: Cluster,
    private readonly signal?: AbortSignal,
  ) {}

  /** Attributes that a family leaves out get HBase's defaults. */
  createTable({ name, attributes, families }: TableDescriptor, splits: readonly Uint8Array[]): Promise<void> {
    const change = { attributes, families: new Map(families.map((family) => [family.name, family.attributes])) };
    const schema = changed({ tableName: toTableName(name) }, change);
    const body = CreateTable.encode({ schema, splits, nonce: newNonce() });
    return this.run(`create the HBase table ${name}`, "CreateTable", body);
  }

  /** It reopens every region. The master replaces the whole descriptor, so two must not run at once on one table. */
  async alterTable(name: string, change: DescriptorChange): Promise<void> {
    const task = `alter the HBase table ${name}`;
    const table = toTableName(name);
    const reply = await this.call(task, "GetTableDescriptors", DescriptorsRequest.encode({ tables: [table] }));
    const [stored] = DescriptorsResponse.decode(reply).schemas;
    if (stored === undefined) throw new TableNotFoundError(name);
    const body = ModifyTable.encode({ table, schema: changed(stored, change), nonce: newNonce() });
    await this.run(task, "ModifyTable", body);
  }

  /** The table may be disabled, or missing. */
  async deleteTable(name: string): Promise<void> {
    try {
      await this.disable(name);
      const body = OneTable.encode({ table: toTableName(name), nonce: newNonce() });
      await this.run(`delete the HBase table ${name}`, "DeleteTable", body);
    } catch (error) {
      if (!isException(error, "TableNotFoundException")) throw error;
    }
  }

  /** Empties a table, and keeps its regions. */
  async truncateTable(name: string): Promise<void> {
    await this.disable(name);
    const body = TruncateTable.encode({ table: toTableName(name), preserveSplits: true, nonce: newNonce() });
    await this.run(`truncate the HBase table ${name}`, "truncateTable", body);
  }

  /** It may exist already. */
  createNamespace(name: string): Promise<void> {
    const body = CreateNamespace.encode({ namespace: { name: utf8(name) }, nonce: newNonce() });
    return unless("NamespaceExistException", this.run(`create the namespace ${name}`, "CreateNamespace", body));
  }

  /** It may be missing, but must have no table. */
  deleteNamespace(name: string): Promise<void> {
    const body = DeleteNamespace.encode({ name, nonce: newNonce() });
    return unless("NamespaceNotFoundException", this.run(`delete the namespace ${name}`, "DeleteNamespace", body));
  }

  /** Flushes the table first. The master takes one snapshot of a table at a time, so this waits its turn. */
  async takeSnapshot(table: string, name: string): Promise<void> {
    const task = `take the snapshot ${name}`;
    const body = OneSnapshot.encode({ snapshot: { name, table, type: FLUSH } });
    const deadline = performance.now() + this.cluster.address.operationTimeout;
    await this.poll(async () => {
      try {
        await this.call(task, "Snapshot", body);
        return true;
      } catch (error) {
        const isBusy = isException(error, "SnapshotCreationException", "already running another snapshot");
        if (isBusy && performance.now() < deadline) return false;
        throw error;
      }
    });
    await this.poll(async () => Done.decode(await this.call(task, "IsSnapshotDone", body)).done);
  }

  /** By name. */
  async snapshots(): Promise<CompletedSnapshot[]> {
    const { snapshots } = Snapshots.decode(await this.call("list the snapshots", "GetCompletedSnapshots", NO_BYTES));
    return snapshots
      .map(({ name, table, takenAt }) => ({ name, table, takenAt: new Date(Number(takenAt)) }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** It may be missing. */
  deleteSnapshot(name: string): Promise<void> {
    const body = OneSnapshot.encode({ snapshot: { name } });
    return unless("SnapshotDoesNotExistException", this.call(`delete the snapshot ${name}`, "DeleteSnapshot", body));
  }

  private disable(name: string): Promise<void> {
    const body = OneTable.encode({ table: toTableName(name), nonce: newNonce() });
    return unless("TableNotEnabledException", this.run(`disable the HBase table ${name}`, "DisableTable", body));
  }

  /** Starts a procedure, and waits for its end. */
  private async run(task: string, method: string, body: Uint8Array): Promise<void> {
    const started = Procedure.decode(await this.call(task, method, body));
    if (!Object.hasOwn(started, "id")) return;
    const question = Procedure.encode({ id: started.id });
    await this.poll(async () => {
      const { state, failure } = ProcedureResult.decode(await this.call(task, "getProcedureResult", question));
      if (failure?.cause) {
        const { className, message } = failure.cause;
        throw remoteError("The master", className, `${className}: ${message}`, true);
      }
      if (state === RUNNING || state === FINISHED) return state === FINISHED;
      throw new ExecutionError(`The master no longer knows whether it could ${task}. Run the statement again.`);
    });
  }

  private async poll(isDone: () => Promise<boolean>): Promise<void> {
    for (let wait = 20; !(await isDone()); wait = Math.min(wait * 1.3, LONGEST_POLL)) await pause(wait, this.signal);
  }

  private async call(task: string, method: string, body: Uint8Array): Promise<Uint8Array> {
    const { cluster, signal } = this;
    signal?.throwIfAborted();
    const request = { method, body, timeout: cluster.address.rpcTimeout };
    const reply = await new Retrier(cluster.address, task, signal).run(() =>
      cluster.withServer("master", (master) => cluster.call(master, "MasterService", request).reply),
    );
    return reply.body;
  }
}

async function unless(exception: string, work: Promise<unknown>): Promise<void> {
  await work.catch((error) => {
    if (!isException(error, exception)) throw error;
  });
}

type Schema = Input<typeof TableSchema>;

/** What is not changed keeps its bytes, which need not be text. */
function changed(schema: Schema, { attributes = {}, families = new Map() }: DescriptorChange): Schema {
  const byName = new Map(schema.families?.map((family) => [text(family.name), family]));
  for (const [name, changes] of families) {
    const family = byName.get(name) ?? { name: utf8(name) };
    byName.set(name, { ...family, attributes: withChanges(family.attributes, changes) });
  }
  return { ...schema, attributes: withChanges(schema.attributes, attributes), families: [...byName.values()] };
}

function withChanges(pairs: Schema["attributes"], changes: Readonly<Record<string, string | null>>) {
  const kept = (pairs ?? []).filter(({ first }) => !Object.hasOwn(changes, text(first)));
  const added = Object.entries(changes).flatMap(([name, value]) =>
    value === null ? [] : { first: utf8(name), second: utf8(value) },
  );
  return [...kept, ...added];
}

const text = (bytes?: Uint8Array | null): string => asBuffer(bytes ?? NO_BYTES).toString();
