// Bytes in functions of text, draws in a relation that is used twice, and the corners of stars, groups and windows.
import { over } from "../harness/expressions.js";
import { table } from "../harness/tables.js";

const NINES = "9".repeat(38);

export const tables = {
  keys: table("k binary | p binary", [
    "X'0101', X'01'",
    "X'8001', X'80'",
    "X'9001', X'81'",
    "X'FF01', X''",
    "X'', X'FF80'",
    "NULL, X'00'",
  ]),
  wide: table("g int | w decimal(38,0) | f decimal(38,38)", [
    `1, '${NINES}', '0.${NINES}'`,
    `1, '${NINES}', '0.${NINES}'`,
    `2, '-${NINES}', '-0.5'`,
    "2, '1000000000000000001', '0.25'",
    "3, '1000000000000000007', '0.125'",
    "3, '2000000000000000007', NULL",
    "4, NULL, NULL",
  ]),
  records:
    "SELECT id, if(id < 2, named_struct('id', id, 'secret', 'x', 'b', named_struct('x', 1, 'y', 2)), NULL) AS s FROM range(3)",
  maps: "SELECT * FROM VALUES (map('b', 2, 'a', 1)), (map('a', 1, 'b', 2)), (map('a', 2, 'b', 1)), (map()), (NULL) t(m)",
};

const fails = (sql) => ({ sql, fails: true });

/** Rows in no set order, and enough for several threads. */
const GROUPED = "(SELECT DISTINCT id FROM range(200000))";
const JOINED = "(SELECT a.id, b.id % 7 AS x FROM range(50000) a JOIN range(50000) b ON a.id = b.id)";
const differing = (draw, rows, more = "") =>
  `WITH t AS (SELECT *, ${draw} AS r FROM ${rows}) SELECT count(*) AS n, count_if(a.r <> b.r) AS d FROM t a JOIN t b USING (id) ${more}`;

const grouped = (spark) => spark.range(200000).distinct();
const GROUPED_PYTHON = "spark.range(200000).distinct()";

