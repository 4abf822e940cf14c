// Whether a request is read from the table, from an index, or by an index's keys, and in which order.
import { isPoint } from "../../cells/key-range.js";
import { columnsOf, type Predicate } from "../../columnar/predicate.js";
import { conditionOf } from "../../phoenix/pushdown/condition.js";
import { coveringIndexes, type IndexChoice, keyingIndexes } from "../../phoenix/pushdown/index-choice.js";
import { type KeyBox, keyBoxes, primaryKeyTests } from "../../phoenix/pushdown/key-boxes.js";
import { type KeyOrder, planOrder } from "../../phoenix/pushdown/key-order.js";
import { type KeyPlan, mayNameWholeKey, planKeys } from "../../phoenix/pushdown/key-plan.js";
import { orderedParts } from "../../phoenix/pushdown/part-order.js";
import { sortsByBytes } from "../../phoenix/pushdown/value-set.js";
import type { PhoenixTable } from "../../phoenix/table.js";
import { fixedWidth } from "../../phoenix/types/types.js";
import { MOST_PAGE_ROWS } from "../cells/in-order.js";
import type { ScanRequest } from "../source.js";
import type { PreparedTable } from "./prepare-table.js";

interface Ranges {
  readonly keys: KeyPlan;
  /** The table's columns that the key holds, and those of them that narrow the ranges. */
  readonly keyColumns: readonly (number | undefined)[];
  readonly bound: readonly number[];
  /** Set if it gives the first rows of the request's order without the rest. */
  readonly order?: KeyOrder;
}

export type Route =
  | (Ranges & { readonly kind: "table" })
  /** The index has every column. A `walk` follows one that has not, and fetches each row from the table as it goes. */
  | (Ranges & { readonly kind: "covering" | "walk"; readonly choice: IndexChoice })
  /** The index names some rows of the table's own ranges. */
  | (Ranges & { readonly kind: "keying"; readonly choice: IndexChoice; readonly extensible: boolean });

/** The table's own route, and the best one if the table has no TTL. The filters include the implied ones. */
export async function routesOf(
  opened: PreparedTable,
  request: ScanRequest,
  filters: readonly Predicate[],
): Promise<{ own: Route; best: Route }> {
  const { table, options, system, store, implied } = opened;
  const condition = conditionOf({ kind: "and", children: filters });
  const boxes = keyBoxes(primaryKeyTests(table), condition);
  // The key columns that a view adds, after a part of fixed width, matter only to a whole key and to an index.
  const last = table.columns[table.primaryKey[table.primaryKey.length - 1]];
  const isExtensible = async (): Promise<boolean> => fixedWidth(last.type) !== undefined && opened.mayBeExtended();
  const extended = mayNameWholeKey(table, boxes) ? await isExtensible() : undefined;
  const keys = planKeys(table, boxes, extended ?? false);
  const own: Route = {
    kind: "table",
    keys,
    keyColumns: table.primaryKey,
    bound: table.primaryKey.slice(0, keys.boundParts),
    order: orderOf(table, table, table.primaryKey, boxes, request),
  };
  const mayUseIndex = store.live && system !== undefined && options.useIndexes && table.indexes.length > 0;
  const bindsAll = columnsOf(filters).every((column) => own.bound.includes(column));
  const isUnbeaten = keys.ranges.every(isPoint) || (bindsAll && (request.order === undefined || rank(own) === 2));
  if (!mayUseIndex || isUnbeaten) return { own, best: own };

  const extensible = extended ?? (await isExtensible());
  const given = columnsOf(implied);
  const gain = ({ bound }: Ranges): number => bound.filter((column) => !given.includes(column)).length;
  // An order only breaks a tie: on the wider ranges, the first rows that pass may lie at the far end.
  const bestOf = (routes: Route[]): Route => routes.sort((a, b) => gain(b) - gain(a) || rank(b) - rank(a))[0];
  const through = (kind: "covering" | "walk", choice: IndexChoice): Route => {
    const order = orderOf(table, choice.index.table, choice.keyColumns, choice.boxes, request);
    return { kind, choice, keys: choice.keys, keyColumns: choice.keyColumns, bound: choice.bound, order };
  };
  const needed = [...new Set([...request.columns, ...columnsOf(filters)])];
  const covering = coveringIndexes(table, needed, condition, extensible).map((one) => through("covering", one));
  const keying = keyingIndexes(table, condition, extensible);
  const hasWholeKeys = !extensible && table.primaryKey.every((column) => sortsByBytes(table.columns[column]));
  const walks = keying
    .filter((choice) => hasWholeKeys && canWalk(choice, filters, request))
    .map((choice) => through("walk", choice))
    .filter((route) => rank(route) === 2);
  const best = bestOf([own, ...covering, ...walks]);
  if (gain(best) > gain(own)) return { own, best };
  const [choice] = keying.sort((a, b) => gain(b) - gain(a));
  const isNarrower = choice !== undefined && gain(choice) > gain(own);
  return { own, best: isNarrower ? { ...own, kind: "keying", choice, extensible } : best };
}

/** 2 if it follows the whole order, 1 if its first keys, else 0. */
function rank({ order }: Ranges): number {
  return order === undefined ? 0 : 1 + Number(order.presorted === order.keys.length);
}

/** Few rows must be fetched in vain, so the index does all the filtering. Its whole key tells a stale row from the current. */
function canWalk({ index, keyColumns }: IndexChoice, filters: readonly Predicate[], { limit }: ScanRequest): boolean {
  const parts = index.viewIndexId === undefined ? keyColumns : keyColumns.slice(1);
  const isPage = limit !== undefined && limit <= MOST_PAGE_ROWS;
  const filtersAll = columnsOf(filters).every((column) => parts.includes(column));
  return index.type !== "local" && isPage && filtersAll && !parts.includes(undefined);
}

function orderOf(
  table: PhoenixTable,
  stored: PhoenixTable,
  keyColumns: Ranges["keyColumns"],
  boxes: readonly KeyBox[],
  { order, limit }: ScanRequest,
): KeyOrder | undefined {
  if (order === undefined || limit === undefined) return undefined;
  return planOrder(orderedParts(table, stored, keyColumns), stored.saltBuckets, boxes, order, limit);
}
