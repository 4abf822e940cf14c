// Where a key part of varying width ends.
import type { KeyPartLayout } from "./row-layout.js";

/** A null VARBINARY_ENCODED is `00 01`, and so is the start of a descending one that begins FF FE. */
export function beginsAsNull(key: Uint8Array, start: number, end: number): boolean {
  return end - start >= 2 && key[start] === 0 && key[start + 1] === 1;
}

/** The place of the separator that follows part `i`, or `end`. What may be a null is one, if the rest of the key fits. */
export function partEnd(
  key: Uint8Array,
  start: number,
  end: number,
  parts: readonly KeyPartLayout[],
  i: number,
): number {
  const { nullable, separator } = parts[i];
  const first = separator[0];
  let at = start;
  if (separator.length === 1) {
    if (key[start] !== 0) while (at < end && key[at] !== first) at++;
    return at;
  }
  while (at < end && !(key[at] === first && at + 1 < end && key[at + 1] === separator[1])) at++;
  if (at === start || !nullable || !beginsAsNull(key, start, end)) return at;
  return at === end || holdsParts(key, start + 2, end, parts, i + 1) ? start : at;
}

/** Whether the bytes can be the parts from `first` on, and no more. */
function holdsParts(
  key: Uint8Array,
  start: number,
  end: number,
  parts: readonly KeyPartLayout[],
  first: number,
): boolean {
  let at = start;
  for (let i = first; i < parts.length; i++) {
    const { form, nullable, width, separator } = parts[i];
    if (at === end) return nullable;
    if (form.array || (form.kind === "binary" && width === 0 && !form.escaped)) return true;
    const stop = width > 0 ? at + width : partEnd(key, at, end, parts, i);
    if (stop > end) return false;
    // UTF-8 has no FF.
    for (let j = at; form.kind === "text" && width === 0 && j < stop; j++) if (key[j] === 0xff) return false;
    at = Math.min(stop + separator.length, end);
  }
  return at === end;
}
