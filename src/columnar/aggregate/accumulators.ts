// The running state of one partial aggregate, for every group.
import { VectorBuilder } from "../builder.js";
import { rowComparator } from "../compare.js";
import { formatDecimal } from "../decimal.js";
import { BIGINT, type DataType, type DecimalType } from "../types.js";
import { isNull, type NumberArray, type Vector } from "../vector.js";
import { type PartialAggregate, partialType } from "./aggregation.js";
import { withRoom } from "./groups.js";

/** Whole numbers are summed in doubles, which hold this many of 32 bits exactly. */
export const MOST_ROWS = 2 ** 21;

export interface Accumulator {
  /** Adds row `rows[i]` to group `groups[i]`. There are `groupCount` groups by now. */
  add(columns: readonly Vector[], rows: Int32Array, groups: Int32Array, groupCount: number): void;
  /** A value for each group. Call it once, at the end. */
  finish(groupCount: number): Vector;
  /** What it holds beyond a few numbers for each group. */
  readonly byteSize?: number;
}

export function accumulatorFor(partial: PartialAggregate, types: readonly DataType[]): Accumulator {
  const { kind, column } = partial;
  const type = partialType(partial, types);
  if (kind === "count") return new Count(column);
  if (kind === "min" || kind === "max") return new Extreme(column, type, kind === "min" ? -1 : 1);
  return type.kind === "decimal" ? new DecimalSum(column, type) : new Sum(column, type, kind);
}

function appendWhole(value: number, out: VectorBuilder): void {
  out.appendInt64(Math.floor(value / 2 ** 32), value | 0);
}

class Count implements Accumulator {
  private counts: Int32Array = new Int32Array(0);

  constructor(private readonly column: number | undefined) {}

  add(columns: readonly Vector[], rows: Int32Array, groups: Int32Array, groupCount: number): void {
    this.counts = withRoom(this.counts, groupCount);
    const { counts } = this;
    const vector = this.column === undefined ? undefined : columns[this.column];
    if (vector?.validity) {
      for (let i = 0; i < rows.length; i++) if (!isNull(vector, rows[i])) counts[groups[i]]++;
    } else if (groupCount === 1) counts[0] += rows.length;
    else for (let i = 0; i < rows.length; i++) counts[groups[i]]++;
  }

  finish(groupCount: number): Vector {
    const out = new VectorBuilder(BIGINT, groupCount);
    for (let group = 0; group < groupCount; group++) appendWhole(this.counts[group], out);
    return out.finish();
  }
}

/** It starts from 0.0, as Spark's does, so a sum of -0.0 is 0.0. */
class Sum implements Accumulator {
  private sums: Float64Array = new Float64Array(0);
  private seen: Int32Array = new Int32Array(0);

  constructor(
    private readonly column: number,
    private readonly type: DataType,
    private readonly kind: "sum" | "sumHigh" | "sumLow",
  ) {}

  add(columns: readonly Vector[], rows: Int32Array, groups: Int32Array, groupCount: number): void {
    this.sums = withRoom(this.sums, groupCount);
    this.seen = withRoom(this.seen, groupCount);
    const { sums, seen, kind } = this;
    const vector = columns[this.column];
    const values = termsOf(vector.values, kind);
    const stride = kind === "sum" ? 1 : 2;
    const hasNulls = vector.validity !== null;
    for (let i = 0; i < rows.length; i++) {
      if (hasNulls && isNull(vector, rows[i])) continue;
      sums[groups[i]] += values[rows[i] * stride];
      seen[groups[i]] = 1;
    }
  }

  finish(groupCount: number): Vector {
    const out = new VectorBuilder(this.type, groupCount);
    for (let group = 0; group < groupCount; group++) {
      if (this.seen[group] === 0) out.appendNull();
      else if (this.type.kind === "bigint") appendWhole(this.sums[group], out);
      else out.appendNumber(this.sums[group]);
    }
    return out.finish();
  }
}

function termsOf(values: NumberArray, kind: "sum" | "sumHigh" | "sumLow"): NumberArray | Uint32Array {
  if (kind === "sumLow") return new Uint32Array(values.buffer, values.byteOffset, values.length);
  return kind === "sumHigh" ? values.subarray(1) : values;
}

