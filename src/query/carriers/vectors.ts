// Columns on their way into and out of their carriers.
import { vectorOf } from "../../columnar/builder.js";
import { valueReader } from "../../columnar/rows.js";
import { childTypes, type DataType, SMALLINT, STRING, TIMESTAMP } from "../../columnar/types.js";
import { NO_INTS, type Vector } from "../../columnar/vector.js";
import {
  carrierType,
  EXACT,
  LARGEST_NOMINAL,
  NANO_TIMESTAMP,
  NOMINAL_DECIMAL,
  WIDE_DECIMAL,
} from "../../plan/carriers.js";

const { precision, scale: PLACES } = NOMINAL_DECIMAL;
const WHOLE_DIGITS = precision - PLACES;
const [MINUS, POINT] = [0x2d, 0x2e];

/** The characters of a rank, and at the same places those of the opposite number's. */
export const RANK_CHARACTERS = ["<>!~0123456789", "><~!9876543210"] as const;

export function toCarrier(vector: Vector, type: DataType): Vector {
  const carrier = carrierType(type);
  const parts = carrier === NANO_TIMESTAMP ? timestampParts : carrier === WIDE_DECIMAL ? decimalParts : undefined;
  if (parts)
    return { ...vector, type: carrier, values: NO_INTS, offsets: NO_INTS, nanos: NO_INTS, children: parts(vector) };
  return {
    ...vector,
    type: carrier,
    children: childTypes(type).map((child, i) => toCarrier(vector.children[i], child)),
  };
}

export function fromCarrier(vector: Vector, type: DataType): Vector {
  const carrier = carrierType(type);
  const { validity, children } = vector;
  if (carrier === WIDE_DECIMAL) return { ...children[2], type, validity };
  if (carrier !== NANO_TIMESTAMP) {
    return { ...vector, type, children: childTypes(type).map((child, i) => fromCarrier(children[i], child)) };
  }
  const [micros, rest] = children;
  for (let row = 0; row < vector.length; row++) micros.nanos[row] += rest.values[row];
  return { ...micros, type, validity };
}

function timestampParts(vector: Vector): Vector[] {
  const micros = new Int32Array(vector.length);
  const rest = new Int16Array(vector.length);
  for (let row = 0; row < vector.length; row++) {
    rest[row] = vector.nanos[row] % 1000;
    micros[row] = vector.nanos[row] - rest[row];
  }
  return [
    { ...vector, type: TIMESTAMP, nanos: micros },
    { ...vector, type: SMALLINT, values: rest, nanos: NO_INTS },
  ];
}

function decimalParts(vector: Vector): Vector[] {
  const { length } = vector;
  const text = { ...vector, type: STRING };
  if (allFit(vector)) {
    const offsets = new Int32Array(length + 1).map((_, row) => row);
    const values = new Uint8Array(length).fill(EXACT.charCodeAt(0));
    return [{ ...vector, type: NOMINAL_DECIMAL }, { ...text, values, offsets }, text];
  }
  const read = valueReader(text);
  const parts = Array.from({ length }, (_, row) => {
    const value = read(row) as string | null;
    return value === null ? [null, null] : nearAndRank(value);
  });
  const [near, rank] = [0, 1].map((i) =>
    vectorOf(
      STRING,
      parts.map((part) => part[i]),
    ),
  );
  return [{ ...near, type: NOMINAL_DECIMAL }, rank, text];
}

function allFit({ length, values, offsets }: Vector): boolean {
  for (let row = 0; row < length; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    if (end - start <= PLACES) continue;
    let point = start;
    while (point < end && values[point] !== POINT) point++;
    if (point - start - Number(values[start] === MINUS) > WHOLE_DIGITS || end - point - 1 > PLACES) return false;
  }
  return true;
}

function nearAndRank(text: string): [string, string] {
  if (text[0] === "-") {
    const [near, rank] = nearAndRank(text.slice(1));
    const [own, opposite] = RANK_CHARACTERS;
    return [`-${near}`, Array.from(rank, (character) => opposite[own.indexOf(character)] ?? character).join("")];
  }
  const [whole, fraction = ""] = text.split(".");
  const key = `${String(whole.length).padStart(6, "0")}${text}!`;
  if (whole.length > WHOLE_DIGITS) return [LARGEST_NOMINAL, `>${key}`];
  if (fraction.length <= PLACES) return [text, EXACT];
  // A last digit of 0 or 5 would pass for a tie, or for no remainder, so it is raised.
  const last = Number(fraction[PLACES - 1]);
  const isRaised = last % 5 === 0;
  return [`${whole}.${fraction.slice(0, PLACES - 1)}${last + Number(isRaised)}`, `${isRaised ? "<" : ">"}${key}`];
}
