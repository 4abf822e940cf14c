// Has the kernel decode a lane into a vector in its own memory.
import { isUtf8 } from "node:buffer";
import type { DataType } from "../../columnar/types.js";
import { NO_INTS, type NumberArray, type Vector } from "../../columnar/vector.js";
import { NUMBER_WIDTHS, type NumberKind, type StoredForm } from "../values/stored-form.js";
import { NumberCode, Sign } from "./codes.js";
import type { Kernel } from "./kernel.js";

/** Makes the vector's views. Call it after the kernel's last allocation for the batch. */
export type LentVector = () => Vector;

interface ArrayType {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): NumberArray;
}

const NUMBERS: Readonly<Record<NumberKind, readonly [NumberCode, ArrayType]>> = {
  boolean: [NumberCode.Boolean, Uint8Array],
  tinyint: [NumberCode.Tinyint, Int8Array],
  smallint: [NumberCode.Smallint, Int16Array],
  int: [NumberCode.Int, Int32Array],
  bigint: [NumberCode.Bigint, Int32Array],
  float: [NumberCode.Float, Float32Array],
  double: [NumberCode.Double, Float64Array],
  millis: [NumberCode.Millis, Float64Array],
  timestamp: [NumberCode.Timestamp, Float64Array],
};
const SIGNS = { biased: Sign.Biased, unsigned: Sign.Unsigned, java: Sign.Java };

export function kernelDecodes({ array, escaped }: StoredForm): boolean {
  return array === undefined && !escaped;
}

/** Undefined if the lane has a value that the kernel leaves to the form's `Decoder`, as it does a malformed one. */
export function decodeLane(kernel: Kernel, lane: number, form: StoredForm, type: DataType): LentVector | undefined {
  if (!kernelDecodes(form)) return undefined;
  const { call } = kernel;
  const length = call.rowsInBatch();
  const arrays = form.kind in NUMBERS ? decodeNumbers(kernel, lane, form, type) : decodeBytes(kernel, lane, form);
  if (arrays === undefined) return undefined;
  const bitmap = form.keepsEmpty ? 0 : call.markNulls(lane);
  return () => {
    const { buffer } = call.memory;
    const validity = bitmap === 0 ? null : new Uint8Array(buffer, bitmap, (length + 7) >> 3);
    const { values, offsets = NO_INTS, nanos = NO_INTS } = arrays(buffer);
    return { type, length, validity, values, offsets, nanos, children: [] };
  };
}

type Arrays = (buffer: ArrayBuffer) => { values: NumberArray; offsets?: Int32Array; nanos?: Int32Array };

function decodeNumbers(kernel: Kernel, lane: number, form: StoredForm, type: DataType): Arrays | undefined {
  const { call } = kernel;
  const { sign = "biased", descending = false } = form;
  const kind = form.kind as NumberKind;
  const [code, Values] = NUMBERS[kind];
  const length = call.rowsInBatch();
  const size = length * Math.min(NUMBER_WIDTHS[kind], 8);
  const values = call.allocateForBatch(size);
  const nanos = type.kind === "timestamp" ? call.allocateForBatch(4 * length) : 0;
  if (nanos !== 0 && kind === "millis") kernel.bytes.fill(0, nanos, nanos + 4 * length);
  if (!call.decodeNumbers(lane, code, SIGNS[sign], descending, values, nanos)) return undefined;
  return (buffer) => ({
    values: new Values(buffer, values, size / Values.BYTES_PER_ELEMENT),
    nanos: nanos === 0 ? undefined : new Int32Array(buffer, nanos, length),
  });
}

function decodeBytes(kernel: Kernel, lane: number, form: StoredForm): Arrays | undefined {
  const { call } = kernel;
  const { kind, padded = false, descending = false, precision = -1, scale = 0 } = form;
  const length = call.rowsInBatch();
  const offsets = call.allocateForBatch(4 * (length + 1));
  const values =
    kind === "decimal"
      ? call.decodeDecimals(lane, precision, scale, descending, offsets)
      : call.decodeText(lane, kind === "text", padded, descending, offsets);
  if (values === 0) return undefined;
  const size = kernel.words[(offsets >> 2) + length];
  if (kind === "text" && !isUtf8(new Uint8Array(call.memory.buffer, values, size))) return undefined;
  return (buffer) => ({
    values: new Uint8Array(buffer, values, size),
    offsets: new Int32Array(buffer, offsets, length + 1),
  });
}
