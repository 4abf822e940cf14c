// What a service asks: a thousand small queries, each timed, beside the driver's prepared statements.
import { col, type DataFrame } from "phoenix-frames";
import type { Bench } from "./jobs.js";
import { check, type Result, ROUNDS } from "./measure.js";
import { lookUpPeer } from "./peers.js";
import { checksumOf, expectedChecksum, PLAYS_ROWS, play, ROWS_PER_USER } from "./plays.js";

const QUERIES = 1000;
/** As in LookUpPeer.java. */
const USER_STEP = 97;

interface LookUp {
  readonly title: string;
  readonly callers: number;
  /** How many of a user's first rows it gives. */
  readonly rows: number;
  query(plays: DataFrame, user: number, bench: Bench): DataFrame;
}

/** By their names in LookUpPeer.java. */
const LOOK_UPS: Record<string, LookUp> = {
  prefix: {
    title: "One user's rows by key prefix",
    callers: 1,
    rows: ROWS_PER_USER,
    query: (plays, user) => plays.filter(col("USER_ID").equalTo(user)),
  },
  key: {
    title: "One row by its whole key",
    callers: 1,
    rows: 1,
    query(plays, user) {
      const [, video, time] = play(user * ROWS_PER_USER);
      return plays.filter(
        col("USER_ID").equalTo(user).and(col("VIDEO_ID").equalTo(video)).and(col("TS").equalTo(time)),
      );
    },
  },
  page: {
    title: "A page of 20 rows after a key",
    callers: 20,
    rows: ROWS_PER_USER,
    query: (_, user, { spark }) =>
      spark.sql("SELECT * FROM paged WHERE (USER_ID, VIDEO_ID) > (?, ?) ORDER BY USER_ID, VIDEO_ID LIMIT 20", [
        user,
        -1,
      ]),
  },
};

/** Seconds for the whole round, and for its median query and its 99th percentile. */
type Round = readonly [total: number, median: number, slow: number];

export async function measureLookUps(bench: Bench, table: string): Promise<Result[]> {
  const count = Math.min(QUERIES, Math.floor(PLAYS_ROWS / ROWS_PER_USER / USER_STEP));
  const { spark, phoenix } = bench;
  const plays = spark.read.format("phoenix").options({ table, zkUrl: phoenix.zkUrl, cacheBlocks: true }).load();
  plays.createOrReplaceTempView("paged");
  const results: Result[] = [];
  for (const [name, { title, callers, rows, query }] of Object.entries(LOOK_UPS)) {
    const firstRows = Array.from({ length: count }, (_, i) => i * USER_STEP * ROWS_PER_USER);
    const expected = firstRows.reduce((sum, first) => sum + expectedChecksum(first, first + rows), 0);
    const theirs = best(
      (await lookUpPeer(phoenix, name, table, count, callers)).split(" ").map((report) => {
        const [answer, total, median, slow] = report.split(":").map(Number);
        check(answer, expected);
        return [total, median, slow];
      }),
    );
    const rounds: Round[] = [];
    while (rounds.length < ROUNDS) {
      rounds.push(await timeRound(count, callers, expected, (i) => checksumOf(query(plays, i * USER_STEP, bench))));
    }
    const ours = best(rounds);
    const jobs = [
      `${title}, ${count.toLocaleString("en")} ${callers === 1 ? "in turn" : `by ${callers} callers`}`,
      "The same, median query",
      "The same, 99th percentile",
    ];
    results.push(...jobs.map((job, i) => ({ job, ours: ours[i], peer: "Phoenix JDBC, prepared", theirs: theirs[i] })));
  }
  return results;
}

async function timeRound(count: number, callers: number, expected: number, ask: (i: number) => Promise<number>) {
  const times: number[] = [];
  let [next, checksum] = [0, 0];
  const start = performance.now();
  const call = async (): Promise<void> => {
    while (next < count) {
      const asked = performance.now();
      const answer = await ask(next++);
      times.push((performance.now() - asked) / 1000);
      checksum += answer;
    }
  };
  await Promise.all(Array.from({ length: callers }, call));
  const total = (performance.now() - start) / 1000;
  check(checksum, expected);
  times.sort((a, b) => a - b);
  return [total, times[Math.floor(count / 2)], times[Math.floor(count * 0.99)]] as const;
}

function best(rounds: readonly Round[]): Round {
  return rounds.reduce((a, b) => (b[0] < a[0] ? b : a));
}
