// ON DUPLICATE KEY: the server decides, under the row's lock, whether to insert the row that we send.
import { bytesEqual } from "../../common/bytes.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { refuseDisplacement } from "../../datasource/phoenix/date-settings.js";
import type { AtomicWrite } from "../../hbase/atomic-write.js";
import {
  compileAssignments,
  emptyCellAssignment,
  IGNORE_DUPLICATE,
  MOST_REPEATS,
  serializeUpdate,
  updateAttribute,
} from "../../phoenix/compiler/on-duplicate-key.js";
import { maintainedIndexes } from "../../phoenix/indexes/layout.js";
import { columnName } from "../../phoenix/names.js";
import { dateSettings } from "../../phoenix/sql/connection-dates.js";
import type { Bindings } from "../../phoenix/sql/constants.js";
import type { OnDuplicateKey } from "../../phoenix/sql/syntax.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../../phoenix/table.js";
import { storesNull, whyNotNull } from "./row-writer.js";
import type { LiveTable } from "./target.js";
import type { Upsert } from "./upsert.js";

export interface Clause {
  readonly onDuplicateKey: OnDuplicateKey;
  readonly bindings?: Bindings;
  /** Whether a row that the server leaves as it was is left out of the count. Phoenix 5.1 does not tell. */
  readonly countsChanges?: boolean;
}

/** Plain data. */
export interface Atomic {
  /** Left out for IGNORE. */
  readonly update?: Uint8Array;
  /** Phoenix 5.1 would acknowledge such a Put, and drop it. */
  readonly asIncrement: boolean;
  readonly countsChanges?: boolean;
}

/** The INTEGER 0. */
const UNCHANGED = Uint8Array.of(0x80, 0, 0, 0);

export async function planAtomic(opened: LiveTable, upsert: Upsert, clause: Clause): Promise<Atomic> {
  const { table, system } = opened;
  if (table.immutableRows) throw refusal(table, "its rows are immutable");
  if (table.columns.some(({ rowTimestamp }) => rowTimestamp)) {
    throw refusal(table, "the server would replace the timestamps of a ROW_TIMESTAMP table");
  }
  // The catalog gains this column only once the servers run 5.2, which still take an Increment.
  const catalog = await system.readTable("SYSTEM.CATALOG", undefined);
  const asIncrement = !catalog.columns.some(({ name }) => name === "INDEX_WHERE");
  if (asIncrement) checkIncrement(table);
  const { onDuplicateKey, countsChanges } = clause;
  const update =
    onDuplicateKey === "ignore" ? undefined : planUpdate(opened, upsert, onDuplicateKey, clause.bindings, asIncrement);
  return { update, asIncrement, countsChanges };
}

export function checkIncrement(table: PhoenixTable): void {
  const index = maintainedIndexes(table).find(({ type }) => type !== "local");
  if (index) throw refusal(table, `Phoenix 5.1 cannot then keep the global index ${fullName(index.table)}`);
}

function refusal(table: PhoenixTable, reason: string): UnsupportedError {
  return new UnsupportedError(
    `ON DUPLICATE KEY is not supported for ${fullName(table)}, because ${reason}. Join the rows with the stored ones, and save the result.`,
    { table: fullName(table), option: "onDuplicateKey" },
  );
}

function planUpdate(
  { table, options }: LiveTable,
  { positions, constants }: Upsert,
  given: Exclude<OnDuplicateKey, "ignore">,
  bindings: Bindings | undefined,
  asIncrement: boolean,
): Uint8Array {
  const defaults = { dates: dateSettings(options.conf), now: new Date() };
  const { assignments, readsKey } = compileAssignments(table, given, { ...defaults, ...bindings });
  const updated = assignments.map(({ column }) => table.columns.indexOf(column));
  refuseDisplacement(table, updated, options.conf);
  for (const [i, { column, nullable }] of assignments.entries()) {
    const name = columnName(table, column);
    if (constants.has(updated[i])) {
      throw new AnalysisError(`The view ${fullName(table)} fixes ${name}, so it cannot be updated.`, { column: name });
    }
    const hidesDefault = isPadded(column) && column.defaultValue !== undefined;
    const reason = hidesDefault ? "Phoenix would pad a null there" : whyNotNull(table, column);
    if (!nullable || reason === undefined) continue;
    throw new UnsupportedError(
      `The update of ${name} may be null, and ${reason}. Give it a value with CASE or COALESCE.`,
      { column: name },
    );
  }
  const familyOf = (position: number) => table.columns[position].cell?.family ?? [];
  const sent = new Set([table.emptyCell.family, ...[...positions, ...constants.keys()].flatMap(familyOf)]);
  // Phoenix 5.1 takes a row for absent if the cells that the update reads are. 5.2 needs a cell to find the key in, and
  // writes the cells that we sent, over those of the row, in any family in which the update puts none.
  const isPlain = !asIncrement && !readsKey && new Set([...sent, ...updated.flatMap(familyOf)]).size === 1;
  const marked = isPlain ? [] : asIncrement ? [table.emptyCell.family] : [...sent];
  return serializeUpdate(
    table,
    [...marked.map((family) => emptyCellAssignment(table, family)), ...assignments],
    (column) => storesNull(table, column) && (column.defaultValue !== undefined || !isPadded(column)),
  );
}

function isPadded({ type }: PhoenixColumn): boolean {
  return !type.array && (type.name === "CHAR" || type.name === "BINARY");
}

/** A server reads each key once for a request, so rows of one key travel as one, or in separate requests. */
export function atomicWrite({ update, asIncrement, countsChanges }: Atomic): AtomicWrite {
  const once = { _ATOMIC_OP_ATTRIB: update ? updateAttribute(update, 1) : IGNORE_DUPLICATE };
  return {
    asIncrement,
    isIdempotent: update === undefined,
    // Between repeats, Phoenix 5.1 forgets the cells that the update does not set.
    mostMerged: update && asIncrement ? 1 : MOST_REPEATS,
    attributes: (rows) => (update && rows > 1 ? { _ATOMIC_OP_ATTRIB: updateAttribute(update, rows) } : once),
    count(rows, answer) {
      if (!countsChanges) return rows;
      return answer && bytesEqual(answer, UNCHANGED) ? 0 : update ? rows : 1;
    },
  };
}
