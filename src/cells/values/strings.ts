import { CorruptDataError } from "../../common/errors.js";
import type { Decoder, StoredForm } from "./stored-form.js";
import { appendText } from "./utf8.js";

export const SPACE = 0x20;
export const ESCAPE = 0xff;

const decodeVarchar: Decoder = (bytes, start, end, out) => {
  if (start === end) out.appendNull();
  else appendText(bytes, start, end, out);
};

const decodeChar: Decoder = (bytes, start, end, out) => {
  let stop = end;
  while (stop > start && bytes[stop - 1] === SPACE) stop--;
  if (start === end) out.appendNull();
  else appendText(bytes, start, stop, out);
};

const decodeBinary: Decoder = (bytes, start, end, out) => {
  if (start === end) out.appendNull();
  else out.appendBytes(bytes, start, end);
};

const decodeEscaped: Decoder = (bytes, start, end, out) => {
  if (start === end) {
    out.appendNull();
    return;
  }
  const target = out.data.reserve(end - start);
  let at = out.data.length;
  for (let i = start; i < end; i++) {
    target[at++] = bytes[i];
    if (bytes[i] === 0 && (++i === end || bytes[i] !== ESCAPE)) throw new CorruptDataError("a 00 is not escaped");
  }
  out.data.length = at;
  out.endBytes();
};

export function stringDecoder({ kind, padded, escaped, keepsEmpty }: StoredForm): Decoder {
  if (kind === "text") return keepsEmpty ? appendText : padded ? decodeChar : decodeVarchar;
  if (keepsEmpty) return (bytes, start, end, out) => out.appendBytes(bytes, start, end);
  return escaped ? decodeEscaped : decodeBinary;
}
