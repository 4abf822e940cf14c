// The fields that we use of HBase's RPC messages.
import type { FamilySelection } from "../cells/cells.js";
import { type Input, message } from "./protobuf.js";
import { ServerName, TableName, TableSchema } from "./schema-messages.js";

export const ConnectionHeader = message({
  user: [1, message({ effectiveUser: [1, "string"] })],
  service: [2, "string"],
  cellCodec: [3, "string"],
  version: [
    5,
    message({
      version: [1, "string"],
      url: [2, "string"],
      revision: [3, "string"],
      user: [4, "string"],
      date: [5, "string"],
      checksum: [6, "string"],
      major: [7, "uint32"],
      minor: [8, "uint32"],
    }),
  ],
});

const CellBlock = message({ length: [1, "uint32"] });

export const RequestHeader = message({
  callId: [1, "uint32"],
  method: [3, "string"],
  hasBody: [4, "bool"],
  cellBlock: [5, CellBlock],
  timeout: [7, "uint32"],
});

export const ResponseHeader = message({
  callId: [1, "uint32"],
  exception: [2, message({ className: [1, "string"], stackTrace: [2, "string"], doNotRetry: [5, "bool"] })],
  cellBlock: [3, CellBlock],
});

export const NamedBytes = message({ name: [1, "string"], value: [2, "bytes"] });
export const RegionSpecifier = message({ type: [1, "int32"], value: [2, "bytes"] });
const Column = message({ name: [1, "bytes"], qualifiers: [2, "bytes", "repeated"] });

export const Scan = message({
  columns: [1, Column, "repeated"],
  attributes: [2, NamedBytes, "repeated"],
  startRow: [3, "bytes"],
  stopRow: [4, "bytes"],
  filter: [5, NamedBytes],
  cacheBlocks: [8, "bool"],
  maxResultSize: [10, "uint64"],
  loadFamiliesOnDemand: [13, "bool"],
  reversed: [15, "bool"],
  includeStartRow: [21, "bool"],
  includeStopRow: [22, "bool"],
});

export const ScanRequest = message({
  region: [1, RegionSpecifier],
  scan: [2, Scan],
  scannerId: [3, "uint64"],
  numberOfRows: [4, "uint32"],
  closeScanner: [5, "bool"],
  nextCallSeq: [6, "uint64"],
  handlesPartials: [7, "bool"],
  handlesHeartbeats: [8, "bool"],
  limitOfRows: [11, "uint32"],
});

export const ScanResponse = message({
  cellsPerResult: [1, "uint32", "repeated"],
  scannerId: [2, "uint64"],
  moreResults: [3, "bool"],
  partialFlags: [7, "bool", "repeated"],
  moreResultsInRegion: [8, "bool"],
  heartbeat: [9, "bool"],
});

const Get = message({
  row: [1, "bytes"],
  columns: [2, Column, "repeated"],
  filter: [4, NamedBytes],
  cacheBlocks: [7, "bool"],
});

const Mutation = message({
  row: [1, "bytes"],
  type: [2, "int32"],
  attributes: [5, NamedBytes, "repeated"],
  cellCount: [8, "int32"],
});

export const Action = message({ index: [1, "uint32"], mutation: [2, Mutation], get: [3, Get] });

export const MultiRequest = message({
  regions: [1, message({ region: [1, RegionSpecifier], actions: [3, Action, "repeated"] }), "repeated"],
});

const Outcome = message({
  index: [1, "uint32"],
  result: [2, message({ cellCount: [2, "int32"] })],
  exception: [3, NamedBytes],
});

export const MultiResponse = message({
  regions: [1, message({ outcomes: [1, Outcome, "repeated"], exception: [2, NamedBytes] }), "repeated"],
});

export const DescriptorsRequest = message({ tables: [1, TableName, "repeated"], includeSystemTables: [3, "bool"] });
export const DescriptorsResponse = message({ schemas: [1, TableSchema, "repeated"] });

/** The znodes of meta and of the master, and the answer to GetActiveMaster, all begin so. */
export const ServerHolder = message({ server: [1, ServerName] });
export const TableState = message({ state: [1, "int32"] });

export const MetaLocations = message({
  locations: [1, message({ region: [1, message({ replicaId: [7, "int32"] })], server: [2, ServerName] }), "repeated"],
});

/** What a scan or a mutation carries for the server's coprocessors. */
export type Attributes = Readonly<Record<string, Uint8Array>>;

export function toNamedBytes(attributes: Attributes = {}): Input<typeof NamedBytes>[] {
  return Object.entries(attributes).map(([name, value]) => ({ name, value }));
}

export function toRegionSpecifier(regionName: Uint8Array): Input<typeof RegionSpecifier> {
  return { type: 1, value: regionName };
}

/** HBase reads a family with no qualifiers as the whole family, so one of which nothing is wanted is left out. */
export function toColumns(families: readonly FamilySelection[]): Input<typeof Column>[] {
  return families.filter(({ qualifiers }) => qualifiers?.length !== 0);
}
