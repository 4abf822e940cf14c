// How Phoenix stores each of its types. src/cells/values decodes by that.
import { decoderOf } from "../../cells/values/decoder.js";
import type { Decoder, NumberKind, StoredForm } from "../../cells/values/stored-form.js";
import { VectorBuilder } from "../../columnar/builder.js";
import { valueReader } from "../../columnar/rows.js";
import type { Value } from "../../columnar/vector.js";
import type { PhoenixColumn, PhoenixType } from "../table.js";
import { dataTypeOf, elementOf, fixedWidth, isUnsigned } from "./types.js";

type Stored = Pick<PhoenixColumn, "type" | "descending">;

export function storedForm({ type, descending }: Stored): StoredForm {
  const element = elementOf(type);
  return { ...scalarForm(element), descending, array: type.array ? { width: fixedWidth(element) } : undefined };
}

function scalarForm(type: PhoenixType): StoredForm {
  const { name, maxLength, scale } = type;
  const { kind } = dataTypeOf(type);
  if (kind === "decimal") return { kind, precision: maxLength, scale };
  if (kind === "string") return { kind: "text", padded: name === "CHAR" };
  if (kind === "binary") return { kind, escaped: name === "VARBINARY_ENCODED" };
  const sign = isUnsigned(type) ? "unsigned" : "biased";
  return { kind: name.endsWith("DATE") || name.endsWith("TIME") ? "millis" : (kind as NumberKind), sign };
}

/** The builder is of `dataTypeOf(type)`, with or without `dateAsTimestamp`. */
export function decoderFor(column: Stored): Decoder {
  return decoderOf(storedForm(column));
}

export function decodeValue(column: Stored, bytes: Uint8Array): Value {
  const builder = new VectorBuilder(dataTypeOf(column.type), 1);
  decoderFor(column)(bytes, 0, bytes.length, builder);
  return valueReader(builder.finish())(0);
}
