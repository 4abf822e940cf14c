// The structure of SQL: names, grouping, joins, subqueries, set operations and windows.

const lines = (text) => text.trim().split(/\s*\n\s*/);
const queries = (text, options) => lines(text).map((sql) => ({ sql, nullable: true, ...options }));

export const cases = [
  // Names and scope
  ...queries(
    `
    SELECT NAME, Staff.Dept, \`pay\`, name AS \`a b\`, name name2, name FROM STAFF
    SELECT s.*, 1 AS one, * EXCEPT (pay, hired) FROM staff s WHERE s.id < 3
    SELECT r.x, lists.r.y, r.*, r['x'], m['a'], m.a FROM lists
    SELECT id + 1 AS n, n * 2 AS twice, twice + n AS id, id AS own FROM staff
    SELECT a, b FROM (SELECT id, name FROM staff) AS t(a, b) WHERE a > 6
    SELECT * FROM (SELECT name FROM staff WHERE dept = 20)
    SELECT 1, 'a', 2.50, 1e3, 3L, 4S, 5Y, 6F, 7D, 8BD, -2147483648, 2147483648, 9223372036854775808, X'0aF', true
    SELECT 'it''s' AS a, "dq" 'joined' AS b, 'tab\\t\\u00e9\\%\\q' AS c, r'raw\\n' AS d /* a /* nested */ one */ -- end
    SELECT 1 + 2 * 3 - -4 AS a, 7 div 2 % 2 AS b, 1 | 6 & 3 ^ 1 AS c, 1 << 2 + 1 AS d, NOT 1 = 2 AND false OR true AS e, '1'::int + 1 AS f
    SELECT id, dept IS DISTINCT FROM 10 AS a, (dept > 10) IS NOT TRUE AS b, (dept > 10) IS FALSE AS c, (dept > 10) IS UNKNOWN AS d FROM staff
    SELECT name FROM staff WHERE name LIKE ANY ('A%', '%y') AND name NOT LIKE ALL ('F%', 'Z%')
    SELECT id FROM staff WHERE (dept, name) IN ((10, 'Ann'), (20, 'Eli')) OR (id, dept) > (7, 0)
    SELECT * FROM VALUES (1, 'a'), (2L, NULL), (1 + 2, upper('c'))
    VALUES 1, 2.5
    SELECT * FROM range(2, 11, 3) r JOIN range(6) USING (id)
    TABLE depts
    SELECT from, to, CASE 'a' WHEN from THEN 1 END AS value FROM VALUES ('a', 'b') AS t(from, to) WHERE (from = 'a')
    SELECT trim(LEADING 'A' FROM name) AS a, substring(name FROM 2 FOR 1) AS b, position('n' IN name) AS c, extract(YEAR FROM hired) AS d, overlay(name PLACING '_' FROM 2) AS e FROM staff
    SELECT d + INTERVAL 1 MONTH AS a, d - INTERVAL '2' DAY AS b, d + INTERVAL 90 MINUTES AS c, ts - INTERVAL '1 day 2 hours' AS e, INTERVAL 1 YEAR + ts AS f FROM times WHERE id < 5
    SELECT DATE '2024-01-31' + INTERVAL 1 MONTH AS a, TIMESTAMP '2024-03-01 00:00:00' - INTERVAL 1.5 SECONDS AS b, current_date = to_date(current_timestamp) AS c
  `,
    { nullable: false },
  ),
  // Order and limits
  ...queries(`
    SELECT name FROM staff ORDER BY pay DESC NULLS FIRST, id
    SELECT -id AS id FROM staff ORDER BY id
    SELECT -id AS id FROM staff ORDER BY staff.id
    SELECT name, dept FROM staff ORDER BY 2 DESC, 1 NULLS LAST, id LIMIT 4 OFFSET 2
    SELECT DISTINCT dept FROM staff ORDER BY dept DESC
    SELECT id FROM staff ORDER BY id LIMIT 1 + 1
    SELECT id FROM (SELECT * FROM staff ORDER BY id DESC LIMIT 3) WHERE dept IS NOT NULL
    SELECT id FROM staff ORDER BY id LIMIT ALL OFFSET 7
  `),
  // Grouping
  ...queries(`
    SELECT dept, count(*), sum(pay) + 1, max(name) FROM staff GROUP BY dept
    SELECT dept + 1 AS d, count(DISTINCT name) AS n FROM staff GROUP BY d ORDER BY d
    SELECT year(hired), dept, count(1) FROM staff GROUP BY 1, 2
    SELECT dept, upper(name), min(pay) FROM staff GROUP BY ALL
    SELECT count(*) AS n FROM staff WHERE id < 0 GROUP BY ALL
    SELECT (dept + 1) * 2 AS x FROM staff GROUP BY dept + 1
    SELECT dept FROM staff GROUP BY dept HAVING sum(pay) > 5000 AND dept > 0 ORDER BY dept DESC
    SELECT dept, sum(pay) AS pay FROM staff GROUP BY dept HAVING pay > 6000 AND max(pay) < 6000
    SELECT sum(id) AS dept FROM staff GROUP BY dept HAVING dept = 10
    SELECT sum(id) AS total FROM staff GROUP BY dept ORDER BY dept DESC
    SELECT dept FROM staff GROUP BY dept ORDER BY sum(id) DESC, dept
    SELECT 1 AS one FROM staff HAVING true
    SELECT id + 1 AS id, count(*) AS n FROM staff GROUP BY 1 + id HAVING id + 1 > 5
    SELECT 'x' AS k, count(*) AS n FROM staff WHERE id < 0 GROUP BY ALL
    SELECT 'x' AS k, dept, count(*) AS n FROM staff GROUP BY ROLLUP (k, dept)
    SELECT dept, count(*) AS n FROM staff GROUP BY ROLLUP (dept) ORDER BY grouping(dept) DESC, dept, n
    SELECT 1 AS one FROM staff HAVING count(*) > 3
    SELECT count(*) FILTER (WHERE dept = 10) AS a, sum(id) AS b, b * 2 AS c FROM staff
    SELECT dept, name, count(*) AS n, grouping(dept) AS g, grouping_id() AS i FROM staff GROUP BY ROLLUP (dept, name)
    SELECT dept, id % 2 AS odd, sum(dept) AS s FROM staff GROUP BY CUBE (dept, id % 2) HAVING grouping(dept) = 1
    SELECT dept, name, count(*) AS n FROM staff GROUP BY GROUPING SETS ((dept, name), (name), ())
    SELECT dept, name, count(*) AS n FROM staff GROUP BY dept, name WITH CUBE
    SELECT dept, name, count(*) AS n FROM staff GROUP BY dept, ROLLUP (name)
    SELECT * FROM (SELECT id, count(*) AS n FROM staff GROUP BY ROLLUP (id)) WHERE id IS NULL
    SELECT count(*) AS n FROM (SELECT max(id) FROM staff WHERE id < 0)
    SELECT * FROM (SELECT count(*) AS n FROM staff) WHERE 1 = 0
    SELECT * FROM (SELECT name, dept, pay FROM staff) PIVOT (sum(pay) FOR dept IN (10 AS sales, 20))
  `),
  // Joins
  ...["", "LEFT", "RIGHT", "FULL OUTER", "LEFT SEMI", "ANTI"].flatMap((type) =>
    queries(`
      SELECT * FROM staff ${type} JOIN (SELECT dept, title FROM depts) USING (dept)
      SELECT * FROM staff s ${type} JOIN depts d ON s.dept = d.dept AND s.id > 1 AND d.id < 5 WHERE s.id <> 4
    `),
  ),
  ...queries(`
    SELECT dept, s.dept, d.dept, d.* FROM staff s FULL JOIN depts d USING (dept)
    SELECT * FROM staff NATURAL JOIN depts
    SELECT s.id, d.id FROM staff s LEFT JOIN depts d ON s.dept = d.dept WHERE d.title IS NULL
    SELECT s.id, d.id FROM staff s FULL JOIN depts d ON s.dept = d.dept WHERE d.dept > 10
    SELECT s.id, d.id FROM staff s, depts d WHERE s.dept <=> d.dept AND s.dept IS NULL
    SELECT a.id, b.id, title FROM staff a JOIN staff b ON a.pay < b.pay AND a.dept = b.dept JOIN depts ON depts.dept = b.dept
    SELECT count(*) FROM staff CROSS JOIN (depts a JOIN depts b USING (dept))
  `),
  // Subqueries and WITH
  ...queries(`
    SELECT name FROM staff WHERE pay > (SELECT avg(pay) FROM staff)
    SELECT id, (SELECT count(*) FROM depts d WHERE d.dept = s.dept) AS n FROM staff s
    SELECT id FROM staff s WHERE pay = (SELECT max(pay) FROM staff WHERE dept = s.dept)
    SELECT id FROM staff WHERE EXISTS (SELECT 1 FROM depts WHERE depts.dept = staff.dept AND title < name)
    SELECT title FROM depts WHERE NOT EXISTS (SELECT * FROM staff WHERE staff.dept = depts.dept)
    SELECT id FROM staff WHERE dept IN (SELECT CAST(dept AS bigint) FROM depts) OR id = 6
    SELECT id, dept IN (SELECT dept FROM depts) AS a, dept NOT IN (SELECT dept FROM depts WHERE id < 4) AS b FROM staff
    SELECT id FROM staff WHERE dept NOT IN (SELECT dept FROM depts)
    SELECT id FROM staff WHERE (id, dept) IN (SELECT id, dept FROM depts)
    SELECT dept, count(*) AS n FROM staff s GROUP BY dept HAVING count(*) > (SELECT count(*) FROM depts d WHERE d.dept = s.dept)
    SELECT ((SELECT max(id) FROM staff) + 1) * 2 AS x, (SELECT id FROM staff WHERE id < 0) AS nothing
    WITH a AS (SELECT id, dept FROM staff), b(k, n) AS (SELECT dept, count(*) FROM a GROUP BY 1) SELECT x.id, y.id, n FROM a x JOIN a y ON x.id = y.id + 1 JOIN b ON k = x.dept
    WITH staff AS (SELECT id FROM staff WHERE id < 3) SELECT * FROM (WITH staff AS (SELECT id * 10 AS id FROM staff) SELECT * FROM staff)
  `),
  // Set operations
  ...queries(`
    SELECT dept FROM staff UNION SELECT dept FROM depts ORDER BY 1
    SELECT id, name FROM staff UNION ALL SELECT 2.5, title FROM depts
    SELECT dept FROM staff INTERSECT ALL SELECT dept FROM depts
    SELECT dept FROM staff EXCEPT ALL SELECT dept FROM depts
    SELECT id FROM staff MINUS SELECT id FROM depts INTERSECT SELECT 2 UNION ALL SELECT 3
    (SELECT id FROM staff ORDER BY id LIMIT 2) UNION ALL (SELECT id FROM depts ORDER BY id DESC LIMIT 1) ORDER BY id DESC
    SELECT b FROM (SELECT id a, id b FROM staff UNION SELECT dept, id FROM depts) WHERE a < 11
  `),
  // Generators
  ...queries(
    `
    SELECT id, explode(a) FROM lists
    SELECT id, posexplode_outer(s) AS (at, text) FROM lists
    SELECT explode(m), id FROM lists
    SELECT id, x, t.pos, t.col FROM lists LATERAL VIEW explode(a) e AS x LATERAL VIEW OUTER posexplode(b) t WHERE x > 1
    SELECT inline(array(r, r)) FROM lists
    SELECT * FROM explode(array(1, 2)) AS t(v)
    SELECT id, v FROM lists, LATERAL explode(b) t(v)
    SELECT dept, explode(collect_set(name)) AS who FROM staff GROUP BY dept
  `,
    { nullable: false },
  ),
  // Windows
  ...queries(`
    SELECT id, rank() OVER w AS r, sum(pay) OVER w AS s FROM staff WINDOW w AS (PARTITION BY dept ORDER BY pay DESC)
    SELECT dept, sum(sum(id)) OVER (ORDER BY dept ROWS 1 PRECEDING) AS s FROM staff GROUP BY dept
    SELECT * FROM (SELECT id, dept, row_number() OVER (PARTITION BY dept ORDER BY id) AS n FROM staff) WHERE dept = 10 AND id > 1
    SELECT id, count(*) OVER () AS n FROM staff ORDER BY id LIMIT 2
    SELECT DISTINCT dept, max(pay) OVER (PARTITION BY dept) AS top FROM staff
    SELECT id, lag(score) IGNORE NULLS OVER (ORDER BY id) AS before, count(*) OVER (ORDER BY dept RANGE BETWEEN 10 PRECEDING AND CURRENT ROW) AS near FROM staff
  `),
  // Mistakes
  ...queries(
    `
    SELECT nme FROM staff
    SELECT dept FROM staff JOIN depts ON true
    SELECT staff.id FROM staff s
    SELECT id FROM (SELECT name FROM staff)
    SELECT id AS n FROM staff WHERE n > 1
    SELECT * FROM nowhere
    SELECT name, count(*) FROM staff
    SELECT dept FROM staff GROUP BY dept ORDER BY name
    SELECT dept FROM staff GROUP BY 2
    SELECT count(*) FROM staff GROUP BY 1
    SELECT DISTINCT dept FROM staff ORDER BY id
    SELECT id FROM staff WHERE count(*) > 1
    SELECT id FROM staff WHERE rank() OVER (ORDER BY id) = 1
    SELECT sum(count(*)) FROM staff
    SELECT rank() FROM staff
    SELECT * FROM VALUES (1), ('2')
    SELECT count(staff.*) FROM staff
    SELECT rank() OVER () FROM staff
    SELECT id FROM staff WHERE dept
    SELECT id FROM staff UNION SELECT id, dept FROM staff
    SELECT hired FROM staff UNION SELECT id FROM staff
    SELECT (SELECT id, dept FROM depts) FROM staff
    SELECT (SELECT id FROM depts) AS several FROM staff
    SELECT explode(a) + 1 FROM lists
    SELECT id FROM staff LIMIT -1
    SELECT DISTINCT m FROM lists
    SELECT id FROM staff WHERE id IN ()
    SELECT DATE '2023-02-30'
  `,
    { fails: true },
  ),
];
