// What is wrong with the rows of a batch. A row that proves to be another view's is dropped without an error.
import { compileSelection } from "../columnar/filter.js";
import { selectRows } from "../columnar/select.js";
import type { Batch } from "../columnar/vector.js";
import { printableBytes } from "../common/bytes.js";
import { CorruptDataError } from "../common/errors.js";
import { KEY_LANE } from "./kernel/codes.js";
import type { Kernel } from "./kernel/kernel.js";
import { slicesOf } from "./lanes.js";
import type { RowLayout, ValueLayout } from "./row-layout.js";

export class RowFaults {
  /** By row, its first error. */
  readonly #errors = new Map<number, Error>();

  constructor(
    private readonly layout: RowLayout,
    private readonly kernel: Kernel,
  ) {}

  /** Throws, unless the row may prove to be another view's. */
  add(row: number, cause: unknown, value?: ValueLayout): void {
    if (!(cause instanceof CorruptDataError)) throw cause;
    if (this.#errors.has(row)) return;
    const { table, advice, ownRows = [] } = this.layout;
    const [start, length] = slicesOf(this.kernel, KEY_LANE).subarray(2 * row);
    const key = printableBytes(this.kernel.bytes.subarray(start, start + length));
    const type = value?.type === undefined ? "" : ` (${value.type})`;
    const place = `Row ${key} of ${table}${value === undefined ? "" : `, column ${value.name}${type}`}`;
    const message = `${place}: ${cause.message}.${advice === undefined ? "" : ` ${advice}`}`;
    const error = new CorruptDataError(message, { table, column: value?.name });
    if (ownRows.length === 0) throw error;
    this.#errors.set(row, error);
  }

  /** The rows with a fault, which are all foreign, or else it throws. */
  foreignRows(batch: Batch): number[] {
    const rows = [...this.#errors.keys()];
    if (rows.length === 0) return rows;
    const own = compileSelection(this.layout.ownRows ?? [], this.layout.types)(selectRows(batch, rows));
    if (own.length > 0) throw this.#errors.get(rows[own[0]]);
    return rows;
  }
}
