// Queries over quotients and nanoseconds in a real Phoenix table, with the answers that every engine must give.
import assert from "node:assert/strict";
import { it } from "node:test";
import { Timestamp } from "phoenix-frames";
import { uniqueName } from "./phoenix.js";

const THIRD = `0.${"3".repeat(38)}`;
const SHORT_THIRD = `0.${"3".repeat(18)}`;
/** Just past a tie, and just past a whole number. */
const OVER_HALF = `2.5${"0".repeat(24)}1`;
const UNDER_ONE = `-1.${"0".repeat(24)}1`;
const HUGE = `1${"0".repeat(30)}`;
const SECOND = "2031-03-04T05:06:07";

const ROWS = [
  [1, null, `${SECOND}.123456789Z`],
  [2, SHORT_THIRD, `${SECOND}.123456001Z`],
  [3, OVER_HALF, `${SECOND}.123456Z`],
  [4, UNDER_ONE, `${SECOND}.123456789Z`],
  [5, "2.5", "1970-01-01T00:00:00.000000999Z"],
  [6, null, `${SECOND}.123457Z`],
  [7, HUGE, null],
  [8, null, null],
];

/** Phoenix itself divides, for rows 1 and 6. */
export async function createFineValues(phoenix) {
  const table = uniqueName("QUOTIENTS");
  await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, N DECIMAL, TS TIMESTAMP)`);
  await phoenix.batch(
    `UPSERT INTO ${table} VALUES (?, ?, ?)`,
    ROWS.map(([k, n, ts]) => [k, n, ts && new Timestamp(ts)]),
  );
  await phoenix.sql(
    `UPSERT INTO ${table} (K, N) SELECT K, CAST(K AS DECIMAL) / (3 * K) FROM ${table} WHERE K IN (1, 6)`,
  );
  return table;
}

const shown = (value) =>
  Array.isArray(value) ? `[${value.map(shown)}]` : value instanceof Date ? value.toISOString() : String(value);

/** A query over the table `t`, and its rows with spaces between the values. */
const CASES = [
  [
    "SELECT round(N, 2), bround(N), ceil(N), floor(N), CAST(N AS int), CAST(N AS decimal(21,20)), double(N), string(abs(N)) FROM t WHERE K IN (1, 3, 4, 5, 8) ORDER BY K",
    `0.33 0 1 0 0 0.${"3".repeat(20)} ${1 / 3} ${THIRD}`,
    `2.50 3 3 2 2 2.5${"0".repeat(19)} 2.5 ${OVER_HALF}`,
    `-1.00 -1 -1 -2 -1 -1.${"0".repeat(20)} -1 ${UNDER_ONE.slice(1)}`,
    `2.50 2 3 2 2 2.5${"0".repeat(19)} 2.5 2.5`,
    Array(8).fill("null").join(" "),
  ],
  ["SELECT DISTINCT N FROM t ORDER BY N", "null", UNDER_ONE, SHORT_THIRD, THIRD, "2.5", OVER_HALF, HUGE],
  ["SELECT K FROM t WHERE K < 8 ORDER BY -N, K", "7", "3", "5", "1", "6", "2", "4"],
  [
    "SELECT min(N), max(N), count(DISTINCT N), min(TS), max(TS), count(DISTINCT TS), mode(N), try_cast(max(N) AS int), sum(round(if(K < 7, N, 0), 1)) FROM t",
    `${UNDER_ONE} ${HUGE} 6 1970-01-01T00:00:00.000000999Z ${SECOND}.123457Z 5 ${THIRD} null 4.9`,
  ],
  ["SELECT a.K, b.K AS L FROM t a JOIN t b ON (a.N = b.N OR a.TS = b.TS) AND a.K < b.K ORDER BY 1, 2", "1 4", "1 6"],
  ["SELECT count(*) FROM t a JOIN t b USING (TS) JOIN t c ON c.N = b.N AND c.TS >= a.TS", "10"],
  [
    `SELECT K, N > K - 1.5, N = CAST(K * 0 + ${SHORT_THIRD} AS decimal(19,18)), TS > date_trunc('microsecond', TS), TS IN (SELECT TS FROM t WHERE K = 4), N = (SELECT N FROM t WHERE K = 6) FROM t WHERE K < 4 ORDER BY K`,
    "1 true false true true true",
    "2 false true true false false",
    "3 true false false false false",
  ],
  [
    `SELECT year(TS), second(TS), to_date(TS), unix_micros(TS) % 1000000, string(TS), date_format(TS, 'HH:mm'), date_format(TS, 'ss.SSSSSSSS a'), TS + INTERVAL 1 DAY, timestampdiff(MICROSECOND, TS, TIMESTAMP '${SECOND}.123458') FROM t WHERE K IN (1, 3) ORDER BY K`,
    "2031 7 2031-03-04T00:00:00.000Z 123456 2031-03-04 05:06:07.123456789 05:06 07.12345678 AM 2031-03-05T05:06:07.123456789Z 1",
    "2031 7 2031-03-04T00:00:00.000Z 123456 2031-03-04 05:06:07.123456 05:06 07.12345600 AM 2031-03-05T05:06:07.123456Z 2",
  ],
  [
    "SELECT date_trunc('hour', TS), count(*), string(sort_array(collect_set(N))) FROM t WHERE K IN (1, 4, 5, 6) GROUP BY 1 ORDER BY 1",
    "1970-01-01T00:00:00.000Z 1 [2.5]",
    `2031-03-04T05:00:00.000Z 3 [${UNDER_ONE}, ${THIRD}]`,
  ],
  [
    "SELECT K, dense_rank() OVER (ORDER BY TS), count(*) OVER (PARTITION BY N), lag(N) OVER (ORDER BY K) FROM t WHERE K < 4 ORDER BY K",
    "1 3 1 null",
    `2 2 1 ${THIRD}`,
    `3 1 1 ${SHORT_THIRD}`,
  ],
  [
    "SELECT TS FROM t WHERE K < 5 UNION SELECT date_trunc('microsecond', TS) FROM t WHERE K = 1 ORDER BY 1",
    `${SECOND}.123456Z`,
    `${SECOND}.123456001Z`,
    `${SECOND}.123456789Z`,
  ],
  [
    "SELECT explode(array(N, -N)), CAST(array(N) AS array<double>), string(map(K, struct(TS, TS))) FROM t WHERE K = 1 ORDER BY 1",
    ...[`-${THIRD}`, THIRD].map(
      (n) => `${n} [${1 / 3}] {1 -> {2031-03-04 05:06:07.123456789, 2031-03-04 05:06:07.123456789}}`,
    ),
  ],
  [
    "SELECT K FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.N = a.N AND b.TS > a.TS) OR TS NOT IN (SELECT date_trunc('microsecond', TS) FROM t WHERE K < 4) ORDER BY K",
    ...["1", "2", "4", "5", "6"],
  ],
  [
    "SELECT K, greatest(N, 0.5) > 2.5, array_max(array(TS, date_trunc('day', TS))), round(coalesce(N, 0), 1), N IN (-N, 2.5), format_number(N, 0) FROM t WHERE K IN (3, 8) ORDER BY K",
    `3 true ${SECOND}.123456Z 2.5 false 3`,
    "8 false null 0.0 null null",
  ],
];

/** `setting` gives the session, and the name from `createFineValues`. */
export function fineValues(setting) {
  const query = (sql) => {
    const { spark, table } = setting();
    return spark.sql(`WITH t AS (SELECT * FROM ${table}) ${sql}`).collect();
  };
  for (const [sql, ...expected] of CASES) {
    it(sql, async () => {
      const rows = await query(sql);
      assert.deepEqual(
        rows.map((row) => Object.values(row).map(shown).join(" ")),
        expected,
      );
    });
  }
  it("names the value whose lost digits would count", async () => {
    await assert.rejects(query("SELECT sum(N) FROM t WHERE K = 1"), {
      name: "ValueError",
      message: new RegExp(`^Column N .* holds ${THIRD}`),
    });
    await assert.rejects(query("SELECT round(N) FROM t WHERE K = 7"), {
      name: "ValueError",
      message: new RegExp(`^Column N .* holds ${HUGE}`),
    });
  });
}
