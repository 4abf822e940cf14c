// The wide-row view: one map of the cells that no column names, for tables whose qualifiers are data.
import type { VectorBuilder } from "../columnar/builder.js";
import { BINARY, type DataType, STRING } from "../columnar/types.js";
import { printableBytes } from "../common/bytes.js";
import { isUtf8Slice } from "./values/utf8.js";

export const WIDE_ROW_TYPE: DataType = { kind: "map", key: STRING, value: BINARY };

const COLON = 0x3a;
const BACKSLASH = 0x5c;

/**
 * Appends a cell's key in the map, `family:qualifier`. A qualifier that is not plain UTF-8 text is written as the
 * HBase shell prints it. Only that form has a backslash, so no two qualifiers give one key.
 */
export function appendWideCell(
  family: Uint8Array,
  qualifier: Uint8Array,
  start: number,
  end: number,
  keys: VectorBuilder,
): void {
  let plain = isUtf8Slice(qualifier, start, end);
  for (let i = start; plain && i < end; i++) plain = qualifier[i] >= 0x20 && qualifier[i] !== BACKSLASH;
  keys.data.slice(family);
  keys.data.byte(COLON);
  if (plain) keys.data.slice(qualifier, start, end);
  else keys.data.text(printableBytes(qualifier.subarray(start, end)));
  keys.endBytes();
}
