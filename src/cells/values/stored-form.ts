import type { VectorBuilder } from "../../columnar/builder.js";

export type NumberKind =
  | "boolean"
  | "tinyint"
  | "smallint"
  | "int"
  | "bigint"
  | "float"
  | "double"
  /** An instant, as a long. */
  | "millis"
  /** That, and an int of nanoseconds. */
  | "timestamp";

/** How a value lies in a key or a cell. Plain data. No bytes at all are a null. */
export interface StoredForm {
  /** Of the value, or of each element of an array. */
  readonly kind: NumberKind | "decimal" | "text" | "binary";
  /** Numbers are big-endian. A `biased` one sorts as its bytes do; the others are as Java writes them. */
  readonly sign?: "biased" | "unsigned" | "java";
  /** Every byte is inverted. */
  readonly descending?: boolean;
  /** Text is filled up with spaces. */
  readonly padded?: boolean;
  /** Each 00 of a binary is followed by FF, which leaves `00 01` free to end a key part. */
  readonly escaped?: boolean;
  /** No bytes are an empty text or binary, and not a null. */
  readonly keepsEmpty?: boolean;
  /** Of a decimal. With no precision, it may have any digits. */
  readonly precision?: number;
  readonly scale?: number;
  /** Elements with a width simply follow each other. Others are packed: see packed.ts. */
  readonly array?: { readonly width?: number };
}

export const NUMBER_WIDTHS: Readonly<Record<NumberKind, number>> = {
  boolean: 1,
  tinyint: 1,
  smallint: 2,
  int: 4,
  bigint: 8,
  float: 4,
  double: 8,
  millis: 8,
  timestamp: 12,
};

/** Appends the value in a slice. Throws a CorruptDataError whose message is only the reason: the caller knows where. */
export type Decoder = (bytes: Uint8Array, start: number, end: number, out: VectorBuilder) => void;
