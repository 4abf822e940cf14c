const approximate = true;

/** The aggregates over a table, by a key, and over no rows at all. */
function grouped(table, key, expressions, options) {
  const columns = expressions.split(/;\s+/).map((expression, i) => `${expression} AS c${i}`);
  return [
    `SELECT ${key} AS k, ${columns.join(", ")} FROM ${table} GROUP BY 1`,
    `SELECT ${columns.join(", ")} FROM ${table} WHERE id < 0`,
  ].map((sql) => ({ sql, nullable: true, ...options }));
}

function windowed(window, expressions, options) {
  const columns = expressions.split(/;\s+/).map((expression, i) => `${expression} OVER (${window}) AS c${i}`);
  return { sql: `SELECT id, ${columns.join(", ")} FROM staff`, nullable: true, ...options };
}

const SUMS = "sum(pay); count(score); min(name); max(hired); avg(pay)";

export const cases = [
  ...grouped(
    "numbers",
    "b",
    "count(*); count(s); count(DISTINCT b); count(s, i); count(DISTINCT s, i); count_if(i > 0); approx_count_distinct(t); sum(t); sum(l); sum(m); sum(w); sum(DISTINCT sign(i)); avg(m); avg(w); mean(t); sum(NULL)",
  ),
  ...grouped(
    "numbers",
    "id % 2",
    "sum(f); sum(d); avg(d); avg(l); sum('1.5'); stddev(d); std(i); stddev_samp(m); stddev_pop(d); variance(d); var_samp(t); var_pop(f); skewness(t); kurtosis(t); corr(t, d); covar_samp(t, s); covar_pop(t, s)",
    { approximate },
  ),
  ...grouped(
    "staff",
    "dept",
    "stddev(score); var_pop(score); skewness(score); kurtosis(score); covar_samp(score, pay); corr(score, pay)",
    { approximate },
  ),
  ...grouped(
    "numbers",
    "id > 3",
    "bool_and(b); every(i > 0); bool_or(b); any(b); some(i = 0); bit_and(t); bit_or(l); bit_xor(i); min(b); max(m); min(w)",
  ),
  ...grouped(
    "staff",
    "dept",
    "first(score); last(score); first(pay, true); last(pay, true); first_value(name); last_value(name) IGNORE NULLS; any_value(name); min_by(name, hired); max_by(pay, score); collect_list(pay); array_agg(name); sort_array(collect_set(name)); sort_array(collect_list(DISTINCT pay))",
  ),
  ...grouped(
    "staff",
    "id > 0",
    "median(score); median(pay); percentile(score, 0.3); percentile(id, array(0, 0.25, 1)); percentile_approx(id, 0.5); approx_percentile(pay, array(0.1, 0.5, 0.9), 1000); mode(dept)",
    { approximate },
  ),
  ...grouped(
    "staff",
    "dept",
    "sum(pay) FILTER (WHERE score > 3); count(*) FILTER (WHERE name LIKE 'A%'); max(10 div (id - 1)) FILTER (WHERE id > 1); collect_list(id) FILTER (WHERE id > 2)",
  ),
  ...grouped("extremes", "id % 3", "min(f); max(f); sum(d); avg(f); count(DISTINCT d); max(w); sum(i); avg(m)", {
    approximate,
  }),
  ...grouped("extremes", "l > 0", "try_sum(l); try_sum(w); try_sum(m); try_sum(t); listagg(t); string_agg(s, ', ')"),
  "SELECT stddev(d) AS a, var_pop(f) AS b, skewness(d) AS c, kurtosis(d) AS e, corr(id, 1) AS f FROM extremes",
  "SELECT round(skewness(1e9 + id * id), 5) AS a, round(kurtosis(1e9 + id * id), 5) AS b, round(stddev(1e9 + id), 5) AS c FROM staff",
  "SELECT d, count(*) AS n FROM extremes GROUP BY d",
  "SELECT DISTINCT f FROM extremes",
  "SELECT dept, name, sum(pay) AS total, grouping(dept) AS g, grouping_id() AS gid FROM staff GROUP BY ROLLUP (dept, name)",
  "SELECT dept, year(hired) AS y, count(dept) AS n FROM staff GROUP BY CUBE (dept, year(hired))",
  "SELECT dept, count(*) AS n FROM staff WHERE id < 0 GROUP BY ROLLUP (dept)",
  { sql: "SELECT sum(l) FROM extremes WHERE l > 0", fails: true },
  { sql: "SELECT sum(w) FROM extremes WHERE w > 0", fails: true },
  { sql: "SELECT sum(b) FROM numbers", fails: true },
  { sql: "SELECT percentile(i, 2) FROM numbers", fails: true },
  windowed("PARTITION BY dept ORDER BY pay", "rank(); dense_rank(); percent_rank(); cume_dist(); sum(pay); count(*)"),
  windowed(
    "ORDER BY score DESC, id",
    "row_number(); ntile(4); lag(name); lead(pay, 2); lag(id, 1, -1); lag(id, -1); lead(pay, 1, 0); lag(pay) IGNORE NULLS; nth_value(name, 2); nth_value(pay, 2) IGNORE NULLS; first(pay); first(pay, true); last(score); last(score, true); collect_list(dept)",
  ),
  windowed("PARTITION BY dept", `${SUMS}; max_by(name, id); count_if(score > 3); bool_or(score > 4); median(score)`),
  windowed(
    "ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING",
    `${SUMS}; stddev(score); first(name); last(pay, true)`,
    { approximate },
  ),
  windowed("ORDER BY id ROWS BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING", `${SUMS}; collect_list(id)`),
  windowed("ORDER BY dept RANGE BETWEEN 10 PRECEDING AND CURRENT ROW", SUMS),
  windowed("ORDER BY score DESC RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING", SUMS),
  windowed("ORDER BY pay NULLS LAST RANGE BETWEEN UNBOUNDED PRECEDING AND 1000 FOLLOWING", SUMS),
  windowed("ORDER BY hired RANGE BETWEEN 5 PRECEDING AND CURRENT ROW", SUMS),
  "SELECT id, count(*) OVER (PARTITION BY d) AS n, dense_rank() OVER (ORDER BY f) AS r FROM extremes",
];
