// The benchmark's table: video plays, salted, with a composite key.
import type { DataFrame, Row, SparkSession } from "phoenix-frames";
import type { Sandbox } from "#sandbox";

/** `BENCH_ROWS` makes it smaller, to try the benchmark's code. */
export const PLAYS_ROWS = Number(process.env.BENCH_ROWS ?? 2_000_000);
/** `SUM(PLAYS)` over two million rows. */
export const PLAYS_SUM = 48_992_526;
export const ROWS_PER_USER = 20;
export const PLAYS_COLUMNS = ["USER_ID", "VIDEO_ID", "TS", "COUNTRY", "DEVICE", "PLAYS", "WATCHED", "REFERRER"];

const COUNTRIES = ["US", "DE", "BR", "IN", "JP", "FR", "NG", "GB"];
const DEVICES = ["phone", "desktop", "tablet", "tv"];
const ROWS_PER_PARTITION = 10_000;

export type Play = [bigint, number, Date, string, string, number, number, string];

export function playsDdl(table: string): string {
  return `CREATE TABLE ${table} (USER_ID BIGINT NOT NULL, VIDEO_ID INTEGER NOT NULL, TS DATE NOT NULL, COUNTRY VARCHAR,
    DEVICE VARCHAR, PLAYS INTEGER, WATCHED DOUBLE, REFERRER VARCHAR
    CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID, TS)) SALT_BUCKETS=4`;
}

export function play(i: number): Play {
  const h = Math.imul(i, 2654435761) >>> 0;
  return [
    BigInt(Math.floor(i / ROWS_PER_USER)),
    h % 100_000,
    new Date(1_700_000_000_000 + 1000 * i),
    COUNTRIES[(h >>> 8) % 8],
    DEVICES[(h >>> 12) % 4],
    (h >>> 16) % 50,
    (h % 36_000) / 10,
    `https://site${h % 5000}.example/watch`,
  ];
}

/** A sum that every column adds to. */
export async function checksumOf(plays: DataFrame): Promise<number> {
  let sum = 0;
  for await (const rows of plays.toLocalBatches()) sum += checksumOfRows(rows);
  return sum;
}

function checksumOfRows(rows: readonly Row[]): number {
  let sum = 0;
  for (const row of rows) sum += termOfRow(row);
  return sum;
}

export function termOfRow(row: Row): number {
  return termOf([
    row.USER_ID,
    row.VIDEO_ID,
    row.TS,
    row.COUNTRY,
    row.DEVICE,
    row.PLAYS,
    row.WATCHED,
    row.REFERRER,
  ] as Play);
}

export function expectedChecksum(firstRow: number, endRow: number): number {
  let sum = 0;
  for (let i = firstRow; i < endRow; i++) sum += termOf(play(i));
  return sum;
}

function termOf(row: Play): number {
  const key = Number(row[0]) + row[1] + row[2].getTime() / 1000;
  return key + row[3].charCodeAt(0) + row[4].length + row[5] + Math.round(row[6] * 10) + row[7].length;
}

/** Upserts the rows `first`, `first + step` and so on, below `rows`, through our writer, making them as it goes. */
export function savePlays(
  spark: SparkSession,
  zkUrl: string,
  table: string,
  rows: number,
  { first = 0, step = 1 } = {},
): Promise<number> {
  const span = ROWS_PER_PARTITION * step;
  const starts = Array.from({ length: Math.ceil((rows - first) / span) }, (_, i) => first + i * span);
  const playsFrom = (start: number): Play[] =>
    Array.from({ length: Math.ceil(Math.min(span, rows - start) / step) }, (_, i) => play(start + i * step));
  return spark.sparkContext.parallelize(starts).flatMap(playsFrom).saveToPhoenix(table, PLAYS_COLUMNS, { zkUrl });
}

/** Creates and fills the table, and compacts it to one file a region. */
export async function loadPlays(
  spark: SparkSession,
  phoenix: Sandbox,
  table: string,
  rows = PLAYS_ROWS,
): Promise<void> {
  await phoenix.sql(playsDdl(table));
  await savePlays(spark, phoenix.zkUrl, table, rows);
  await phoenix.hbase.flush(table);
  await phoenix.hbase.compact(table);
}

/** Leaves each region with several files, which take its rows in turn, so that a reader must merge at every row. */
export async function loadOverlappingPlays(
  spark: SparkSession,
  phoenix: Sandbox,
  table: string,
  files: number,
): Promise<void> {
  await phoenix.sql(`${playsDdl(table)}, COMPACTION_ENABLED=false, MEMSTORE_FLUSHSIZE=${2 ** 30}`);
  for (let first = 0; first < files; first++) {
    await savePlays(spark, phoenix.zkUrl, table, PLAYS_ROWS, { first, step: files });
    await phoenix.hbase.flush(table);
  }
}
