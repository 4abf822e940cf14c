import { isUtf8 } from "node:buffer";
import type { VectorBuilder } from "../../columnar/builder.js";
import { CorruptDataError } from "../../common/errors.js";

/** From this length on, a native call is quicker than a loop, although its slice has to be allocated. */
const LONG_TEXT = 256;

/** Appends stored text, which must be UTF-8: the engines rely on that. */
export function appendText(bytes: Uint8Array, start: number, end: number, out: VectorBuilder): void {
  const valid = end - start < LONG_TEXT ? isUtf8Slice(bytes, start, end) : isUtf8(bytes.subarray(start, end));
  if (!valid) throw new CorruptDataError("it is not UTF-8 text");
  out.appendBytes(bytes, start, end);
}

export function isUtf8Slice(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; ) {
    const lead = bytes[i++];
    if (lead < 0x80) continue;
    const more = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
    if (lead < 0xc2 || lead > 0xf4 || i + more > end) return false;
    // The second byte's range rules out overlong forms, surrogates, and what lies beyond U+10FFFF.
    const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (bytes[i] < least || bytes[i] > most) return false;
    for (const stop = i + more; i < stop; i++) if ((bytes[i] & 0xc0) !== 0x80) return false;
  }
  return true;
}
