// AssemblyScript, which the build compiles to WebAssembly. ../difference-decoder.ts lays out its memory and runs it.
// DIFF and FAST_DIFF differ in their flags and timestamps, and in where the family is: DIFF has it before the cells,
// FAST_DIFF in the first key. Loads and copies run a few bytes past their ends, into room that the caller leaves.

/** Both throw. */
declare function refuseType(type: u32): void;
declare function refuse(negativeSequenceId: bool): void;
/** Returns the position after the tags, times four, plus their marks. */
declare function readTags(start: u32, length: u32, timestamp: f64): u32;

const DIFF_SAME_KEY_LENGTH: u32 = 0x01;
const DIFF_SAME_VALUE_LENGTH: u32 = 0x02;
const DIFF_SAME_TYPE: u32 = 0x04;
const DIFF_TIME_IS_DIFFERENCE: u32 = 0x08;
const DIFF_TIME_IS_NEGATIVE: u32 = 0x80;

const FAST_SHARED_TIME_BYTES: u32 = 0x07;
const FAST_SAME_KEY_LENGTH: u32 = 0x08;
const FAST_SAME_VALUE_LENGTH: u32 = 0x10;
const FAST_SAME_TYPE: u32 = 0x20;
const FAST_SAME_VALUE: u32 = 0x40;

const PUT: u32 = 4;
const UNIFORM: u32 = 3;
/** A key's row length, family length, timestamp and type. */
const KEY_OVERHEAD: i32 = 12;
/** What a key may hold that is not stored with it. */
const MAX_FAMILY_AND_TIME: i32 = 256 + 9;
/** The first byte of a vint above 127 is this, less the number of bytes that follow. */
const SEQUENCE_ID_BASE: u32 = 0x90;

/** The records of a CellTable, in the order of its LAYOUT. */
@unmanaged
class Cell {
  qualifierStart: u32;
  qualifierEnd: u32;
  valueStart: u32;
  valueEnd: u32;
  timeHigh: u32;
  timeLow: u32;
  type: u32;
  marks: u32;
}

@unmanaged
class Row {
  keyStart: u32;
  keyEnd: u32;
  firstCell: u32;
  plain: u32;
}

/** At address 0. The block follows it, so that its positions need no variable. */
@unmanaged
class Header {
  blockSize: u32;
  hasTags: u32;
  hasSequenceIds: u32;
  /** The address of each output, which the decoder moves to its end. */
  keys: u32;
  rows: u32;
  cells: u32;
  sequenceIds: u32;
  keysLimit: u32;
  cellsLimit: u32;
  /** Where the keys and the cells will begin in the CellTable. */
  keysBase: u32;
  cellsBase: u32;
  /** The position after a long length. */
  next: u32;
}

const BLOCK: usize = 64;

/** Each returns false if an output ran out of room. */
export function decodeFastDiff(start: u32): bool {
  return decode<i32>(start);
}

export function decodeDiff(start: u32): bool {
  return decode<u32>(start);
}

