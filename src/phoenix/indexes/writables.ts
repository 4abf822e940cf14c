// The parts of an index maintainer, and of an aggregate, that are Hadoop Writables rather than protobuf.
import type { ByteWriter } from "../../common/byte-writer.js";
import { utf8 } from "../../common/bytes.js";
import { writeVint } from "../../common/vint.js";
import { decodeQualifier, SINGLE_CELL_QUALIFIER } from "../qualifiers.js";
import { defaultValue } from "../sql/defaults.js";
import type { PhoenixColumn, PhoenixTable, PhoenixType } from "../table.js";
import { encodeValue } from "../types/encode.js";
import { fixedWidth, typeOrdinal } from "../types/types.js";

/** Ordinals of Phoenix's `ExpressionType`. */
const KEY_VALUE_COLUMN = 2;
const LITERAL = 3;
const DEFAULT_VALUE = 143;
const SINGLE_CELL_COLUMN = 144;

const DESCENDING = 1;
const ASCENDING = 2;
const ALWAYS_THE_SAME = 1 << 2;

type ColumnType = Pick<PhoenixColumn, "type" | "nullable" | "descending">;

const SALT: ColumnType = {
  type: { name: "BINARY", array: false, maxLength: 1 },
  nullable: false,
  descending: false,
};

/** Phoenix's number for IMMUTABLE_STORAGE_SCHEME. */
export function storageScheme({ singleCell }: PhoenixTable): number {
  return singleCell ? 2 : 1;
}

export function writeSized(out: ByteWriter, bytes: Uint8Array): void {
  writeVint(out, bytes.length);
  out.slice(bytes);
}

/** `RowKeySchema`: the key's fields, the salt among them, in runs of like ones. */
export function writeRowKeySchema(out: ByteWriter, table: PhoenixTable): void {
  const fields = [...(table.saltBuckets > 0 ? [SALT] : []), ...table.primaryKey.map((i) => table.columns[i])];
  const runs: { type: number; count: number; width: number | undefined }[] = [];
  for (const { type, nullable, descending } of fields) {
    const sized = type.name === "CHAR" || type.name === "BINARY";
    const run = {
      type: (typeOrdinal(type) + 1) * (nullable ? -1 : 1),
      count: descending ? -1 : 1,
      width: sized ? fixedWidth(type) : undefined,
    };
    const last = runs.at(-1);
    if (last?.type === run.type && last.width === run.width && last.count * run.count > 0) last.count += run.count;
    else runs.push(run);
  }
  writeVint(out, fields.length);
  writeVint(out, table.rowKeyOrderOptimizable ? -runs.length : runs.length);
  for (const { type, count, width } of runs) {
    writeVint(out, type);
    writeVint(out, count);
    if (width !== undefined) writeVint(out, width);
  }
}

/** The family and qualifier of the cell that holds a column, which may be its family's single cell. */
export function storedCell(table: PhoenixTable, column: PhoenixColumn): { family: Uint8Array; qualifier: Uint8Array } {
  const { family, qualifier } = column.cell as NonNullable<PhoenixColumn["cell"]>;
  return { family: utf8(family), qualifier: table.singleCell ? SINGLE_CELL_QUALIFIER : qualifier };
}

/**
 * The expression that gives the value of a column outside the key: its cell, or else its DEFAULT.
 *
 * @param seenAs what the server is to take the bytes for
 */
export function writeColumnExpression(
  out: ByteWriter,
  table: PhoenixTable,
  column: PhoenixColumn,
  seenAs: ColumnType = column,
): void {
  const fallback = encodeValue({ ...column, descending: false }, defaultValue(column));
  if (fallback.length === 0) {
    writeCellExpression(out, table, { ...column, ...seenAs });
    return;
  }
  writeVint(out, DEFAULT_VALUE);
  writeVint(out, 2);
  writeCellExpression(out, table, { ...column, ...seenAs });
  writeLiteral(out, fallback, seenAs.type);
}

export function writeLiteral(out: ByteWriter, bytes: Uint8Array, type: PhoenixType | undefined): void {
  writeVint(out, LITERAL);
  writeVint(out, bytes.length + 1);
  out.slice(bytes);
  writeVint(out, ALWAYS_THE_SAME | ASCENDING);
  writeVint(out, type === undefined ? -1 : typeOrdinal(type));
}

/** What every `ColumnExpression` begins with, after its ordinal. */
export function writeColumnType(out: ByteWriter, { type, nullable, descending }: ColumnType): void {
  const { maxLength, scale } = type;
  const flags = (maxLength === undefined ? 0 : 4) | (scale === undefined ? 0 : 2) | (nullable ? 1 : 0);
  writeVint(out, (typeOrdinal(type) << 3) | flags);
  if (scale !== undefined) writeVint(out, scale);
  if (maxLength !== undefined) writeVint(out, maxLength);
  writeVint(out, descending ? DESCENDING : ASCENDING);
}

function writeCellExpression(out: ByteWriter, table: PhoenixTable, column: PhoenixColumn): void {
  writeVint(out, table.singleCell ? SINGLE_CELL_COLUMN : KEY_VALUE_COLUMN);
  writeColumnType(out, column);
  const { family, qualifier } = storedCell(table, column);
  writeSized(out, family);
  writeSized(out, qualifier);
  if (!table.singleCell || column.cell === undefined) return;
  writeVint(out, decodeQualifier(column.cell.qualifier));
  writeVint(out, -table.encodedBytes);
  writeVint(out, storageScheme(table));
}

/** Phoenix's `BitSet`: the smallest big-endian integer that holds the bits, or else longs, the lowest first. */
export function writeBitSet(out: ByteWriter, bits: readonly boolean[]): void {
  const wordSize = [1, 2, 4].find((size) => bits.length <= size * 8) ?? 8;
  const bytes = new Uint8Array(Math.max(1, Math.ceil(bits.length / (wordSize * 8))) * wordSize);
  for (const [bit, set] of bits.entries()) {
    if (set) bytes[(bit >> 3) ^ (wordSize - 1)] |= 1 << (bit & 7);
  }
  out.slice(bytes);
}
