import { compareBytes, firstBytes, swap64 } from "./bytes";

/** At one timestamp, a higher type sorts first. */
export const PUT: u32 = 4;
export const DELETE_VERSION: u32 = 8;
export const DELETE_FAMILY_VERSION: u32 = 10;
export const DELETE_COLUMN: u32 = 12;
export const DELETE_FAMILY: u32 = 14;

/** What a cell's tags say. */
export const EXPIRED: u32 = 1;
export const MOB_REFERENCE: u32 = 2;

/** The longest qualifier that is all in its head. */
export const HEAD_SIZE: u32 = 8;

@unmanaged
export class Qualified {
  /** The qualifier's first bytes, and zeros after its end. Most are compared in one step, and never copied. */
  head: u64;
  qualifierLength: u32;
  /** Set only where the head does not hold it all. */
  longQualifier: u32;
}

@unmanaged
export class Cell extends Qualified {
  /** These two are a slice, as a lane has it. */
  value: u32;
  valueLength: u32;
  /** Big-endian still, since few are ever compared. */
  storedTime: u64;
  type: u16;
  marks: u16;
  /** The address of its vint, in a file that has them. */
  sequenceId: u32;
}

export const CELL_SIZE = u32(offsetof<Cell>());

/** Its cells end where those of the next row begin. */
@unmanaged
export class Row {
  key: u32;
  keyLength: u32;
  firstCell: u32;
  /** 0 if every cell is a put without marks. */
  marked: u32;
}

export const ROW_SIZE = u32(offsetof<Row>());

@inline
export function cellAt(address: u32): Cell {
  return changetype<Cell>(address);
}

@inline
export function rowAt(address: u32): Row {
  return changetype<Row>(address);
}

@inline
export function valueSlice(cell: Cell): u64 {
  return load<u64>(changetype<u32>(cell), offsetof<Cell>("value"));
}

/** Also clears the marks. */
@inline
export function setType(cell: Cell, type: u32): void {
  store<u32>(changetype<u32>(cell), type, offsetof<Cell>("type"));
}

@inline
export function timeOf(cell: Cell): i64 {
  return i64(swap64(cell.storedTime));
}

/** The bytes must stay where they are, if they are more than a head holds. */
@inline
export function setQualifier(target: Qualified, start: u32, length: u32): void {
  target.head = load<u64>(start) & firstBytes(min(length, HEAD_SIZE));
  target.qualifierLength = length;
  target.longQualifier = start;
}

@inline
export function qualifierOf(one: Qualified): u32 {
  return one.qualifierLength <= HEAD_SIZE ? changetype<u32>(one) : one.longQualifier;
}

@inline
export function sameQualifier(a: Qualified, b: Qualified): bool {
  if (a.head !== b.head) return false;
  if (a.qualifierLength !== b.qualifierLength) return false;
  return a.qualifierLength <= HEAD_SIZE || compareTails(a, b) === 0;
}

@inline
export function compareQualifiers(a: Qualified, b: Qualified): i32 {
  const difference = a.head ^ b.head;
  const shift = ctz(difference) & 56;
  if (difference !== 0) return (i32(a.head >> shift) & 255) - (i32(b.head >> shift) & 255);
  if (min(a.qualifierLength, b.qualifierLength) > HEAD_SIZE) return compareTails(a, b);
  return a.qualifierLength - b.qualifierLength;
}

function compareTails(a: Qualified, b: Qualified): i32 {
  return compareBytes(a.longQualifier, a.qualifierLength, b.longQualifier, b.qualifierLength);
}

@inline
export function copyCell(to: u32, from: u32): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  store<u64>(to, load<u64>(from, 32), 32);
}
