// Text and binary types. An empty value is Phoenix's null.
import { ESCAPE, SPACE } from "../../cells/values/strings.js";
import { MAX_CELL_BYTES, tooLarge } from "../../common/limits.js";
import type { PhoenixType } from "../table.js";
import { type Encoder, Misfit } from "./codec.js";

/** An empty CHAR or BINARY is padded only in an array, where it has to fill its place. */
export function stringEncoder({ name, maxLength = Number.POSITIVE_INFINITY }: PhoenixType, inArray: boolean): Encoder {
  const padding = name === "CHAR" ? SPACE : name === "BINARY" ? 0 : undefined;
  const isText = name === "CHAR" || name === "VARCHAR";
  return ({ values, offsets }, row, out) => {
    const bytes = values as Uint8Array;
    const start = offsets[row];
    const end = offsets[row + 1];
    if (name === "CHAR" && javaLength(bytes, start, end) !== end - start) throw new Misfit("it holds only ASCII");
    if (end - start > maxLength && (!isText || javaLength(bytes, start, end) > maxLength)) {
      throw new Misfit(`it holds at most ${maxLength} ${isText ? "characters" : "bytes"}`);
    }
    if (name === "VARBINARY_ENCODED") {
      for (let i = start; i < end; i++) {
        out.byte(bytes[i]);
        if (bytes[i] === 0) out.byte(ESCAPE);
      }
    } else out.slice(bytes, start, end);
    if (padding === undefined || (start === end && !inArray)) return;
    checkPadding(maxLength);
    for (let size = end - start; size < maxLength; size++) out.byte(padding);
  };
}

export function checkPadding(width: number): void {
  if (width > MAX_CELL_BYTES) throw tooLarge("A padded value", width, MAX_CELL_BYTES, "Use a VARCHAR or a VARBINARY.");
}

/** Phoenix measures text as Java does, in UTF-16 units. */
function javaLength(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let i = start; i < end; i++) {
    if ((bytes[i] & 0xc0) !== 0x80) length += bytes[i] >= 0xf0 ? 2 : 1;
  }
  return length;
}