/** The type only selects the encoding, while compiling: a signed one for FAST_DIFF. */
function decode<Encoding>(start: u32): bool {
  const header = changetype<Header>(0);
  const end = header.blockSize;
  const keysOrigin = header.keys - header.keysBase;
  let at = start;
  let familyLength: i32 = 0;
  if (!isSigned<Encoding>()) {
    familyLength = byteAt(at);
    at += 1 + familyLength;
  }
  if (at > end) cutShort();

  const firstRow = header.rows;
  let keys = header.keys;
  let cells = header.cells;
  let sequenceIds = header.sequenceIds;
  let keyLength: i32 = 0;
  let rowStart = keys;
  let rowLength: i32 = -1;
  let qualifierStart = keys;
  let valueStart: u32 = 0;
  let valueLength: u32 = 0;
  let time: u64 = 0;
  let type: u32 = 0;
  while (at < end) {
    const flags = byteAt(at++);
    if ((flags & (isSigned<Encoding>() ? FAST_SAME_KEY_LENGTH : DIFF_SAME_KEY_LENGTH)) === 0) {
      keyLength = byteAt(at++);
      if (keyLength >= 0x80) {
        keyLength = longLength(at - 1);
        at = header.next;
      }
    }
    if ((flags & (isSigned<Encoding>() ? FAST_SAME_VALUE_LENGTH : DIFF_SAME_VALUE_LENGTH)) === 0) {
      valueLength = byteAt(at++);
      if (valueLength >= 0x80) {
        valueLength = longLength(at - 1);
        at = header.next;
      }
    }
    let shared: i32 = byteAt(at++);
    if (shared >= 0x80) {
      shared = longLength(at - 1);
      at = header.next;
    }
    if (keys + keyLength > header.keysLimit || cells === header.cellsLimit) {
      // A key is made of the one before it and of the block, which bounds what a false length can allocate.
      if (keyLength > i32(keys - header.keys + end) + MAX_FAMILY_AND_TIME) cutShort();
      return false;
    }

    let sharedQualifier = shared - 3 - rowLength - familyLength;
    if (rowLength < 0 || sharedQualifier < 0) {
      const first = rowLength < 0;
      const sharedRow = shared < 2 ? 0 : shared - 2;
      if (first ? shared > 0 : sharedRow > rowLength) cutShort();
      if (shared === 0) rowLength = byteAt(at++) << 8;
      if (shared < 2) rowLength = (rowLength & 0xff00) | byteAt(at++);
      if (rowLength > keyLength || at + rowLength - sharedRow > end) cutShort();
      copy(rowStart, keys, sharedRow);
      copy(BLOCK + at, keys + sharedRow, rowLength - sharedRow);
      at += rowLength - sharedRow;
      rowStart = keys;
      keys += rowLength;
      const row = changetype<Row>(header.rows);
      header.rows += offsetof<Row>();
      row.keyStart = rowStart - keysOrigin;
      row.keyEnd = keys - keysOrigin;
      row.firstCell = header.cellsBase + ((cells - header.cells) >> 2);
      row.plain = 1;
      if (isSigned<Encoding>() && first) {
        familyLength = byteAt(at);
        at += 1 + familyLength;
      }
      sharedQualifier = 0;
    } else if (sharedQualifier > i32(keys - qualifierStart)) cutShort();

    const rest = keyLength - KEY_OVERHEAD - rowLength - familyLength - sharedQualifier;
    if (rest < 0 || at + rest > end) cutShort();
    copy(qualifierStart, keys, sharedQualifier);
    copy(BLOCK + at, keys + sharedQualifier, rest);
    at += rest;
    qualifierStart = keys;
    keys += sharedQualifier + rest;

    if (isSigned<Encoding>()) {
      const sharedBytes = flags & FAST_SHARED_TIME_BYTES;
      const shift = u64(8 * sharedBytes);
      time = (time & ~(u64.MAX_VALUE >> shift)) | (bswap<u64>(load<u64>(at, BLOCK)) >> shift);
      at += 8 - sharedBytes;
    } else {
      // Little-endian, in as few bytes as it needs.
      const size = 1 + ((flags >> 4) & 7);
      const stored = load<u64>(at, BLOCK) & (u64.MAX_VALUE >> u64(64 - 8 * size));
      const signed = flags & DIFF_TIME_IS_NEGATIVE ? 0 - stored : stored;
      time = flags & DIFF_TIME_IS_DIFFERENCE ? time - signed : signed;
      at += size;
    }
    if ((flags & (isSigned<Encoding>() ? FAST_SAME_TYPE : DIFF_SAME_TYPE)) === 0) type = byteAt(at++);
    if (!isSigned<Encoding>() || (flags & FAST_SAME_VALUE) === 0) {
      valueStart = at;
      at += valueLength;
    }
    if (at > end || valueStart + valueLength > end) cutShort();

    const cell = changetype<Cell>(cells);
    cells += offsetof<Cell>();
    cell.qualifierStart = qualifierStart - keysOrigin;
    cell.qualifierEnd = keys - keysOrigin;
    cell.valueStart = valueStart;
    cell.valueEnd = valueStart + valueLength;
    cell.timeHigh = u32(time >> 32);
    cell.timeLow = u32(time);
    cell.type = type;
    cell.marks = 0;
    if (type === PUT && (header.hasTags === 0 || byteAt(at) === 0)) at += header.hasTags;
    else at = mark(cell, at, time);

    let sequenceId: i64 = header.hasSequenceIds ? byteAt(at++) : 0;
    if (sequenceId >= 0x80) {
      const size = SEQUENCE_ID_BASE - u32(sequenceId);
      if (size - 1 >= 8) refuse(true);
      sequenceId = bswap<u64>(load<u64>(at, BLOCK)) >> u64(64 - 8 * size);
      at += size;
    }
    store<f64>(sequenceIds, f64(sequenceId));
    sequenceIds += 8;
  }
  if (at > end) cutShort();
  markUniformRows(firstRow, header.cells - 4 * header.cellsBase, keysOrigin);
  header.keys = keys;
  header.cells = cells;
  header.sequenceIds = sequenceIds;
  return true;
}

