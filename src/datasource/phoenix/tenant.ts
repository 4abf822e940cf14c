import { tryCoerceValue } from "../../columnar/coerce.js";
import { type DataType, isIntegral } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ConfigurationError } from "../../common/errors.js";
import { parseInstant } from "../../phoenix/sql/instants.js";
import { fullName, type PhoenixColumn, type PhoenixTable, type PhoenixType } from "../../phoenix/table.js";
import { encodeValue, tryEncodeValue } from "../../phoenix/types/encode.js";
import { dataTypeOf, fixedWidth, typeSql } from "../../phoenix/types/types.js";
import type { OpenTable } from "./open-table.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const BASE_64 = /^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}(==)?|[A-Za-z\d+/]{3}=?)?$/;

/** The tenant's id as a value of the first key column. It is undefined when the table's rows are open to all. */
export function tenantValue(table: PhoenixTable, tenantId: string | undefined): Value | undefined {
  if (!table.multiTenant || tenantId === undefined) return undefined;
  const column = table.columns[table.primaryKey[0]];
  const type = dataTypeOf(column.type);
  const value = tenantId.includes("\0") ? undefined : tryCoerceValue(parseId(tenantId, column.type, type), type);
  if (value === undefined || !tryEncodeValue(column, value)?.length) {
    throw new ConfigurationError(
      `${JSON.stringify(tenantId)} cannot be a tenant of ${fullName(table)}, whose tenant column ${column.name} is ` +
        `${typeSql(column.type)}.`,
      { table: fullName(table), column: column.name, option: "tenantId" },
    );
  }
  return value;
}

/** As Phoenix reads the text of each type. Text that is none of the type's values stays text. */
function parseId(text: string, { name, maxLength = 0 }: PhoenixType, type: DataType): unknown {
  if (isIntegral(type)) return /^[+-]?\d+$/.test(text) ? BigInt(text) : text;
  switch (type.kind) {
    case "string":
      return name === "CHAR" ? text.replace(/(?<! ) +$/, "") : text;
    case "boolean":
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : text;
    case "float":
      return NUMBER.test(text) ? Math.fround(Number(text)) : text;
    case "double":
      return NUMBER.test(text) ? Number(text) : text;
    case "date":
    case "timestamp":
      return parseInstant(text) ?? text;
    case "binary": {
      if (!BASE_64.test(text)) return text;
      const bytes = Buffer.from(text, "base64");
      return new Uint8Array(Buffer.concat([bytes], Math.max(bytes.length, name === "BINARY" ? maxLength : 0)));
    }
    default:
      return text;
  }
}

/** A table as one tenant reads and writes it. */
export interface TenantTable {
  readonly table: PhoenixTable;
  /** What the first key column holds in the tenant's rows. */
  readonly id: Value | undefined;
}

/**
 * Under DESC, Phoenix inverts the padding and the separator of a tenant's id, but not the id. Those bytes need not be
 * a value of the column's type. So the column, which a tenant never sees, becomes a binary one that holds them.
 */
export function tenantTable(table: PhoenixTable, tenantId: string | undefined): TenantTable {
  const id = tenantValue(table, tenantId);
  const [position] = table.primaryKey;
  const column = table.columns[position];
  if (id === undefined || !column.descending) return { table, id };
  const bytes = encodeValue({ ...column, descending: false }, id);
  const length = unpaddedLength(column, tenantId as string) ?? bytes.length;
  const width = fixedWidth(column.type);
  const type: PhoenixType = { name: width === undefined ? "VARBINARY" : "BINARY", array: false, maxLength: width };
  return {
    table: { ...table, columns: table.columns.with(position, { ...column, type }) },
    id: bytes.map((byte, i) => (i < length ? ~byte : byte)),
  };
}

function unpaddedLength({ type }: PhoenixColumn, tenantId: string): number | undefined {
  if (type.name === "BINARY") return Buffer.from(tenantId, "base64").length;
  return type.name === "CHAR" ? tenantId.length : undefined;
}

/** Another view or tenant of one HBase table puts other constants into a key. */
export function keyMappingOf({ table, options }: OpenTable): string {
  return JSON.stringify([table.schemaName, table.tableName, options.tenantId]);
}
