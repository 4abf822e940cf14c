// What an entry's header row says of its storage.

import { FOREVER } from "../../cells/cells.js";
import { UnsupportedError } from "../../common/errors.js";
import { emptyCellOf } from "../qualifiers.js";
import { conditionalTtl, transactionalTable } from "../refusals.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../table.js";
import { damaged, type Entry, LINK, linksOf } from "./entries.js";

const ONE_CELL_PER_COLUMN = 1;
const SINGLE_CELL = 2;
/** The catalog's TTL of a table whose TTL is in its HBase descriptor. */
const TTL_IN_DESCRIPTOR = "-1";

/** The entry as a table that stands alone. Throws for one that we would read or write wrongly. */
export function toTable(entry: Entry, kind: PhoenixTable["kind"], columns: readonly PhoenixColumn[]): PhoenixTable {
  const { header, tenantId, schemaName, tableName } = entry;
  refuseUnsupported(entry);
  const encodedBytes = header.number("ENCODING_SCHEME", "TINYINT") ?? 0;
  const scheme = header.number("IMMUTABLE_STORAGE_SCHEME", "TINYINT") ?? ONE_CELL_PER_COLUMN;
  if (encodedBytes < 0 || encodedBytes > 4) throw unknownFeature(entry, `the qualifier encoding ${encodedBytes}`);
  if (scheme !== ONE_CELL_PER_COLUMN && scheme !== SINGLE_CELL)
    throw unknownFeature(entry, `the storage scheme ${scheme}`);
  const primaryKey = [...columns.keys()].filter((position) => columns[position].cell === undefined);
  if (primaryKey.length === 0) throw damaged(entry, "it has no key column");
  const saltBuckets = header.number("SALT_BUCKETS") ?? 0;
  if (saltBuckets < 0 || saltBuckets > 256) throw damaged(entry, `it has ${saltBuckets} salt buckets`);

  const defaultFamily = header.text("DEFAULT_COLUMN_FAMILY") ?? "0";
  const ttlSeconds = ttlOf(entry);
  return {
    kind,
    schemaName,
    tableName,
    ...(tenantId !== "" && { tenantId }),
    physicalName: physicalNameOf(entry),
    columns,
    primaryKey,
    saltBuckets,
    rowKeyOrderOptimizable: header.flag("ROW_KEY_ORDER_OPTIMIZABLE") ?? false,
    multiTenant: header.flag("MULTI_TENANT") ?? false,
    immutableRows: header.flag("IMMUTABLE_ROWS") ?? false,
    storeNulls: header.flag("STORE_NULLS") ?? false,
    singleCell: scheme === SINGLE_CELL,
    encodedBytes,
    defaultFamily,
    emptyCell: emptyCellOf(columns, defaultFamily, encodedBytes),
    ...(ttlSeconds !== undefined && { ttlSeconds }),
    strictTtl: header.flag("IS_STRICT_TTL") ?? true,
    indexes: [],
  };
}

/** The HBase table of a table or a global index. */
export function physicalNameOf({ header, schemaName, tableName }: Entry): string {
  const storedName = header.text("PHYSICAL_TABLE_NAME") ?? tableName;
  const separator = header.flag("IS_NAMESPACE_MAPPED") ? ":" : ".";
  return schemaName === "" ? storedName : schemaName + separator + storedName;
}

export function unknownFeature(entry: Entry, feature: string): UnsupportedError {
  return new UnsupportedError(`${fullName(entry)} has ${feature}, which is not supported. Use Phoenix's JDBC driver.`);
}

function refuseUnsupported(entry: Entry): void {
  const { header } = entry;
  if (header.flag("TRANSACTIONAL") || header.number("TRANSACTION_PROVIDER", "TINYINT")) {
    throw transactionalTable(fullName(entry));
  }
  const [rewrite] = linksOf(entry, LINK.rewrittenInto);
  if (rewrite !== undefined) {
    throw new UnsupportedError(
      `${fullName(entry)} is being rewritten into ${rewrite.family}, with a new layout. ` +
        "Wait until SYSTEM.TRANSFORM shows that it is complete.",
    );
  }
  // Whether this older TTL of views hides rows depends on settings of Phoenix's client and servers.
  if (header.number("PHOENIX_TTL", "BIGINT")) throw unknownFeature(entry, "a PHOENIX_TTL");
}

function ttlOf(entry: Entry): number | undefined {
  const text = entry.header.text("TTL");
  if (text === undefined || text === TTL_IN_DESCRIPTOR || /^(none|forever)$/i.test(text)) return undefined;
  if (!/^\d+$/.test(text)) throw conditionalTtl(fullName(entry), text);
  return Number(text) === 0 || Number(text) === FOREVER ? undefined : Number(text);
}