/** The last row is left alone, since it may go on in the next block. */
function markUniformRows(first: u32, cellsOrigin: u32, keysOrigin: u32): void {
  const size = u32(offsetof<Row>());
  for (let at = first + size; at + size < changetype<Header>(0).rows; at += size) {
    const before = changetype<Row>(at - size);
    const row = changetype<Row>(at);
    const distance = 4 * (row.firstCell - before.firstCell);
    const start = cellsOrigin + 4 * row.firstCell;
    const end = cellsOrigin + 4 * changetype<Row>(at + size).firstCell;
    if (before.plain === 0 || row.plain === 0 || end - start !== distance) continue;
    let cell = start;
    while (cell < end && sameQualifier(changetype<Cell>(cell), changetype<Cell>(cell - distance), keysOrigin)) {
      cell += offsetof<Cell>();
    }
    if (cell === end) row.plain = UNIFORM;
  }
}

function sameQualifier(a: Cell, b: Cell, keysOrigin: u32): bool {
  let left: i32 = a.qualifierEnd - a.qualifierStart;
  if (left !== b.qualifierEnd - b.qualifierStart) return false;
  for (let at = keysOrigin; left > 0; at += 8, left -= 8) {
    const difference = load<u64>(at + a.qualifierStart) ^ load<u64>(at + b.qualifierStart);
    if (difference << u64(max(0, 64 - 8 * left)) !== 0) return false;
  }
  return true;
}

/** For a cell of the last row that has tags or is no put. Returns the position after the tags. */
function mark(cell: Cell, start: u32, time: u64): u32 {
  const header = changetype<Header>(0);
  const type = cell.type;
  if (type !== PUT && type !== 8 && type !== 10 && type !== 12 && type !== 14) refuseType(type);
  let at = start;
  if (header.hasTags) {
    const length = longLength(at);
    at = header.next;
    if (length > 0) {
      const result = readTags(at, length, f64(i64(time)));
      cell.marks = result & 3;
      at = result >> 2;
    }
  }
  if (type !== PUT || cell.marks !== 0) changetype<Row>(header.rows - offsetof<Row>()).plain = 0;
  return at;
}

/** Seven bits a byte, the lowest first. It is below 2^29, as every block's size is. */
function longLength(start: u32): u32 {
  const header = changetype<Header>(0);
  let value: u32 = 0;
  for (let at = start, shift: u32 = 0; shift <= 28 && at < header.blockSize; shift += 7) {
    const byte = byteAt(at++);
    if (shift === 28 && byte > 1) break;
    value |= (byte & 0x7f) << shift;
    header.next = at;
    if (byte < 0x80) return value;
  }
  cutShort();
  return 0;
}

function byteAt(position: u32): u32 {
  return load<u8>(position, BLOCK);
}

function copy(from: usize, to: usize, length: i32): void {
  store<u64>(to, load<u64>(from));
  for (let i = 8; i < length; i += 8) store<u64>(to + i, load<u64>(from + i));
}

/** The trap tells the optimiser that nothing follows. */
function cutShort(): void {
  refuse(false);
  unreachable();
}
