import { fixedArrayDecoder, packedArrayDecoder } from "./arrays.js";
import { decimalDecoder } from "./decimal.js";
import { numberDecoder } from "./numbers.js";
import type { Decoder, StoredForm } from "./stored-form.js";
import { stringDecoder } from "./strings.js";

/** A key part comes without its separator. */
export function decoderOf(form: StoredForm): Decoder {
  const { kind, descending, array } = form;
  const ascending = scalarDecoder(form);
  const decode = !descending ? ascending : kind === "boolean" ? reversedBoolean(ascending) : inverted(ascending);
  if (array === undefined) return decode;
  return array.width === undefined ? packedArrayDecoder(decode) : fixedArrayDecoder(decode, array.width);
}

function scalarDecoder(form: StoredForm): Decoder {
  if (form.kind === "decimal") return decimalDecoder(form);
  return form.kind === "text" || form.kind === "binary" ? stringDecoder(form) : numberDecoder(form);
}

function inverted(decode: Decoder): Decoder {
  let scratch = Buffer.alloc(64);
  return (bytes, start, end, out) => {
    if (end - start > scratch.length) scratch = Buffer.alloc(2 * (end - start));
    for (let i = start; i < end; i++) scratch[i - start] = ~bytes[i];
    decode(scratch, 0, end - start, out);
  };
}

/** Phoenix has two descending forms: 00 or FE for true, and 01 or FF for false. */
function reversedBoolean(decode: Decoder): Decoder {
  const scratch = Buffer.alloc(1);
  return (bytes, start, end, out) => {
    scratch[0] = ~bytes[start] & 1;
    decode(scratch, 0, end - start, out);
  };
}
