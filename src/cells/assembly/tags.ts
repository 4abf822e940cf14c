// A cell's tags: each is a length, a type and a value. They are boiled down to marks.
import { Fault } from "../kernel/codes";
import { byteAt, swap64, uint16At } from "./bytes";
import { Cell, EXPIRED, MOB_REFERENCE, timeOf } from "./cell";
import { afterLength, longLength } from "./cell-parts";
import { fail } from "./host";
import { allocate } from "./memory";

const VISIBILITY_TAG: u32 = 2;
const MOB_REFERENCE_TAG: u32 = 5;
const VISIBILITY_TEXT_TAG: u32 = 7;
const TTL_TAG: u32 = 8;

const DICTIONARY_SIZE: u32 = 127;
const NOT_IN_DICTIONARY: u32 = 0xff;

/** A tag that the block has spelt out. When all are in use, the least recently used gives up its number. */
@unmanaged
class Entry {
  start: u32;
  length: u32;
  lastUse: u32;
}

const ENTRY_SIZE = u32(offsetof<Entry>());

@unmanaged
export class Tags {
  /** The time against which a cell's own TTL is held. */
  now: f64;
  /** 0 if they are not compressed. */
  dictionary: u32;
  count: u32;
  uses: u32;

  static open(compressed: bool, now: f64): Tags {
    const tags = changetype<Tags>(allocate(u32(offsetof<Tags>())));
    tags.now = now;
    tags.dictionary = compressed ? allocate(DICTIONARY_SIZE * ENTRY_SIZE) : 0;
    return tags;
  }

  startBlock(): void {
    this.count = this.uses = 0;
  }

  /** `missing` is their length when not compressed. Returns the position after them. */
  read(cell: Cell, at: u32, end: u32, missing: u32): u32 {
    let hasTtl = false;
    while (missing > 0) {
      if (at + 2 > end) fail(Fault.BadTags);
      let start = at + 2;
      let length = uint16At(at);
      if (this.dictionary === 0) at = start + length;
      else if (byteAt(at) === NOT_IN_DICTIONARY) {
        length = longLength(at + 1);
        start = afterLength;
        at = start + length;
        this.remember(start, length);
      } else {
        const entry = this.use(length);
        at = start;
        start = entry.start;
        length = entry.length;
      }
      if (length === 0 || at > end || length + 2 > missing) fail(Fault.BadTags);
      missing -= 2 + length;

      const type = byteAt(start);
      if (type === VISIBILITY_TAG || type === VISIBILITY_TEXT_TAG) fail(Fault.VisibilityLabel);
      if (type === MOB_REFERENCE_TAG) cell.marks |= u16(MOB_REFERENCE);
      if (type !== TTL_TAG || hasTtl) continue;
      if (length !== 9) fail(Fault.BadTags);
      hasTtl = true;
      if (f64(timeOf(cell)) + f64(i64(swap64(load<u64>(start, 1)))) < this.now) cell.marks |= u16(EXPIRED);
    }
    return at;
  }

  private remember(start: u32, length: u32): void {
    let number = this.count;
    if (number < DICTIONARY_SIZE) this.count++;
    else {
      number = 0;
      for (let i: u32 = 1; i < DICTIONARY_SIZE; i++) if (this.entry(i).lastUse < this.entry(number).lastUse) number = i;
    }
    const entry = this.use(number);
    entry.start = start;
    entry.length = length;
  }

  private use(number: u32): Entry {
    if (number >= this.count) fail(Fault.BadTags);
    this.entry(number).lastUse = ++this.uses;
    return this.entry(number);
  }

  private entry(number: u32): Entry {
    return changetype<Entry>(this.dictionary + number * ENTRY_SIZE);
  }
}
