// The benchmark's untidy table: a text and descending key, three compressed families, nulls, a TTL, and four files a
// store that were never compacted, with updates and deletes among them.
import type { DataFrame, SparkSession } from "phoenix-frames";
import type { Sandbox } from "#sandbox";
import { PLAYS_ROWS } from "./plays.js";

export const VISITS_ROWS = PLAYS_ROWS / 4;

const COLUMNS = ["SITE", "STARTED", "VISITOR", "PAGE", "CITY", "CLICKS", "BOUNCED", "SPENT", "PAID", "SCORE", "AGENT"];
const CITIES = ["Lagos", "São Paulo", "Zürich", "東京", "Austin", "Pune", "Kraków"];
const AGENTS = ["Firefox/141 (X11; Linux x86_64)", "Safari/19 (iPhone; iOS 19)", "Chrome/140 (Windows NT 10.0)"];
const ROWS_PER_PARTITION = 10_000;
const LOADS = 3;
/** One row in this many is written again, and one deleted. */
const UPDATED = 5;
const DELETED = 20;

type Visit = [
  site: string,
  started: Date,
  visitor: string,
  page: string,
  city: string | null,
  clicks: number,
  bounced: boolean,
  spent: string | null,
  paid: Date | null,
  score: number,
  agent: string | null,
];

export function visitsDdl(table: string): string {
  return `CREATE TABLE ${table} (SITE VARCHAR NOT NULL, STARTED DATE NOT NULL, VISITOR VARCHAR NOT NULL, PAGE VARCHAR,
    CITY VARCHAR, CLICKS INTEGER, BOUNCED BOOLEAN, M.SPENT DECIMAL(10,2), M.PAID TIMESTAMP, M.SCORE DOUBLE, U.AGENT VARCHAR
    CONSTRAINT PK PRIMARY KEY (SITE, STARTED DESC, VISITOR)) SALT_BUCKETS=4, COMPRESSION='SNAPPY', TTL=31536000`;
}

function visit(i: number, updated: boolean): Visit {
  const h = Math.imul(i, 2654435761) >>> 0;
  const started = 1_700_000_000_000 + 1000 * i;
  const pays = ((h >>> 4) % 3 === 0) !== updated;
  return [
    `shop${h % 300}.example`,
    new Date(started),
    `v${(h >>> 7).toString(36)}`,
    `/catalog/${(h >>> 9) % 40}/item-${(h >>> 3) % 9000}`,
    (h >>> 11) % 8 === 0 ? null : CITIES[(h >>> 14) % CITIES.length],
    i % DELETED === 1 ? -1 : ((h >>> 16) % 60) + Number(updated),
    (h >>> 20) % 4 === 0,
    pays ? ((h % 90_000) / 100).toFixed(2) : null,
    pays ? new Date(started + (h % 600_000)) : null,
    (h % 10_000) / 10,
    (h >>> 22) % 10 === 0 ? null : AGENTS[(h >>> 24) % AGENTS.length],
  ];
}

export async function loadVisits(spark: SparkSession, phoenix: Sandbox, table: string, rows: number): Promise<void> {
  const save = (first: number, step: number, updated: boolean): Promise<number> => {
    const span = ROWS_PER_PARTITION * step;
    const starts = Array.from({ length: Math.ceil((rows - first) / span) }, (_, i) => first + i * span);
    const visitsFrom = (start: number): Visit[] =>
      Array.from({ length: Math.ceil(Math.min(span, rows - start) / step) }, (_, i) =>
        visit(start + i * step, updated),
      );
    return spark.sparkContext
      .parallelize(starts)
      .flatMap(visitsFrom)
      .saveToPhoenix(table, COLUMNS, { zkUrl: phoenix.zkUrl });
  };
  await phoenix.sql(`${visitsDdl(table)}, COMPACTION_ENABLED=false, MEMSTORE_FLUSHSIZE=${2 ** 30}`);
  for (let first = 0; first < LOADS; first++) {
    await save(first, LOADS, false);
    await phoenix.hbase.flush(table);
  }
  await save(0, UPDATED, true);
  await phoenix.sql(`DELETE FROM ${table} WHERE CLICKS = -1`);
  await phoenix.hbase.flush(table);
}

/** The rows that are left of those loaded, and a sum that every column adds to. */
export function expectedVisits(rows: number): { count: number; checksum: number } {
  let [count, checksum] = [0, 0];
  for (let i = 0; i < rows; i++) {
    if (i % DELETED === 1) continue;
    count++;
    checksum += termOf(visit(i, i % UPDATED === 0));
  }
  return { count, checksum };
}

export async function checksumOfVisits(visits: DataFrame): Promise<number> {
  let sum = 0;
  for await (const row of visits) sum += termOf(Object.values(row) as Visit);
  return sum;
}

function termOf([site, started, visitor, page, city, clicks, bounced, spent, paid, score, agent]: Visit): number {
  const lengths = site.length + visitor.length + page.length + (city?.length ?? 0) + (agent?.length ?? 0);
  const times = started.getTime() / 1000 + ((paid?.getTime() ?? 0) % 1000);
  return lengths + times + clicks + Number(bounced) + Math.round(Number(spent) * 100) + Math.round(score * 10);
}
