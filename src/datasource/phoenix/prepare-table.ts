// What planning a scan needs to know of a table, whatever the columns and the values of a query.
import type { TableDescriptor } from "../../cells/cells.js";
import { prefixRange } from "../../cells/key-range.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { concatBytes, utf8 } from "../../common/bytes.js";
import { ConfigurationError } from "../../common/errors.js";
import { hbaseClient } from "../../hbase/client.js";
import { indexedColumns } from "../../phoenix/pushdown/index-choice.js";
import { viewFilters } from "../../phoenix/sql/view.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import type { CellStore } from "../cells/store.js";
import type { OpenTable } from "./open-table.js";
import type { SystemTables } from "./system-tables.js";
import { type TenantTable, tenantTable } from "./tenant.js";

/** Its `table` is as the tenant's rows have it. What a server must tell is asked for only when a scan needs it. */
export interface PreparedTable extends OpenTable {
  readonly store: CellStore;
  /** The tenant's and the view's, which every row must pass. */
  readonly implied: readonly Predicate[];
  /** HBase shows it only to those who may alter the table. Anyone else has to assume that the table has a TTL. */
  descriptor(): Promise<TableDescriptor | undefined>;
  /** Whether a view may have added key columns. */
  mayBeExtended(): Promise<boolean>;
}

export function prepareTable(stored: OpenTable, store: CellStore): PreparedTable {
  const tenant = tenantTable(stored.table, stored.options.tenantId);
  // An index is described by the columns' declared types.
  const opened = tenant.table === stored.table ? stored : { ...stored, table: { ...tenant.table, indexes: [] } };
  const { table, system } = opened;
  const describe = () => descriptorOf(opened, store);
  const descriptorStamp = async () => (system ? hbaseClient(system.address).descriptorStamp(table.physicalName) : "");
  return {
    ...opened,
    store,
    implied: [...tenantFilters(tenant), ...viewFilters(table)],
    descriptor: system && store.live ? system.facts.learn(descriptorStamp, describe) : describe,
    mayBeExtended:
      system && table.kind === "table"
        ? system.facts.learn(
            async () => String(await mayHaveViews(table, system)),
            (stamp) => stamp === "true",
          )
        : async () => true,
  };
}

/** The columns of the row key, and of each index that may be read, but for those that the tenant or the view fixes. */
export function keyColumnsOf({ table, store, options, implied }: PreparedTable): number[][] {
  const fixed = columnsOf(implied.filter((filter) => filter.kind === "compare" && filter.op === "="));
  const keys = [table.primaryKey, ...(store.live && options.useIndexes ? indexedColumns(table) : [])];
  return keys.map((key) => key.filter((column) => !fixed.includes(column)));
}

async function descriptorOf({ options }: OpenTable, store: CellStore): Promise<TableDescriptor | undefined> {
  try {
    return await store.descriptor();
  } catch (error) {
    if (error instanceof ConfigurationError && !options.wideRow) return undefined;
    throw error;
  }
}

function tenantFilters({ table, id: value }: TenantTable): Predicate[] {
  return value === undefined ? [] : [{ kind: "compare", column: table.primaryKey[0], op: "=", value }];
}

async function mayHaveViews(table: PhoenixTable, system: SystemTables): Promise<boolean> {
  const links = prefixRange(concatBytes([0], utf8(table.schemaName), [0], utf8(table.tableName), [0]));
  let hasView = false;
  const sink = { startRow: () => (hasView = true), cell() {}, endRow() {} };
  const known = await system.tryScan(
    "CHILD_LINK",
    { ranges: [links], families: [{ name: utf8("0") }], limit: 1 },
    sink,
  );
  return hasView || !known;
}
