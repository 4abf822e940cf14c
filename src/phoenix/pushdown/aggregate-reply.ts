// The cells with which Phoenix's coprocessors answer an aggregate: a group's key as the row, its results as the value.

import type { FamilySelection, RowSink } from "../../cells/cells.js";
import type { Decoder } from "../../cells/values/stored-form.js";
import { partialType } from "../../columnar/aggregate/aggregation.js";
import { VectorBuilder, vectorOf } from "../../columnar/builder.js";
import { compileFilter } from "../../columnar/filter.js";
import { mapColumns } from "../../columnar/predicate.js";
import { valueReader } from "../../columnar/rows.js";
import { BIGINT, type DataType } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { int32At, NO_BYTES, utf8 } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import { readVint, vintSize } from "../../common/vint.js";
import type { PhoenixTable } from "../table.js";
import { decoderFor } from "../types/decode.js";
import { dataTypeOf } from "../types/types.js";
import { bytesType } from "./expressions.js";
import { MOST_GROUPS, replyType, type ServerAggregate } from "./server-aggregate.js";

/** That of a group, and that of the dummy row with which a server ends a page. */
export const REPLY_FAMILIES: readonly FamilySelection[] = [{ name: utf8("S") }, { name: NO_BYTES }];
/** A group's timestamp is the greatest long, which no stored cell has. */
const GROUP_TIMESTAMP = 2 ** 63;

interface Field {
  readonly decode: Decoder;
  readonly builder: VectorBuilder;
  readonly width: number | undefined;
}

export class AggregateReply implements RowSink {
  private groups = 0;
  private readonly keys: readonly Field[];
  private readonly partials: readonly Field[];
  private key: Uint8Array = NO_BYTES;

  constructor(
    table: PhoenixTable,
    private readonly aggregate: ServerAggregate,
    dateAsTimestamp?: boolean,
  ) {
    const types = table.columns.map(({ type }) => dataTypeOf(type, dateAsTimestamp));
    const field = (stored: Parameters<typeof decoderFor>[0], type: DataType, width?: number): Field => ({
      decode: decoderFor(stored),
      builder: new VectorBuilder(type),
      width,
    });
    this.keys = aggregate.keys.map((key) => field(table.columns[key], types[key], bytesType(table, key).maxLength));
    this.partials = aggregate.partials.map((partial) => {
      const stored = replyType(table, partial);
      return field(stored, partialType(partial, types), stored.width);
    });
  }

  /** Whether the server may have stopped before the last row. */
  get isCutShort(): boolean {
    return this.groups >= MOST_GROUPS;
  }

  startRow(key: Uint8Array, start: number, end: number): void {
    this.key = Uint8Array.prototype.slice.call(key, start, end);
  }

  cell(
    family: number,
    _qualifier: Uint8Array,
    _qualifierStart: number,
    _qualifierEnd: number,
    value: Uint8Array,
    start: number,
    end: number,
    timestamp: number,
  ): void {
    if (family !== 0) return;
    if (timestamp !== GROUP_TIMESTAMP) throw malformed();
    this.groups++;
    const { flagged } = this.aggregate;
    if (flagged && !(this.key[0] <= 1 && (this.keys.length > 0 || this.key.length === 1))) throw malformed();
    if (flagged && this.key[0] === 0) return;
    if (this.keys.length > 0) this.readKeys(this.key);
    this.readPartials(value.subarray(start, end));
  }

  endRow(): void {}

  /** The partial rows, with the first `keyCount` keys. */
  finish(keyCount: number): Batch {
    const { keys, groupFilters, partials } = this.aggregate;
    const keyVectors = this.keys.map(({ builder }) => builder.finish());
    const results = this.partials.map(({ builder }) => builder.finish());
    const values = partials.map(({ kind, column }, i) => {
      if (kind !== "sumLow") return results[i];
      const high = partials.findIndex((other) => other.kind === "sumHigh" && other.column === column);
      return lowSums(results[i], results[high]);
    });
    const keep = compileFilter(
      groupFilters.map((filter) => mapColumns(filter, (position) => keys.indexOf(position))),
      keyVectors.map(({ type }) => type),
    );
    const { length, columns } = keep({ length: results[0].length, columns: [...keyVectors, ...values] });
    const [counts, ...wanted] = columns.slice(keys.length);
    const count = valueReader(counts);
    let sourceRows = 0;
    for (let row = 0; row < length; row++) sourceRows += Number(count(row));
    return { length, columns: [...columns.slice(0, keyCount), ...wanted], sourceRows };
  }

  private readKeys(key: Uint8Array): void {
    const lengths = this.aggregate.flagged ? 1 : 0;
    let at = lengths + 4 * (this.keys.length - 1);
    for (const [i, { decode, builder, width }] of this.keys.entries()) {
      const end = i < this.keys.length - 1 ? at + (int32At(key, lengths + 4 * i) & 0x7fffffff) : key.length;
      if (at > end || end > key.length) throw malformed();
      decode(key, at, end, builder);
      at = width === undefined ? end + 1 : end;
    }
  }

  /** The results that are not null, then a bit for each: in a short, or in as many longs as a last short says. */
  private readPartials(value: Uint8Array): void {
    const wide = this.partials.length > 16;
    const short = (value[value.length - 2] << 8) | value[value.length - 1];
    const bits = value.length - 2 - (wide ? 8 * short : 0);
    const isSet = (i: number): boolean =>
      wide ? i < 64 * short && (value[bits + ((i >> 3) ^ 7)] & (1 << (i & 7))) !== 0 : (short & (1 << i)) !== 0;
    let at = 0;
    for (const [i, { decode, builder, width }] of this.partials.entries()) {
      const start = isSet(i) && width === undefined ? at + vintSize(value[at]) : at;
      at = start + (isSet(i) ? (width ?? readVint(value, at)) : 0);
      if (!(start <= at && at <= bits)) throw malformed();
      decode(value, start, at, builder);
    }
    if (at !== bits) throw malformed();
  }
}

function lowSums(wrapped: Vector, high: Vector): Vector {
  const [sumOf, highOf] = [wrapped, high].map(valueReader);
  const values = Array.from({ length: high.length }, (_, row) => {
    const sum = sumOf(row) as bigint | null;
    return sum === null ? null : BigInt.asIntN(64, sum - ((highOf(row) as bigint) << 32n));
  });
  return vectorOf(BIGINT, values);
}

function malformed(): Error {
  return new CorruptDataError("A server's answer to an aggregate is not in Phoenix's format.");
}