const queries = [
  "SELECT id FROM keys WHERE startswith(k, X'80')",
  over("keys", "startswith(k, p); endswith(k, p); contains(k, p); contains(k, 'a'); startswith('é', X'C3')"),
  over("keys", "lpad(k, 5); rpad(k, 5, p); lpad(k, 5, p); lpad(k, 1, p); rpad(k, -1, p); reverse(k)"),
  over("keys", "overlay(k, p, 2); overlay(k PLACING p FROM 1 FOR 0); elt(id % 2 + 1, k, p)"),
  over("keys", "instr(X'4142', X'42'); replace(X'4142', X'41', 'c'); lpad(X'41', 3, 'b'); right(X'4142', 1)"),
  "SELECT listagg(k), string_agg(k), listagg(k, X'00') FROM (SELECT X'80' AS k FROM keys)",

  differing("rand(1)", GROUPED),
  differing("randn()", JOINED, "WHERE a.x > 2"),
  differing("uuid()", GROUPED, "WHERE a.id % 3 = 1"),
  differing("monotonically_increasing_id()", JOINED),
  differing("rand()", "(SELECT id FROM range(50000) ORDER BY id % 3)"),
  differing("rank() OVER (PARTITION BY id % 999 ORDER BY rand()) + rand()", "range(200000)"),
  "WITH t AS (SELECT uuid() u FROM range(100)) SELECT count(*) FROM t a JOIN t b ON a.u = b.u",
  "SELECT count(DISTINCT u) FROM (SELECT explode(array(uuid(), uuid())) AS u FROM range(1000)) WHERE u RLIKE '^.{14}4.{4}[89ab].{16}$'",
  `WITH t AS (SELECT id, rand() r FROM ${GROUPED}) SELECT count(*), count(DISTINCT id) FROM (SELECT id FROM t WHERE r < 0.8 UNION ALL SELECT id FROM t WHERE r >= 0.8)`,
  {
    run: ({ spark, F }) => {
      const df = grouped(spark).withColumn("r", F.rand());
      return df.filter("r < 0.8").union(df.filter("r >= 0.8")).selectExpr("count(*)", "count(DISTINCT id)");
    },
    python: `(lambda df: df.filter("r < 0.8").union(df.filter("r >= 0.8")).selectExpr("count(*)", "count(DISTINCT id)"))(${GROUPED_PYTHON}.withColumn("r", F.rand()))`,
  },
  {
    run: ({ spark }) => {
      const df = grouped(spark).sample(0.5);
      return df.exceptAll(df);
    },
    python: `(lambda df: df.exceptAll(df))(${GROUPED_PYTHON}.sample(0.5))`,
  },
  {
    run: async ({ spark }) => {
      const df = grouped(spark).selectExpr("hash(id, uuid(), rand()) AS h");
      const total = async () => (await df.selectExpr("sum(h) AS s").first()).s;
      const [first, second] = [await total(), await total()];
      return spark.sql(`SELECT ${first === second} AS same`);
    },
    python: `(lambda df: spark.sql(f"SELECT {df.selectExpr('sum(h)').first() == df.selectExpr('sum(h)').first()} AS same"))(${GROUPED_PYTHON}.selectExpr("hash(id, uuid(), rand()) AS h"))`,
  },

  "SELECT s.* EXCEPT (secret) FROM records",
  "SELECT s.* EXCEPT (b.x, ID) FROM records",
  "SELECT * EXCEPT (s.secret, s.b.y) FROM records",
  "SELECT struct(s.* EXCEPT (secret)) AS r FROM records",
  fails("SELECT s.* EXCEPT (nothing) FROM records"),
  fails("SELECT * EXCEPT (s.nothing) FROM records"),

  "SELECT m, map_keys(m), count(*) FROM maps GROUP BY m",
  "SELECT a, r, count(*) FROM (SELECT array(m) AS a, struct(map(1, m)) AS r FROM maps) GROUP BY ROLLUP (a, r)",
  "SELECT count(DISTINCT m), count(DISTINCT m, 1) FROM maps",

  "SELECT count(*), grouping_id() FROM range(3) WHERE id > 9 GROUP BY GROUPING SETS (())",
  "SELECT count(*) FROM range(3) WHERE id > 9 GROUP BY GROUPING SETS ((), ())",
  "SELECT count(*) FROM range(3) WHERE id > 9 GROUP BY id GROUPING SETS (())",
  "SELECT count(*) FROM range(3) GROUP BY GROUPING SETS ((), ())",
  "SELECT name, dept, count(*), grouping_id(), grouping(dept) FROM staff GROUP BY name, dept GROUPING SETS ((name))",
  "SELECT name, dept, count(*), grouping_id() FROM staff GROUP BY name GROUPING SETS ((dept), (dept), ())",
  "SELECT count(*) FROM VALUES (7), (8) t(all) GROUP BY all",
  "SELECT count(*) FROM VALUES (7), (8) t(all) GROUP BY ALL WITH ROLLUP",
  "SELECT count(*) FROM VALUES (7), (9) t(all) GROUP BY all % 2",
  fails("SELECT a AS all, b, count(*) FROM VALUES (8, 1), (7, 1) t(a, b) GROUP BY all"),

  "SELECT g, try_sum(w), try_sum(f), try_avg(w), try_sum(DISTINCT w), try_avg(g) FROM wide GROUP BY g",
  "SELECT id, try_sum(w) OVER (PARTITION BY g) AS s, try_avg(f) OVER (PARTITION BY g) AS a FROM wide",
  "SELECT try_avg(m), try_avg(l), try_avg(d), try_sum(m), try_sum(w) FROM numbers WHERE id < 4",
  fails("SELECT sum(w) FROM wide WHERE g = 1"),
  fails("SELECT avg(w) FROM wide WHERE g = 1"),

  over(
    "staff",
    [
      "first(score)",
      "last(score)",
      "first(score, true)",
      "last(score, true)",
      "any_value(name)",
      "sum(pay)",
      "count(*)",
      "collect_list(dept)",
      "max_by(name, id)",
      "stddev_pop(id)",
    ]
      .map((call) => `${call} FILTER (WHERE id % 2 = 1 AND id > 1) OVER (ORDER BY id)`)
      .join("; "),
  ),
  ...["lag(id)", "nth_value(id, 1)", "rank()"].map((call) =>
    fails(`SELECT ${call} FILTER (WHERE id > 1) OVER (ORDER BY id) FROM staff`),
  ),

  "SELECT id FROM times WHERE ts NOT IN (SELECT ts FROM times WHERE id > 5) OR (ts, id) IN (SELECT ts, id FROM times WHERE id < 3)",
  over("times", "map(coalesce(ts, timestamp(0)), ts)[ts]; hash(array(ts), struct(ts, ts))", { nullable: false }),
  "SELECT d + +interval '1 day', d + -interval '1 day', d - -interval 1 month, -interval 2 hours + ts FROM times",
];

export const cases = queries.map((one) => ({ ...(typeof one === "string" ? { sql: one } : one), certain: true }));
