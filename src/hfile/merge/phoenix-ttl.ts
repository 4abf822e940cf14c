// TTL as Phoenix 5.2 applies it: a row expires whole, by the age of its empty cell. In a live row, what was written
// before a pause longer than the TTL stays gone, since the row had expired in that pause.

import type { RowSink } from "../../cells/cells.js";
import { compareSlices, NO_BYTES, printableBytes } from "../../common/bytes.js";
import { ConfigurationError } from "../../common/errors.js";

export interface RowTtl {
  readonly ttlMs: number;
  readonly now: number;
  readonly emptyFamily: number;
  readonly emptyQualifier: Uint8Array;
  /** The cluster may have expired cells one by one instead: fail on a row where that would make a difference. */
  readonly uncertain: boolean;
}

interface HeldCell {
  family: number;
  qualifier: Uint8Array;
  qualifierStart: number;
  qualifierEnd: number;
  value: Uint8Array;
  valueStart: number;
  valueEnd: number;
  timestamp: number;
}

/** Holds a row back until its end. */
export class PhoenixTtlSink implements RowSink {
  #key = NO_BYTES;
  #keyStart = 0;
  #keyEnd = 0;
  readonly #cells: HeldCell[] = [];
  #count = 0;

  /** `allTimestamps` gives those of every stored cell of the current row, in all families. */
  constructor(
    private readonly ttl: RowTtl,
    private readonly sink: RowSink,
    private readonly allTimestamps: () => number[],
  ) {}

  startRow(key: Uint8Array, start: number, end: number): void {
    this.#key = key;
    this.#keyStart = start;
    this.#keyEnd = end;
    this.#count = 0;
  }

  cell(
    family: number,
    qualifier: Uint8Array,
    qualifierStart: number,
    qualifierEnd: number,
    value: Uint8Array,
    valueStart: number,
    valueEnd: number,
    timestamp: number,
  ): void {
    if (this.#count === this.#cells.length) {
      this.#cells.push({ family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd, timestamp });
    }
    const held = this.#cells[this.#count++];
    held.family = family;
    held.qualifier = qualifier;
    held.qualifierStart = qualifierStart;
    held.qualifierEnd = qualifierEnd;
    held.value = value;
    held.valueStart = valueStart;
    held.valueEnd = valueEnd;
    held.timestamp = timestamp;
  }

  endRow(): void {
    const { ttl, sink } = this;
    const oldestKept = this.#oldestKept();
    let started = false;
    for (let i = 0; i < this.#count; i++) {
      const { family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd, timestamp } =
        this.#cells[i];
      const kept = timestamp >= oldestKept;
      if (ttl.uncertain && kept !== timestamp >= ttl.now - ttl.ttlMs) throw this.#uncertainty();
      if (!kept) continue;
      if (!started) sink.startRow(this.#key, this.#keyStart, this.#keyEnd);
      started = true;
      sink.cell(family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd, timestamp);
    }
    if (started) sink.endRow();
  }

  #oldestKept(): number {
    const { ttlMs, now, emptyFamily, emptyQualifier } = this.ttl;
    let oldest = Number.POSITIVE_INFINITY;
    let newest = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < this.#count; i++) {
      const { family, qualifier, qualifierStart, qualifierEnd, timestamp } = this.#cells[i];
      const expiresRow =
        timestamp < now - ttlMs &&
        family === emptyFamily &&
        compareSlices(qualifier, qualifierStart, qualifierEnd, emptyQualifier, 0, emptyQualifier.length) === 0;
      if (expiresRow) return Number.POSITIVE_INFINITY;
      oldest = Math.min(oldest, timestamp);
      newest = Math.max(newest, timestamp);
    }
    if (newest - oldest <= ttlMs) return oldest;
    const writes = this.allTimestamps().sort((a, b) => b - a);
    return writes.find((write, i) => i + 1 < writes.length && write - writes[i + 1] > ttlMs) ?? oldest;
  }

  #uncertainty(): Error {
    const key = printableBytes(this.#key.subarray(this.#keyStart, this.#keyEnd));
    return new ConfigurationError(
      `Row ${key} has cells on both sides of the table's TTL, and the snapshot does not say which rule its cluster had. Set phoenix.table.ttl.enabled to true for Phoenix 5.2 or later, where a row expires whole, or to false for Phoenix 5.1, where each cell expires alone.`,
    );
  }
}
