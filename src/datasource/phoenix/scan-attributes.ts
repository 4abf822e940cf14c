// What Phoenix's coprocessors must be told for a scan to see the rows that its driver would.

import { FOREVER, type TableDescriptor } from "../../cells/cells.js";
import { utf8 } from "../../common/bytes.js";
import { message } from "../../hbase/protobuf.js";
import { serializeMaintainers, viewConstantsAttribute } from "../../phoenix/indexes/maintainers.js";
import type { PhoenixIndex, PhoenixTable } from "../../phoenix/table.js";

type Attributes = Record<string, Uint8Array>;

const TRUE = Uint8Array.of(1);
const TtlExpression = message({ literal: [1, message({ seconds: [1, "int32"] })] });

export function hasTtl(table: PhoenixTable, { families }: TableDescriptor): boolean {
  const settings = [table.ttlSeconds, ...families.map(({ attributes }) => attributes.TTL)];
  return settings.some((seconds) => Number(seconds ?? FOREVER) < FOREVER);
}

/** From Phoenix 5.2 on, expired rows stay until a major compaction, and are hidden only on request. 5.1 ignores this. */
export function ttlAttributes(table: PhoenixTable): Attributes {
  const attributes: Attributes = { ...scanAttributes(table), _NonAggregateQuery: TRUE };
  if (table.ttlSeconds !== undefined)
    attributes._TTL = TtlExpression.encode({ literal: { seconds: table.ttlSeconds } });
  if (!table.strictTtl) attributes._IS_STRICT_TTL = Uint8Array.of(0);
  return attributes;
}

/** Has the server check each unverified row of `index` against the table, and correct or hide it. */
export function repairAttributes(table: PhoenixTable, index: PhoenixIndex): Attributes {
  const constants = viewConstantsAttribute(table, index);
  return {
    ...scanAttributes(index.table),
    _CheckVerifyColumn: TRUE,
    _PhysicalDataTableName: utf8(table.physicalName),
    IdxProtoMD: serializeMaintainers(table, [index]),
    ...(constants && { _ViewConstants: constants }),
  };
}

function scanAttributes({ emptyCell }: PhoenixTable): Attributes {
  return {
    _EmptyCFName: utf8(emptyCell.family),
    _EmptyCQName: emptyCell.qualifier,
    // Our scans go on by key when a region has split, so stale boundaries do them no harm.
    _SKIP_REGION_BOUNDARY_CHECK: TRUE,
  };
}
