// Elements of a fixed width simply follow each other. Others are packed: see cells/values/packed.ts.

import { OFFSET_BIAS, SORTABLE } from "../../cells/values/packed.js";
import { isNull } from "../../columnar/vector.js";
import type { ByteWriter } from "../../common/byte-writer.js";
import { type Encoder, Misfit } from "./codec.js";

export function fixedArrayEncoder(encodeElement: Encoder): Encoder {
  return ({ offsets, children }, row, out) => {
    for (let i = offsets[row]; i < offsets[row + 1]; i++) {
      if (isNull(children[0], i)) throw new Misfit("Phoenix has no null for an element of fixed width");
      encodeElement(children[0], i, out);
    }
  };
}

/** `separator` is FF in a descending key part, and 00 elsewhere. */
export function packedArrayEncoder(encodeElement: Encoder, separator: number): Encoder {
  const starts: number[] = [];
  return ({ offsets, children }, row, out) => {
    const elements = children[0];
    const count = offsets[row + 1] - offsets[row];
    if (count === 0) return;
    const base = out.length;
    let nulls = 0;
    for (let n = 0, i = offsets[row]; n < count; n++, i++) {
      const isEmpty = isNull(elements, i) || elements.offsets[i] === elements.offsets[i + 1];
      if (!isEmpty && nulls > 0) writeNullRun(nulls, out);
      nulls = isEmpty ? nulls + 1 : 0;
      starts[n] = out.length - base;
      if (isEmpty) continue;
      encodeElement(elements, i, out);
      const first = out.bytes[base + starts[n]];
      if (first === 0 || first === 0xff) throw new Misfit("Phoenix reads an element that begins with a 00 as null");
      out.byte(separator);
    }
    out.byte(separator);
    out.byte(separator);
    writeOffsets(starts, count, out.length - base, out);
  };
}

/** The count is inverted, so that more nulls sort first. Nulls at the array's end have no marker. */
function writeNullRun(nulls: number, out: ByteWriter): void {
  out.byte(0);
  for (let left = nulls; left >= 255; left -= 255) out.byte(1);
  if (nulls % 255 > 0) out.byte(256 - (nulls % 255));
}

function writeOffsets(starts: readonly number[], count: number, offsetsAt: number, out: ByteWriter): void {
  const wide = starts[count - 1] > 2 * OFFSET_BIAS;
  for (let n = 0; n < count; n++) {
    if (wide) out.int32(starts[n]);
    else out.length = out.reserve(2).writeInt16BE(starts[n] - OFFSET_BIAS, out.length);
  }
  out.int32(offsetsAt);
  out.int32(wide ? -count : count);
  out.byte(SORTABLE);
}
