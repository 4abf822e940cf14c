// What every statement works with: the cluster, its version, and its catalog.
import type { TableDescriptor } from "../../cells/cells.js";
import {
  AnalysisError,
  ConfigurationError,
  ExecutionError,
  LimitError,
  UnsupportedError,
} from "../../common/errors.js";
import { SCHEMA_SETTINGS } from "../../common/settings/ddl.js";
import { refuseSettings } from "../../common/settings/read.js";
import { type PhoenixTableOptions, phoenixOptions } from "../../datasource/phoenix/options.js";
import { SystemTables } from "../../datasource/phoenix/system-tables.js";
import type { TableReference } from "../../datasource/source.js";
import { resolveAddress } from "../../hbase/address.js";
import { type HBaseClient, hbaseClient } from "../../hbase/client.js";
import { TableNotFoundError } from "../../hbase/exceptions.js";
import type { DescriptorChange, Master } from "../../hbase/master.js";
import { isTableName } from "../../hbase/schema-messages.js";
import { type Entry, type EntryName, readEntries } from "../../phoenix/catalog/entries.js";
import { remainingChange } from "../../phoenix/ddl/descriptors.js";
import {
  type Answer,
  CODE,
  encodeVersion,
  MetadataService,
  type ServerVersion,
  serverVersion,
} from "../../phoenix/ddl/metadata-service.js";
import { quotedName, type TableName } from "../../phoenix/names.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";

/** By the minor version of Phoenix 5, the levels of SYSTEM.CATALOG whose rows we know. */
const KNOWN_LEVELS: Readonly<Record<number, readonly [number, number]>> = { 1: [33, 33], 2: [38, 38], 3: [42, 44] };

const KINDS: Readonly<Record<string, string>> = { u: "a table", s: "a table", v: "a view", i: "an index" };

export function checkVersion({ major, minor, catalogLevel }: ServerVersion): void {
  const [least, most] = (major === 5 && KNOWN_LEVELS[minor]) || [];
  if (least !== undefined && most !== undefined && catalogLevel >= least && catalogLevel <= most) return;
  throw new UnsupportedError(
    `DDL is not supported on Phoenix ${major}.${minor} with a catalog of level ${catalogLevel}, only on 5.1 to 5.3 ` +
      "once their catalog has been upgraded. Run it through that version's JDBC driver.",
  );
}

/** The catalog changed between our reading it and our change to it. */
export class StaleEntry extends ExecutionError {}

export class Ddl {
  readonly client: HBaseClient;
  readonly master: Master;
  readonly service: MetadataService;
  /** Of Phoenix 5. */
  readonly minor: number;
  /** Empty for no tenant. */
  readonly tenantId: string;

  private constructor(
    readonly reference: TableReference,
    readonly options: PhoenixTableOptions,
    readonly system: SystemTables,
    readonly server: ServerVersion,
    readonly signal: AbortSignal | undefined,
  ) {
    this.client = hbaseClient(system.address);
    this.master = this.client.master(signal);
    this.minor = server.minor;
    this.tenantId = options.tenantId ?? "";
    const calls = (table: string) => this.client.rowCalls(system.name(table), signal);
    this.service = new MetadataService(calls("CATALOG"), calls("CHILD_LINK"), encodeVersion(5, server.minor));
  }

  static async open(reference: TableReference, signal?: AbortSignal): Promise<Ddl> {
    const { options, system } = await openCluster(reference, "saves");
    refuseSettings(SCHEMA_SETTINGS, options.conf, "DDL");
    const server = await serverVersion(hbaseClient(system.address).rowCalls(system.name("CATALOG"), signal));
    checkVersion(server);
    return new Ddl(reference, options, system, server, signal);
  }

  unabortable(): Ddl {
    return new Ddl(this.reference, this.options, this.system, this.server, undefined);
  }

  /** A statement's name for something to create or change, which is the tenant's own if there is a tenant. */
  own({ schemaName, tableName }: TableName): EntryName {
    const name = { tenantId: this.tenantId, schemaName: schemaName || this.options.schema, tableName };
    if (name.schemaName !== "SYSTEM") return name;
    throw new AnalysisError("The schema SYSTEM is Phoenix's own, and no DDL may change it.", { table: fullName(name) });
  }

  entries(names: readonly EntryName[]): Promise<Entry[]> {
    return this.system.withCatalog((read) => readEntries(read, names));
  }

