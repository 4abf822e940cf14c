import { CellTable, LAYOUT } from "../../cells/cell-table.js";
import { compareSlices } from "../../common/bytes.js";
import { parsing } from "../../common/malformed.js";
import type { StoredBytes } from "../../storage/read-ahead.js";
import { BlockDecoder } from "../format/block-decoder.js";
import type { HFile, WantedRows } from "../hfile.js";

const { ROW_SIZE, KEY_START, KEY_END } = LAYOUT;
const SIGN = 0x80000000 | 0;

export interface ScannedFile extends WantedRows {
  readonly hfile: HFile;
  /** The position of its family. */
  readonly family: number;
  /** Stands in for the sequence id of every cell, as in a bulk-loaded file. */
  readonly sequenceId?: number;
}

/** Steps through the rows of a file that lie in its ranges, a window of decoded rows at a time. */
export class FileScanner {
  readonly table = new CellTable();
  readonly family: number;
  /** -1 where the cells have their own. */
  readonly sequenceId: number;
  /** The current row in `table`. The merger moves it on, up to `windowEnd`. */
  row = 0;
  windowEnd = 0;
  /** The merger's place among the cells of the current row. */
  cell = 0;
  cellsEnd = 0;
  /** Of the block in `table`. */
  offset = 0;
  /** The bytes of keys and values decoded so far. */
  decodedBytes = 0;

  readonly #decoder: BlockDecoder;
  readonly #blocks: ReturnType<HFile["dataBlocks"]>;
  /** The blocks that have been read and not yet decoded, the next one last. */
  #fetched: StoredBytes[] = [];
  #range = 0;
  /** Rows from here on may have more cells in the next block. */
  #wholeRowsEnd = 0;
  #atLastBlock = false;

  /** Among equal cells, that of the lowest `rank` wins. Ranks also ascend by family. */
  constructor(
    readonly source: ScannedFile,
    readonly rank: number,
    now: number,
    memoryBytes: number,
  ) {
    this.family = source.family;
    this.sequenceId = source.sequenceId ?? -1;
    this.#decoder = new BlockDecoder(source.hfile.info, this.table, now);
    this.#blocks = source.hfile.dataBlocks(source, memoryBytes);
  }

  /** Moves to the next window, which has at least one row. Returns false at the end. It seldom has to wait. */
  advance(): boolean | Promise<boolean> {
    const { ranges, hfile } = this.source;
    const { table } = this;
    while (!this.#findWindow()) {
      if (this.#atLastBlock || this.#range === ranges.length) return false;
      parsing(hfile.file, this.offset, () => table.carryLastRow());
      this.row = this.#wholeRowsEnd = 0;
      const block = this.#fetched.pop();
      if (block === undefined) return this.#fetch();
      this.offset = block.offset;
      const content = hfile.unpack(block);
      const keysBefore = table.keysEnd;
      parsing(hfile.file, block.offset, () => this.#decoder.decode(content));
      this.decodedBytes += content.length + table.keysEnd - keysBefore;
      this.#wholeRowsEnd = Math.max(0, table.rowsEnd - ROW_SIZE);
    }
    return true;
  }

  async #fetch(): Promise<boolean> {
    const { done, value } = await this.#blocks.next();
    if (done) {
      this.#atLastBlock = true;
      this.#wholeRowsEnd = this.table.rowsEnd;
    } else this.#fetched = value.reverse();
    return this.advance();
  }

  /** Where the rows of its window end that sort before another scanner's current row, as its own current one does. */
  rowsBefore(other: FileScanner): number {
    let end = this.row + ROW_SIZE;
    while (end < this.windowEnd && compareRows(this, other, end) < 0) end += ROW_SIZE;
    return end;
  }

  #findWindow(): boolean {
    const { ranges } = this.source;
    for (; this.#range < ranges.length; this.#range++) {
      const { start, stop } = ranges[this.#range];
      this.row = this.#firstRowFrom(start);
      if (this.row === this.#wholeRowsEnd) return false;
      this.windowEnd = stop.length === 0 ? this.#wholeRowsEnd : this.#firstRowFrom(stop);
      if (this.row < this.windowEnd) return true;
    }
    return false;
  }

  /** The first whole row, from the current one on, that is not below `key`. */
  #firstRowFrom(key: Uint8Array): number {
    const { rows, keys } = this.table;
    let low = this.row / ROW_SIZE;
    for (let high = this.#wholeRowsEnd / ROW_SIZE; low < high; ) {
      const middle = (low + high) >> 1;
      const row = middle * ROW_SIZE;
      if (compareSlices(keys, rows[row + KEY_START], rows[row + KEY_END], key, 0, key.length) < 0) low = middle + 1;
      else high = middle;
    }
    return (low * ROW_SIZE) | 0;
  }
}

export function compareRows(a: FileScanner, b: FileScanner, aRow = a.row): number {
  const { rows: aRows, keyWords: aWords } = a.table;
  const { rows: bRows, keyWords: bWords } = b.table;
  const aStart = aRows[aRow + KEY_START];
  const bStart = bRows[b.row + KEY_START];
  const aLength = aRows[aRow + KEY_END] - aStart;
  const bLength = bRows[b.row + KEY_END] - bStart;
  const shared = Math.min(aLength, bLength);
  for (let i = 0; i < shared; i += 4) {
    const x = aWords.getInt32(aStart + i);
    const y = bWords.getInt32(bStart + i);
    if (x === y) continue;
    // The last word may reach past a key's end.
    if (i + (Math.clz32(x ^ y) >> 3) >= shared) break;
    return (x ^ SIGN) < (y ^ SIGN) ? -1 : 1;
  }
  return aLength - bLength;
}
