// The names that Spark makes for columns with no alias.

export const tables = {
  one: `SELECT * FROM VALUES (1, 's', true, DATE '2020-01-01', array(1), map(1, 2), named_struct('f', 1))
    AS t(i, s, b, d, a, m, r)`,
};

const named = (items, from = "one") => ({ sql: `SELECT ${items} FROM ${from}`, approximate: true });

export const cases = [
  named("-i, +i, ~i, -1, i << 1, i >>> 1, i div 2, I % 2, s || s || s, i == 1, i != 1, ! b, i + '1', i = 1.5"),
  named("s LIKE 'a', s NOT LIKE 'a' ESCAPE '!', s ILIKE 'a', s REGEXP 'a', i NOT BETWEEN 1 AND 2, i NOT IN (1, 2)"),
  named("b IS TRUE, b IS NOT FALSE, i IS DISTINCT FROM 1, b AND b AND b AND b AND b OR b, CASE i WHEN 1 THEN 2 END"),
  named("NULL, DATE '2020-01-01', TIMESTAMP '2020-01-01 01:02:03.5', 1e10, 1.0E-5F, IF(b, 1, 2), Coalesce(one.i, 1)"),
  named("CAST(one.i AS string), CAST(CAST(i AS long) AS string), CAST(i + 1 AS decimal(5,2)), TRY_CAST(s AS int)"),
  named("double(i), double(i) + 1, CAST(a AS array<string>)[0], m[1], r.f, one.r.f + 1, CAST(r.f AS long), i::string"),
  named("struct(i, s AS x, 1), struct(*), array(i), sort_array(a), (SELECT 1), EXISTS (SELECT 1), i IN (SELECT 1)"),
  named("(SELECT max(id) FROM range(3) WHERE id = i), (i, i) IN (SELECT 1, 2)"),
  named(
    "trim(BOTH 'a' FROM s), trim(LEADING FROM s), rtrim('a', s), position('a' IN s), position('a', s), locate('a', s)",
  ),
  named("substring(s FROM 1), substr(s, 1), lpad(s, 2), replace(s, 'a'), split(s, ','), overlay(s, 'a', 1), UPPER(s)"),
  named("regexp_extract(s, '(s)'), regexp_extract_all(s, '(s)'), regexp_replace(s, 'a', 'b'), regexp_like(s, 'a')"),
  named(
    "round(i), bround(i), ceil(i), ceiling(i), floor(i), sqrt(i), exp(i), ln(i), log(i), log10(i), pow(i, 2), power(i, 2)",
  ),
  named("pi(), e(), sin(i), atan2(i, 2), signum(i), sign(i), abs(i), negative(i), degrees(i), cbrt(i), hypot(i, i)"),
  named("d + 1, d - 1, d + INTERVAL 1 DAY, d - INTERVAL 1 WEEK, d - INTERVAL 2 MONTHS, INTERVAL 1 YEAR + d"),
  named(
    "d + INTERVAL 1 DAY 2 HOURS, d - INTERVAL 90 MINUTES, d + INTERVAL '3' HOUR, dateadd(d, 1), dateadd(DAY, 1, d)",
  ),
  named("extract(year FROM d), timestampdiff(day, d, d), months_between(d, d), from_unixtime(i), unix_timestamp(d)"),
  named("current_date, curdate(), current_timestamp, unix_timestamp(), random()", "one WHERE false"),
  named("count(*), COUNT(DISTINCT i, s), SUM(DISTINCT i), count(*) FILTER (WHERE b), first(i) IGNORE NULLS, mean(i)"),
  named("array_agg(i), percentile(i, 0.5), percentile_approx(i, 0.5), stddev(i), sum(i) / 2"),
  named("sum(i) OVER (), sum(i) OVER (ORDER BY i), sum(i) OVER (PARTITION BY s, b ORDER BY i DESC ROWS 2 PRECEDING)"),
  named(
    "rank() OVER w, cume_dist() OVER w, lag(i) OVER w, lead(i, 2) OVER w, nth_value(i, 1) IGNORE NULLS OVER w",
    "one WINDOW w AS (ORDER BY i)",
  ),
];
