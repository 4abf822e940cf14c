// A cache keeps each column as its carrier, whatever the query that fills it or reads it does with the column.
import { STRING } from "../../../../columnar/types.js";
import { carrierOf } from "../limits.js";
import type { Column } from "../protocol.js";
import type { CallScalar } from "./casts.js";
import { floorDivide } from "./dates.js";
import { fill, sqlString, sqlStruct, typed } from "./text.js";

export function toStored(sql: string, { type, carrier }: Column): string {
  const stored = carrierOf(type);
  if (carrier !== undefined || stored === undefined) return typed(sql, stored ?? type);
  if (type.kind === "decimal") return `rtrim(rtrim(CAST(${sql} AS VARCHAR), '0'), '.')`;
  const millis = floorDivide("epoch_us($0)", 1000);
  const parts = sqlStruct([millis, `(epoch_us($0) - 1000 * ${millis}) * 1000`]);
  return typed(fill(`CASE WHEN $0 IS NOT NULL THEN ${parts} END`, [sql]), stored);
}

export function fromStored(sql: string, { name, type, carrier }: Column, scalar: CallScalar): string {
  const stored = carrierOf(type);
  if (carrier !== undefined || stored === undefined) return sql;
  const checked = scalar("uncarry", [sql, sqlString(name)], [stored, STRING], type);
  if (type.kind === "decimal") return checked;
  const micros = `CAST(${sql}.f0 AS BIGINT) * 1000 + ${sql}.f1 // 1000`;
  return `CASE WHEN ${sql}.f1 % 1000 <> 0 THEN ${checked} ELSE make_timestamp(${micros}) END`;
}
