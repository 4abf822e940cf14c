import { CorruptDataError } from "../../common/errors.js";
import { PackedReader } from "./packed.js";
import type { Decoder } from "./stored-form.js";

export function fixedArrayDecoder(decodeElement: Decoder, width: number): Decoder {
  return (bytes, start, end, out) => {
    if ((end - start) % width !== 0)
      throw new CorruptDataError(`its ${end - start} bytes are not elements of ${width}`);
    for (let at = start; at < end; at += width) decodeElement(bytes, at, at + width, out.children[0]);
    if (start === end) out.appendNull();
    else out.endNested();
  };
}

export function packedArrayDecoder(decodeElement: Decoder): Decoder {
  const packed = new PackedReader();
  return (bytes, start, end, out) => {
    if (start === end) {
      out.appendNull();
      return;
    }
    packed.open(bytes, start, end);
    const elements = out.children[0];
    for (let i = 0; i < packed.count; i++) {
      if (packed.find(i)) decodeElement(bytes, packed.start, packed.end, elements);
      else elements.appendNull();
    }
    out.endNested();
  };
}
