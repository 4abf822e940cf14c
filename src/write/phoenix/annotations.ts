// The attributes with which Phoenix's driver says what wrote a mutation. Servers copy them into the WAL, where
// replication and change capture read them.
import { utf8 } from "../../common/bytes.js";
import type { Attributes } from "../../hbase/client.js";
import type { CatalogRow } from "../../phoenix/catalog/entries.js";

const TABLE_TYPES: Readonly<Record<string, string>> = { u: "TABLE", v: "VIEW", s: "SYSTEM TABLE" };

/** @param header the catalog's row for the table or view that is saved to */
export function walAnnotations(header: CatalogRow): Attributes {
  const { tenantId, schemaName, tableName } = header.owner;
  const changedAt = header.number("LAST_DDL_TIMESTAMP", "BIGINT");
  const schemaId = header.flag("CHANGE_DETECTION_ENABLED") ? header.text("EXTERNAL_SCHEMA_ID") : undefined;
  return {
    // The view's owner, which is not set when a tenant writes to a shared table.
    ...(tenantId !== "" && { TENANT_ID: utf8(tenantId) }),
    SCHEMA_NAME: utf8(schemaName),
    LOGICAL_TABLE_NAME: utf8(tableName),
    TABLE_TYPE: utf8(TABLE_TYPES[header.text("TABLE_TYPE") ?? "u"]),
    ...(changedAt !== undefined && { TIMESTAMP: javaLong(changedAt) }),
    ...(schemaId !== undefined && { EXTERNAL_SCHEMA_ID: utf8(schemaId) }),
  };
}

function javaLong(value: number): Uint8Array {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigInt64(0, BigInt(value));
  return bytes;
}
