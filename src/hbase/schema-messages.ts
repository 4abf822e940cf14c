// The messages that describe tables and regions, on the wire and in a snapshot's manifest.

import type { TableDescriptor } from "../cells/cells.js";
import { asBuffer, utf8 } from "../common/bytes.js";
import { type Decoded, type Input, message } from "./protobuf.js";

export const TableName = message({ namespace: [1, "bytes"], qualifier: [2, "bytes"] });

const BytesPair = message({ first: [1, "bytes"], second: [2, "bytes"] });
const StringPair = message({ name: [1, "string"], value: [2, "string"] });

const FamilySchema = message({
  name: [1, "bytes"],
  attributes: [2, BytesPair, "repeated"],
  configuration: [3, StringPair, "repeated"],
});

export const TableSchema = message({
  tableName: [1, TableName],
  attributes: [2, BytesPair, "repeated"],
  families: [3, FamilySchema, "repeated"],
  configuration: [4, StringPair, "repeated"],
});

export const RegionInfo = message({
  regionId: [1, "uint64"],
  tableName: [2, TableName],
  startKey: [3, "bytes"],
  endKey: [4, "bytes"],
  offline: [5, "bool"],
  split: [6, "bool"],
  replicaId: [7, "int32"],
});

export const ServerName = message({ host: [1, "string"], port: [2, "uint32"] });

const text = (bytes: Uint8Array): string => asBuffer(bytes).toString();

/** `TABLE` in the default namespace, else `NAMESPACE:TABLE`. */
function tableNameText(name: Decoded<typeof TableName> | null): string {
  return name === null ? "" : withoutDefaultNamespace(`${text(name.namespace)}:${text(name.qualifier)}`);
}

export function isTableName(table: string): boolean {
  return /^([\p{L}\p{N}_]+:)?[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(table);
}

export function withoutDefaultNamespace(table: string): string {
  return table.replace(/^(default)?:/, "");
}

export function toTableName(table: string): Input<typeof TableName> {
  const colon = table.indexOf(":");
  return { namespace: utf8(colon < 0 ? "default" : table.slice(0, colon)), qualifier: utf8(table.slice(colon + 1)) };
}

export function toDescriptor(schema: Decoded<typeof TableSchema>): TableDescriptor {
  return {
    name: tableNameText(schema.tableName),
    attributes: attributesOf(schema),
    families: schema.families.map((family) => ({ name: text(family.name), attributes: attributesOf(family) })),
  };
}

function attributesOf(schema: Omit<Decoded<typeof FamilySchema>, "name">): Record<string, string> {
  return Object.fromEntries([
    ...schema.configuration.map(({ name, value }) => [name, value]),
    ...schema.attributes.map(({ first, second }) => [text(first), text(second)]),
  ]);
}