  async entry(name: EntryName): Promise<Entry | undefined> {
    return (await this.entries([name])).at(0);
  }

  /** For a name to create. Without IF NOT EXISTS, it throws in place of true. */
  async isTaken(name: EntryName, { ifNotExists }: { ifNotExists: boolean }): Promise<boolean> {
    if ((await this.entry(name)) === undefined) return false;
    if (ifNotExists) return true;
    const table = fullName(name);
    throw new AnalysisError(`${table} already exists. Add IF NOT EXISTS to leave it as it is.`, { table });
  }

  /** The tenant's own, or else the one that all share. */
  async visible(name: EntryName): Promise<Entry> {
    const [entry] = await this.entries([name, { ...name, tenantId: "" }]);
    if (entry !== undefined) return entry;
    // Its error names what is near.
    await this.table(name);
    throw new AnalysisError(`Table ${fullName(name)} does not exist.`, { table: fullName(name) });
  }

  /** An entry to change, which must be of one of these TABLE_TYPEs. */
  async subject(name: EntryName, types: string): Promise<Entry> {
    const entry = await this.visible(name);
    const [table, type = ""] = [fullName(name), entry.header.text("TABLE_TYPE")];
    if (!types.includes(type)) {
      throw new AnalysisError(`${table} is ${KINDS[type] ?? "of another kind"}, not ${KINDS[types[0]]}.`, { table });
    }
    if (entry.tenantId === name.tenantId) return entry;
    throw new AnalysisError(`${table} is shared by all tenants. Leave out tenantId to change it.`, { table });
  }

  table(name: EntryName): Promise<PhoenixTable> {
    return this.system.readTable(quotedName(name), name.tenantId || undefined);
  }

  /** The HBase name that a new table or index gets. */
  physicalName(name: TableName, mapped = this.server.mapsNamespaces): string {
    const physical = mapped && name.schemaName !== "" ? `${name.schemaName}:${name.tableName}` : fullName(name);
    if (isTableName(physical) && !/^hbase:/.test(physical)) return physical;
    throw new AnalysisError(
      `HBase allows no table ${JSON.stringify(physical)}. Use letters, digits, "_", "-" and ".".`,
      {
        table: fullName(name),
      },
    );
  }

  async descriptor(physicalName: string): Promise<TableDescriptor> {
    const descriptor = await this.client.descriptor(physicalName);
    if (descriptor === undefined) throw new TableNotFoundError(physicalName);
    return descriptor;
  }

  /** Reopens no region if there is nothing to change. */
  async alterHBaseTable(stored: TableDescriptor, change: DescriptorChange): Promise<void> {
    if (remainingChange(stored, change)) await this.master.alterTable(stored.name, change);
  }
}

/** Finds the live cluster's catalog. The reference need name no table. */
export async function openCluster(reference: TableReference, action: "reads" | "saves") {
  const options = phoenixOptions({ ...reference, options: { table: "CATALOG", ...reference.options } }, action);
  if (options.snapshot !== undefined) {
    throw new ConfigurationError('This needs a live cluster: leave out the option "snapshot".', { option: "snapshot" });
  }
  const system = new SystemTables(resolveAddress(options));
  await system.withCatalog((read) => readEntries(read, [{ tenantId: "", schemaName: "SYSTEM", tableName: "MUTEX" }]));
  return { options, system };
}

/** Throws unless the endpoint answered with `success`. */
export function expectCode({ code }: Answer, success: number, name: TableName, whyNotAllowed = ""): void {
  if (code === success) return;
  const table = fullName(name);
  switch (code) {
    case CODE.stale:
    case CODE.exists:
    case CODE.notFound:
    case CODE.columnExists:
    case CODE.columnNotFound:
      throw new StaleEntry(`${table} was changed by another client meanwhile. Run the statement again.`, { table });
    case CODE.notAllowed:
      throw new AnalysisError(`Phoenix does not allow this change to ${table}. ${whyNotAllowed}`.trim(), { table });
    case CODE.tooManyIndexes:
      throw new LimitError(`${table} would be one index more than phoenix.index.maxIndexesPerTable allows.`, { table });
    default:
      throw new ExecutionError(`Phoenix refused the change to ${table}, with the mutation code ${code}.`, { table });
  }
}