const LIMB = 1e9;
const LIMBS = 4;
const [MINUS, ZERO] = [0x2d, 0x30];

/** Sums each nine digits apart, and carries only at the end. Every text has all the digits of its type's scale. */
class DecimalSum implements Accumulator {
  private limbs: Float64Array = new Float64Array(0);
  private seen: Int32Array = new Int32Array(0);

  constructor(
    private readonly column: number,
    private readonly type: DecimalType,
  ) {}

  add(columns: readonly Vector[], rows: Int32Array, groups: Int32Array, groupCount: number): void {
    this.limbs = withRoom(this.limbs, groupCount * LIMBS);
    this.seen = withRoom(this.seen, groupCount);
    const { limbs, seen } = this;
    const vector = columns[this.column];
    const { values: text, offsets } = vector;
    for (let i = 0; i < rows.length; i++) {
      if (isNull(vector, rows[i])) continue;
      const start = offsets[rows[i]];
      const sign = text[start] === MINUS ? -1 : 1;
      for (let at = offsets[rows[i] + 1] - 1, limb = groups[i] * LIMBS; at >= start; limb++) {
        let digits = 0;
        for (let weight = 1; weight < LIMB && at >= start; at--) {
          // The sign and the point come before the digits in ASCII.
          if (text[at] < ZERO) continue;
          digits += (text[at] - ZERO) * weight;
          weight *= 10;
        }
        limbs[limb] += sign * digits;
      }
      seen[groups[i]] = 1;
    }
  }

  finish(groupCount: number): Vector {
    const out = new VectorBuilder(this.type, groupCount);
    for (let group = 0; group < groupCount; group++) {
      let unscaled = 0n;
      for (let limb = LIMBS - 1; limb >= 0; limb--) {
        unscaled = unscaled * BigInt(LIMB) + BigInt(this.limbs[group * LIMBS + limb]);
      }
      out.append(this.seen[group] === 0 ? null : formatDecimal({ unscaled, scale: this.type.scale }));
    }
    return out.finish();
  }
}

/** Copies each group's best value in a batch, and now and then keeps only the best of those. Of equals, the first wins. */
class Extreme implements Accumulator {
  private readonly candidates: VectorBuilder;
  private owners: number[] = [];
  /** By group, a row plus one. All zeros between calls. */
  private best: Int32Array = new Int32Array(0);

  constructor(
    private readonly column: number,
    type: DataType,
    private readonly sign: number,
  ) {
    this.candidates = new VectorBuilder(type);
  }

  get byteSize(): number {
    return this.candidates.dataSize;
  }

  add(columns: readonly Vector[], rows: Int32Array, groups: Int32Array, groupCount: number): void {
    this.best = withRoom(this.best, groupCount);
    this.nominate(columns[this.column], rows, groups);
    if (this.owners.length > 2 * groupCount) this.narrow();
  }

  finish(groupCount: number): Vector {
    this.narrow();
    const { candidates, best } = this;
    const winners = candidates.finish();
    for (const [row, group] of this.owners.entries()) best[group] = row + 1;
    for (let group = 0; group < groupCount; group++) {
      if (best[group] === 0) candidates.appendNull();
      else candidates.appendFrom(winners, best[group] - 1);
    }
    return candidates.finish();
  }

  private narrow(): void {
    const groups = Int32Array.from(this.owners);
    this.owners = [];
    this.nominate(
      this.candidates.finish(),
      groups.map((_, row) => row),
      groups,
    );
  }

  private nominate(vector: Vector, rows: Int32Array, groups: Int32Array): void {
    const { best, owners, sign } = this;
    const compare = rowComparator(vector, vector);
    const before = owners.length;
    for (let i = 0; i < rows.length; i++) {
      if (isNull(vector, rows[i])) continue;
      const leader = best[groups[i]] - 1;
      if (leader < 0) owners.push(groups[i]);
      if (leader < 0 || sign * compare(rows[i], leader) > 0) best[groups[i]] = rows[i] + 1;
    }
    for (let i = before; i < owners.length; i++) {
      this.candidates.appendFrom(vector, best[owners[i]] - 1);
      best[owners[i]] = 0;
    }
  }
}
