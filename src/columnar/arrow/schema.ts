import * as arrow from "@uwdata/flechette";
import type { DataType } from "../types.js";

/** The Arrow type that Spark uses for a type, down to the names of nested fields. */
export function arrowType(type: DataType): arrow.DataType {
  switch (type.kind) {
    case "void":
      return arrow.nullType();
    case "boolean":
      return arrow.bool();
    case "tinyint":
      return arrow.int8();
    case "smallint":
      return arrow.int16();
    case "int":
      return arrow.int32();
    case "bigint":
      return arrow.int64();
    case "float":
      return arrow.float32();
    case "double":
      return arrow.float64();
    case "string":
      return arrow.utf8();
    case "binary":
      return arrow.binary();
    case "decimal":
      return arrow.decimal128(type.precision, type.scale);
    case "date":
      return arrow.dateDay();
    case "timestamp":
      return arrow.timestamp(arrow.TimeUnit.MICROSECOND, "UTC");
    case "array":
      return arrow.list(arrow.field("element", arrowType(type.element)));
    case "map":
      return arrow.map(arrow.field("key", arrowType(type.key), false), arrow.field("value", arrowType(type.value)));
    case "struct":
      return arrow.struct(type.fields.map((field) => arrow.field(field.name, arrowType(field.type))));
  }
}

/** An Arrow stream of these arrays as one batch, or of the schema alone. Columns are named by position. */
export function arrowStream(types: readonly arrow.DataType[], arrays: readonly ArrowArray[] = []): Uint8Array {
  const fields = types.map((type, i) => arrow.field(`_${i}`, type));
  const columns = arrays.map((array) => new arrow.Column([array as unknown as arrow.Batch<unknown>]));
  return arrow.tableToIPC(new arrow.Table({ fields }, columns), { format: "stream" }) as Uint8Array;
}

/** The buffers of one array, as Flechette's `Batch` holds them. */
export interface ArrowArray {
  readonly type: arrow.DataType;
  readonly length: number;
  readonly nullCount: number;
  readonly validity: Uint8Array;
  readonly values: ArrayBufferView;
  readonly offsets: Int32Array;
  readonly children: readonly ArrowArray[];
}
