// Values of varying width packed into one: the form of such arrays, and of single-cell storage.
// After the values come an offset for each, the int32 place of those offsets, an int32 count, and a version.
// Offsets are int16, or int32 when the count is negative.
import { int16At, int32At } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";

/** Arrays: a separator follows each value, and two more the last. */
export const SORTABLE = 1;
/** Single cells before Phoenix 4.14: no separators, but runs of nulls are marked as in an array. */
const IMMUTABLE_V1 = 2;
const IMMUTABLE_V2 = 3;
/** A sortable array's int16 offsets are stored less this, which doubles their reach. */
export const OFFSET_BIAS = 0x7fff;
const TRAILER = 9;

/** Finds the values in packed bytes. One reader serves many cells. */
export class PackedReader {
  count = 0;
  /** The slice of the value last found, which is empty for a null. */
  start = 0;
  end = 0;
  private bytes: Uint8Array = new Uint8Array(0);
  private base = 0;
  private offsetsAt = 0;
  private version = 0;
  private wide = false;

  open(bytes: Uint8Array, start: number, end: number): void {
    if (end - start < TRAILER) throw malformed();
    const count = int32At(bytes, end - 5);
    this.bytes = bytes;
    this.base = start;
    this.version = bytes[end - 1];
    this.wide = count < 0;
    this.count = Math.abs(count);
    this.offsetsAt = start + int32At(bytes, end - TRAILER);
    if (this.offsetsAt < start || this.offsetsAt + this.count * (this.wide ? 4 : 2) !== end - TRAILER)
      throw malformed();
    if (this.version < SORTABLE || this.version > IMMUTABLE_V2) {
      throw new CorruptDataError(`it has the unknown serialisation version ${this.version}`);
    }
  }

  /** Sets `start` and `end`, or returns false if the value was never set. */
  find(index: number): boolean {
    if (index >= this.count) return false;
    const offset = this.offset(index);
    if (offset < 0) return false;
    const isLast = index === this.count - 1;
    const start = this.base + offset;
    let end = isLast ? this.offsetsAt : this.base + Math.abs(this.offset(index + 1));
    if (start > end || end > this.offsetsAt) throw malformed();
    if (start < end && this.version !== IMMUTABLE_V2) {
      if (this.marksNull(index, start, end)) end = start;
      else if (this.version === SORTABLE) end -= isLast ? 3 : 1;
      if (end < start) throw malformed();
    }
    this.start = start;
    this.end = end;
    return true;
  }

  private offset(index: number): number {
    if (this.wide) return int32At(this.bytes, this.offsetsAt + 4 * index);
    return int16At(this.bytes, this.offsetsAt + 2 * index) + (this.version === SORTABLE ? OFFSET_BIAS : 0);
  }

  private marksNull(index: number, start: number, end: number): boolean {
    const { bytes } = this;
    if (bytes[start] !== 0 && bytes[start] !== 0xff) return false;
    if (this.version !== IMMUTABLE_V1) return true;
    // A value may begin as a marker does. Phoenix tells them apart by the length, or by an empty value just before.
    if (end - start === 2 && bytes[start + 1] === 0xff) return true;
    return index > 0 && this.base + Math.abs(this.offset(index - 1)) === start;
  }
}

function malformed(): CorruptDataError {
  return new CorruptDataError("its table of offsets is malformed");
}
