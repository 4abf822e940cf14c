// DIFF and FAST_DIFF, which is Phoenix's default. The loop is in assembly/differences.ts, where it runs twice as
// fast as in JavaScript. A thread has one instance: a block is copied in, and its cells out.
import { readFileSync } from "node:fs";
import { type CellTable, checkKeyBytes, LAYOUT } from "../../cells/cell-table.js";
import { Malformed } from "../../common/malformed.js";
import { CUT_SHORT, unknownType } from "./cell-parts.js";
import type { CellFormat } from "./file-info.js";
import type { TagReader } from "./tags.js";

const { CELL_SIZE, ROW_SIZE } = LAYOUT;

/** The numbers of the module's header, which the block follows. */
const [KEYS, ROWS, CELLS, SEQUENCE_IDS] = [3, 4, 5, 6];
const BLOCK = 64;
const SLACK = 512;
const PAGE = 1 << 16;
/** Its memory cannot shrink, so an instance that has grown past this is dropped. */
const KEPT_BYTES = 32 << 20;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  decodeFastDiff(start: number): number;
  decodeDiff(start: number): number;
}

/** The compiler has this only among the browser's types. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

let compiled: object | undefined;
let instance: Exports | undefined;
let current: { block: Buffer; tags: TagReader } | undefined;

const imports = {
  refuse(negativeSequenceId: number): never {
    throw new Malformed(negativeSequenceId ? "a cell has a negative sequence id" : CUT_SHORT);
  },
  refuseType(type: number): never {
    throw unknownType(type);
  },
  readTags(start: number, length: number, timestamp: number): number {
    const { block, tags } = current as NonNullable<typeof current>;
    return tags.read(block, start, length, timestamp) * 4 + tags.marks;
  },
};

/** Adds the cells of a block, from `start` on, to the table. */
export function decodeDifferences(
  block: Buffer,
  start: number,
  format: CellFormat,
  table: CellTable,
  tags: TagReader,
): void {
  compiled ??= new WebAssembly.Module(readFileSync(new URL("./differences.wasm", import.meta.url)));
  instance ??= new WebAssembly.Instance(compiled, { differences: imports }).exports;
  current = { block, tags };
  try {
    for (let room = Math.min(block.length, 1 << 20) + 1024; !tryDecode(instance, block, start, format, table, room); ) {
      checkKeyBytes(room);
      tags.startBlock();
      room *= 2;
    }
  } finally {
    current = undefined;
    if (instance.memory.buffer.byteLength > KEPT_BYTES) instance = undefined;
  }
}

/** `room` is for so many bytes of keys, and an eighth as many cells. Returns false if that is too little. */
function tryDecode(
  { memory, decodeFastDiff, decodeDiff }: Exports,
  block: Buffer,
  start: number,
  { encoding, hasTags, hasSequenceIds }: CellFormat,
  table: CellTable,
  room: number,
): boolean {
  const after = (address: number): number => (address + SLACK) & ~7;
  const mostCells = room >> 3;
  const keys = after(BLOCK + block.length);
  const rows = after(keys + room);
  const cells = rows + 4 * ROW_SIZE * mostCells;
  const sequenceIds = cells + 4 * CELL_SIZE * mostCells;
  const missing = sequenceIds + 8 * mostCells - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE));

  const { buffer } = memory;
  const header = new Uint32Array(buffer, 0, BLOCK / 4);
  const outputs = [keys, rows, cells, sequenceIds, keys + room, sequenceIds];
  header.set([block.length, Number(hasTags), Number(hasSequenceIds), ...outputs, table.keysEnd, table.cellsEnd]);
  new Uint8Array(buffer).set(block, BLOCK);
  if (!(encoding === "FAST_DIFF" ? decodeFastDiff : decodeDiff)(start)) return false;
  table.append(
    new Uint8Array(buffer, keys, header[KEYS] - keys),
    new Int32Array(buffer, rows, (header[ROWS] - rows) / 4),
    new Int32Array(buffer, cells, (header[CELLS] - cells) / 4),
    new Float64Array(buffer, sequenceIds, (header[SEQUENCE_IDS] - sequenceIds) / 8),
  );
  return true;
}
