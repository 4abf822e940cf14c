// The assembler's short cut through a snapshot: one loop over a row's decoded cells, with no call for each.
import { compareBytes, compareSlices } from "../common/bytes.js";
import { type CellTable, LAYOUT } from "./cell-table.js";
import type { CellLayout, FamilyLayout, RowLayout } from "./row-layout.js";
import type { Slices } from "./values/slices.js";

const { CELL_SIZE, QUALIFIER_START, QUALIFIER_END, VALUE_START, VALUE_END, FIRST_CELL, PLAIN } = LAYOUT;
const SIGN = 0x80000000 | 0;
/** By a qualifier's length. */
const HEAD_MASKS = Int32Array.of(0, 0xff000000, 0xffff0000, 0xffffff00, -1);

/** Finds the columns of a family's cells. */
export class PlainRowMatcher {
  private readonly qualifiers: readonly Uint8Array[];
  /** Four numbers for each listed cell: its qualifier's head and length, its column or -1, and its weight. */
  private readonly listed: Int32Array;

  /** @param strict whether a cell that is not listed needs a closer look */
  private constructor(
    cells: readonly CellLayout[],
    private readonly strict: boolean,
  ) {
    this.qualifiers = cells.map(({ qualifier }) => qualifier);
    // A head is the first four bytes, as a number that sorts as they do.
    const headOf = (qualifier: Uint8Array): number => Buffer.concat([qualifier], 4).readInt32BE() ^ SIGN;
    this.listed = Int32Array.from(
      cells.flatMap(({ qualifier, value, incidental }) => [
        headOf(qualifier),
        qualifier.length,
        value?.column ?? -1,
        incidental ? 0 : 1,
      ]),
    );
  }

  /** Undefined where a cell may give anything but one column's value. */
  static of(layout: RowLayout, family: FamilyLayout): PlainRowMatcher | undefined {
    const cells = family.cells.toSorted((a, b) => compareBytes(a.qualifier, b.qualifier));
    const repeats = (cell: CellLayout, i: number) =>
      i > 0 && compareBytes(cell.qualifier, cells[i - 1].qualifier) === 0;
    if (layout.remaining !== undefined || cells.some((cell, i) => cell.slots || repeats(cell, i))) return undefined;
    return new PlainRowMatcher(cells, layout.refusedCells !== undefined);
  }

  /**
   * Puts a row's values into the slices, in which `keys` and `values` are the table's keys and its block. Returns
   * false if the row must be taken cell by cell after all. `starts` is told where in the table each value is.
   */
  match(table: CellTable, row: number, slices: Slices, keys: number, values: number, starts?: Int32Array): boolean {
    const { rows, cells } = table;
    const first = rows[row + FIRST_CELL];
    if (rows[row + PLAIN] === 0 || first < table.carriedEnd) return false;
    const { listed } = this;
    const { positions, end: base } = slices;
    const view = slices.views[keys];
    let weight = 0;
    let next = 0;
    for (let cell = first, last = table.rowCellsEnd(row); cell < last; cell += CELL_SIZE) {
      const start = cells[cell + QUALIFIER_START];
      const length = cells[cell + QUALIFIER_END] - start;
      const head = (view.getInt32(start) & HEAD_MASKS[Math.min(length, 4)]) ^ SIGN;
      let order = -1;
      for (; next < listed.length; next += 4) {
        const other = listed[next];
        if (head !== other) order = head < other ? -1 : 1;
        else order = length <= 4 ? length - listed[next + 1] : this.compare(table.keys, start, length, next);
        if (order <= 0) break;
      }
      // Not listed, or an older version of the cell before.
      if (order !== 0) {
        if (this.strict) return false;
        continue;
      }
      const at = base + listed[next + 2] * 3;
      if (at >= base) {
        positions[at] = cells[cell + VALUE_START];
        positions[at + 1] = cells[cell + VALUE_END];
        positions[at + 2] = values;
        if (starts !== undefined) starts[listed[next + 2]] = cell + VALUE_START;
      }
      weight |= listed[next + 3];
      next += 4;
    }
    return weight !== 0;
  }

  private compare(keys: Uint8Array, start: number, length: number, position: number): number {
    const qualifier = this.qualifiers[position >> 2];
    return compareSlices(keys, start, start + length, qualifier, 0, qualifier.length);
  }
}
