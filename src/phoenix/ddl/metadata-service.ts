// The endpoint on SYSTEM.CATALOG that makes every change to it, and keeps the servers' copies of tables fresh.
import Long from "long";
import { utf8 } from "../../common/bytes.js";
import { message } from "../../hbase/protobuf.js";
import { type RowCalls, serializeMutation } from "../../hbase/row-calls.js";
import type { EntryName } from "../catalog/entries.js";
import { type CatalogChange, catalogKey } from "./catalog-change.js";

/** What an answer says it found. So a creation succeeds with `notFound`, and any other change with `exists`. */
export const CODE = {
  exists: 0,
  notFound: 1,
  columnNotFound: 2,
  columnExists: 3,
  stale: 4,
  notAllowed: 7,
  schemaExists: 14,
  schemaNotFound: 16,
  schemaNotEmpty: 18,
  tooManyIndexes: 22,
} as const;

const mutations = [1, "bytes", "repeated"] as const;
const CreateTable = message({ mutations, version: [2, "int32"], allocateId: [3, "bool"], parent: [4, "bytes"] });
const DropTable = message({ mutations, type: [2, "string"], version: [4, "int32"] });
const AlterTable = message({ mutations, version: [2, "int32"], parent: [3, "bytes"], addsColumns: [4, "bool"] });
const ChangeSchema = message({ mutations, schema: [2, "string"], version: [3, "int32"] });
const GetSchema = message({ schema: [1, "string"], asOf: [2, "int64"], version: [3, "int32"] });
const GetTable = message({
  tenantId: [1, "bytes"],
  schemaName: [2, "bytes"],
  tableName: [3, "bytes"],
  knownAt: [4, "int64"],
  asOf: [5, "int64"],
  version: [6, "int32"],
});
const GetVersion = message({ version: [1, "int32"] });
const Version = message({ bits: [1, "int64"], catalogLevel: [2, "int64"] });
const SharedIndex = message({
  physicalNames: [5, "bytes", "repeated"],
  id: [6, "int64"],
  idType: [7, "int32"],
});
const Answer = message({
  code: [1, "int32"],
  table: [3, "bytes"],
  droppedTables: [4, "bytes", "repeated"],
  droppedSharedIndexes: [9, SharedIndex, "repeated"],
});

export type Answer = ReturnType<typeof Answer.decode>;

export interface ServerVersion {
  readonly major: number;
  readonly minor: number;
  /** It grows with each upgrade of SYSTEM.CATALOG. */
  readonly catalogLevel: number;
  readonly mapsNamespaces: boolean;
  /** Without it, a server cannot replay a mutable table's index updates after a crash. */
  readonly hasIndexWalCodec: boolean;
}

export function encodeVersion(major: number, minor: number): number {
  return (major << 16) | (minor << 8);
}

/** Given this version, the server joins a view's columns with its ancestors'. */
const BEFORE_SPLITTABLE_CATALOG = encodeVersion(4, 14);
const SERVICE = "MetaDataService";

export async function serverVersion(catalog: RowCalls): Promise<ServerVersion> {
  const row = utf8(catalogKey({ tenantId: "", schemaName: "SYSTEM", tableName: "CATALOG" }));
  const request = GetVersion.encode({ version: encodeVersion(5, 1) });
  const { bits, catalogLevel } = Version.decode(await catalog.callEndpoint(row, SERVICE, "getVersion", request));
  return {
    major: bits.low >>> 24,
    minor: (bits.low >>> 16) & 0xff,
    catalogLevel: Number(catalogLevel),
    mapsNamespaces: (bits.high & 1) === 1,
    hasIndexWalCodec: (bits.low & 1) === 0,
  };
}

export function schemaRow(schemaName: string): EntryName {
  return { tenantId: "", schemaName, tableName: " " };
}

/** A `parent` is what `parentOf` gave. */
export class MetadataService {
  /** @param version as which we speak */
  constructor(
    private readonly catalog: RowCalls,
    private readonly childLinks: RowCalls,
    readonly version: number,
  ) {}

  /** A table or view as the endpoint wants it back, for a change to one of its views or indexes. */
  async parentOf(name: EntryName, { withAncestors = false } = {}): Promise<Uint8Array | undefined> {
    const request = GetTable.encode({
      tenantId: utf8(name.tenantId),
      schemaName: utf8(name.schemaName),
      tableName: utf8(name.tableName),
      knownAt: 0,
      asOf: Long.MAX_VALUE,
      version: withAncestors ? BEFORE_SPLITTABLE_CATALOG : this.version,
    });
    const { table } = await this.call("getTable", utf8(catalogKey(name)), request);
    return table.length > 0 ? table : undefined;
  }

  createTable(change: CatalogChange, parent?: Uint8Array, allocateId?: boolean): Promise<Answer> {
    return this.call("createTable", change.key, CreateTable.encode({ ...this.fieldsOf(change), allocateId, parent }));
  }

  async linkView(change: CatalogChange): Promise<Answer> {
    const request = CreateTable.encode({ mutations: this.fieldsOf(change).mutations });
    const service = "ChildLinkMetaDataService";
    return Answer.decode(await this.childLinks.callEndpoint(change.key, service, "createViewAddChildLink", request));
  }

  dropTable(change: CatalogChange, type: string): Promise<Answer> {
    return this.call("dropTable", change.key, DropTable.encode({ ...this.fieldsOf(change), type }));
  }

  /** It sets properties too. */
  addColumn(change: CatalogChange, parent: Uint8Array | undefined, addsColumns: boolean): Promise<Answer> {
    return this.call("addColumn", change.key, AlterTable.encode({ ...this.fieldsOf(change), parent, addsColumns }));
  }

  dropColumn(change: CatalogChange, parent: Uint8Array | undefined): Promise<Answer> {
    return this.call("dropColumn", change.key, AlterTable.encode({ ...this.fieldsOf(change), parent }));
  }

  updateIndexState(change: CatalogChange): Promise<Answer> {
    return this.call("updateIndexState", change.key, AlterTable.encode(this.fieldsOf(change)));
  }

  async hasSchema(schema: string): Promise<boolean> {
    const request = GetSchema.encode({ schema, asOf: Long.MAX_VALUE, version: this.version });
    const { code } = await this.call("getSchema", utf8(catalogKey(schemaRow(schema))), request);
    return code === CODE.schemaExists;
  }

  changeSchema(method: "createSchema" | "dropSchema", change: CatalogChange, schema: string): Promise<Answer> {
    return this.call(method, change.key, ChangeSchema.encode({ ...this.fieldsOf(change), schema }));
  }

  private fieldsOf(change: CatalogChange) {
    return { mutations: change.mutations().map(serializeMutation), version: this.version };
  }

  private async call(method: string, row: Uint8Array, request: Uint8Array): Promise<Answer> {
    return Answer.decode(await this.catalog.callEndpoint(row, SERVICE, method, request));
  }
}
