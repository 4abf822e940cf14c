import * as arrow from "@uwdata/flechette";
import type { DataType } from "../types.js";

export type InstantType = DataType & { readonly kind: "date" | "timestamp" };

function sparkInstant({ kind }: InstantType): arrow.DataType {
  return kind === "date" ? arrow.dateDay() : arrow.timestamp(arrow.TimeUnit.MICROSECOND, "UTC");
}

/** The Arrow type that Spark uses for a type, down to the names of nested fields, unless `instant` picks others. */
export function arrowType(type: DataType, instant = sparkInstant): arrow.DataType {
  const inner = (child: DataType): arrow.DataType => arrowType(child, instant);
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
    case "timestamp":
      return instant(type);
    case "array":
      return arrow.list(arrow.field("element", inner(type.element)));
    case "map":
      return arrow.map(arrow.field("key", inner(type.key), false), arrow.field("value", inner(type.value)));
    case "struct":
      return arrow.struct(type.fields.map((field) => arrow.field(field.name, inner(field.type))));
  }
}

/** Fields that are named by position, as Spark's are on the wire. */
export function wireFields(types: readonly DataType[]): arrow.Field[] {
  return types.map((type, i) => arrow.field(`_${i}`, arrowType(type)));
}

/** An Arrow stream of the schema, and of a record batch for each list of arrays. */
export function arrowStream(fields: arrow.Field[], batches: readonly (readonly ArrowArray[])[] = []): Uint8Array {
  const columns = fields.map(
    ({ type }, c) =>
      new arrow.Column(
        batches.map((arrays) => arrays[c] as unknown as arrow.Batch<unknown>),
        type,
      ),
  );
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
