// From a column's stored bytes to a vector. An empty slice is a null.
import { VectorBuilder } from "../../columnar/builder.js";
import { valueReader } from "../../columnar/rows.js";
import type { Value } from "../../columnar/vector.js";
import type { PhoenixColumn, PhoenixType } from "../table.js";
import { fixedArrayDecoder, packedArrayDecoder } from "./arrays.js";
import type { Decoder } from "./codec.js";
import { decimalDecoder } from "./decimal.js";
import { numberDecoder } from "./numbers.js";
import { stringDecoder } from "./strings.js";
import { dataTypeOf, elementOf, fixedWidth } from "./types.js";

type Stored = Pick<PhoenixColumn, "type" | "descending">;

/** The builder is of `dataTypeOf(type)`, with or without `dateAsTimestamp`. A key part comes without its separator. */
export function decoderFor({ type, descending }: Stored): Decoder {
  const element = elementOf(type);
  const ascending = scalarDecoder(element, type.array);
  const decode = !descending ? ascending : type.name === "BOOLEAN" ? reversedBoolean(ascending) : inverted(ascending);
  if (!type.array) return decode;
  const width = fixedWidth(element);
  return width === undefined ? packedArrayDecoder(decode) : fixedArrayDecoder(decode, width);
}

export function decodeValue(column: Stored, bytes: Uint8Array): Value {
  const builder = new VectorBuilder(dataTypeOf(column.type), 1);
  decoderFor(column)(bytes, 0, bytes.length, builder);
  return valueReader(builder.finish())(0);
}

function scalarDecoder(type: PhoenixType, inArray: boolean): Decoder {
  const { kind } = dataTypeOf(type);
  if (kind === "decimal") return decimalDecoder(type, inArray);
  return kind === "string" || kind === "binary" ? stringDecoder(type) : numberDecoder(type);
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
