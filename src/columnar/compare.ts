import { compareSlices } from "../common/bytes.js";
import type { Vector } from "./vector.js";

/** Negative, zero or positive as row `i` of one vector is before, equal to or after row `j` of the other. */
export type RowComparator = (i: number, j: number) => number;

/** Spark's order, over two vectors of one kind of scalar. Neither row may be null. Allocates nothing. */
export function rowComparator(left: Vector, right: Vector): RowComparator {
  const { values: a, offsets: aOffsets } = left;
  const { values: b, offsets: bOffsets } = right;
  switch (left.type.kind) {
    case "string":
    case "binary":
    case "decimal": {
      const compare = left.type.kind === "decimal" ? compareDecimalText : compareSlices;
      return (i, j) =>
        compare(a as Uint8Array, aOffsets[i], aOffsets[i + 1], b as Uint8Array, bOffsets[j], bOffsets[j + 1]);
    }
    case "bigint":
      return (i, j) => a[2 * i + 1] - b[2 * j + 1] || (a[2 * i] >>> 0) - (b[2 * j] >>> 0);
    case "timestamp":
      return (i, j) => a[i] - b[j] || left.nanos[i] - right.nanos[j];
    case "float":
    case "double":
      return (i, j) => compareDoubles(a[i], b[j]);
    default:
      return (i, j) => a[i] - b[j];
  }
}

function compareDoubles(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** The text has no leading zeros and no negative zero; its scales may differ. */
function compareDecimalText(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  const sign = a[aStart] === MINUS ? -1 : 1;
  if ((b[bStart] === MINUS ? -1 : 1) !== sign) return sign;
  const wholeLength = pointOf(a, aStart, aEnd) - aStart;
  const longer = wholeLength - (pointOf(b, bStart, bEnd) - bStart);
  if (longer !== 0) return sign * longer;
  for (let i = 0; aStart + i < aEnd || bStart + i < bEnd; i++) {
    if (i === wholeLength) continue;
    const difference = (aStart + i < aEnd ? a[aStart + i] : ZERO) - (bStart + i < bEnd ? b[bStart + i] : ZERO);
    if (difference !== 0) return sign * difference;
  }
  return 0;
}

function pointOf(text: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && text[at] !== POINT) at++;
  return at;
}
