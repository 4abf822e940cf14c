// Thrift's compact protocol, in which footers and page headers are written. No checksum covers them, so nothing is
// allocated on the word of a length, and each field's type is checked as it is used.
import { Malformed } from "../../common/malformed.js";
import type { Cursor } from "./cursor.js";

type Item = boolean | number | Buffer | Struct | Item[];

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
];
const MOST_DEPTH = 32;
/** Parquet uses none so high. */
const MOST_ID = 63;

/** A getter throws if its field is absent or of another type. */
export class Struct {
  private readonly fields: Item[] = [];

  constructor(cursor: Cursor, depth = 0) {
    for (let id = 0, head = cursor.byte(); head !== 0; head = cursor.byte()) {
      id = head >> 4 === 0 ? cursor.zigzag() : id + (head >> 4);
      const type = head & 15;
      const item = type === TRUE || type === FALSE ? type === TRUE : readItem(cursor, type, depth + 1);
      if (id >= 0 && id <= MOST_ID) this.fields[id] = item;
    }
  }

  has(id: number): boolean {
    return this.fields[id] !== undefined;
  }

  /** The id of a union's member, or -1. */
  get member(): number {
    return this.fields.findIndex((item) => item !== undefined);
  }

  flag(id: number): boolean {
    const item = this.fields[id];
    return typeof item === "boolean" ? item : wrong(id);
  }

  int(id: number): number {
    const item = this.fields[id];
    return Number.isSafeInteger(item) ? (item as number) : wrong(id);
  }

  size(id: number): number {
    return this.int(id) >= 0 ? this.int(id) : wrong(id);
  }

  named<Name>(id: number, names: readonly Name[]): Name {
    return names[this.int(id)] ?? wrong(id);
  }

  text(id: number): string {
    const item = this.fields[id];
    return Buffer.isBuffer(item) ? item.toString() : wrong(id);
  }

  struct(id: number): Struct {
    const item = this.fields[id];
    return item instanceof Struct ? item : wrong(id);
  }

  structs(id: number): Struct[] {
    const item = this.fields[id];
    return Array.isArray(item) && item.every((each) => each instanceof Struct) ? item : wrong(id);
  }

  texts(id: number): string[] {
    const item = this.fields[id];
    return Array.isArray(item) && item.every(Buffer.isBuffer) ? item.map(String) : wrong(id);
  }
}

function wrong(id: number): never {
  throw new Malformed(`field ${id} of a header is missing or wrong`);
}

function readItem(cursor: Cursor, type: number, depth: number): Item {
  if (depth > MOST_DEPTH) throw new Malformed("a header is nested too deeply");
  switch (type) {
    case TRUE:
    case FALSE:
      return cursor.byte() === TRUE;
    case BYTE:
      return cursor.byte();
    case I16:
    case I32:
    case I64:
      return cursor.zigzag();
    case DOUBLE:
      return cursor.take(8).readDoubleLE();
    case BINARY:
      return cursor.take(cursor.varint());
    case LIST:
    case SET: {
      const head = cursor.byte();
      return readItems(cursor, head >> 4 === 15 ? cursor.varint() : head >> 4, [head & 15], depth);
    }
    case MAP: {
      const count = cursor.varint();
      const types = count === 0 ? 0 : cursor.byte();
      return readItems(cursor, 2 * count, [types >> 4, types & 15], depth);
    }
    case STRUCT:
      return new Struct(cursor, depth);
    default:
      throw new Malformed(`a header has a field of the unknown type ${type}`);
  }
}

function readItems(cursor: Cursor, count: number, types: readonly number[], depth: number): Item[] {
  cursor.need(count);
  const items: Item[] = [];
  for (let i = 0; i < count; i++) items.push(readItem(cursor, types[i % types.length], depth + 1));
  return items;
}
