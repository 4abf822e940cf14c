import { tryCoerceValue } from "../../columnar/coerce.js";
import { isIntegral } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ConfigurationError } from "../../common/errors.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { tryEncodeValue } from "../../phoenix/types/encode.js";
import { dataTypeOf, typeSql } from "../../phoenix/types/types.js";

/** What the first key column holds in a tenant's rows. It is undefined when the table's rows are open to all. */
export function tenantValue(table: PhoenixTable, tenantId: string | undefined): Value | undefined {
  if (!table.multiTenant || tenantId === undefined) return undefined;
  const column = table.columns[table.primaryKey[0]];
  const type = dataTypeOf(column.type);
  let given: unknown = tenantId;
  if (isIntegral(type) && /^[+-]?\d+$/.test(tenantId)) given = BigInt(tenantId);
  else if (column.type.name === "CHAR") given = tenantId.replace(/(?<! ) +$/, "");
  const value = tenantId.includes("\0") ? undefined : tryCoerceValue(given, type);
  if (value === undefined || !tryEncodeValue(column, value)?.length) {
    throw new ConfigurationError(
      `${JSON.stringify(tenantId)} cannot be a tenant of ${fullName(table)}, whose tenant column ${column.name} is ` +
        `${typeSql(column.type)}.`,
    );
  }
  return value;
}
