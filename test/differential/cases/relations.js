import { table } from "../harness/tables.js";

export const tables = { digits: table("s string", ["'12'", "'x'", "'7'", "''", "NULL"]) };

const JOINS = ["INNER", "LEFT", "RIGHT", "FULL", "LEFT SEMI", "LEFT ANTI"];
const SETS = ["UNION", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"];

export const cases = [
  ...JOINS.flatMap((join) => [
    `SELECT * FROM staff s ${join} JOIN depts d ON s.dept = d.dept AND s.score > d.id`,
    `SELECT * FROM staff s ${join} JOIN depts d ON s.dept <=> d.dept OR s.id = d.id`,
  ]),
  "SELECT a.id, b.id AS other FROM extremes a JOIN extremes b ON a.d = b.f",
  "SELECT a.id, b.id AS other FROM numbers a JOIN numbers b ON a.t + 2 = b.l - 1 AND a.m / 2 < b.i",
  "SELECT count(*) AS n FROM staff CROSS JOIN depts",
  ...SETS.flatMap((set) => [
    `SELECT dept FROM staff ${set} SELECT dept FROM depts`,
    `SELECT d FROM extremes ${set} SELECT f FROM extremes WHERE id > 4`,
  ]),
  "SELECT m, 'a' AS k FROM numbers UNION SELECT i, 'b' FROM numbers UNION ALL SELECT NULL, NULL",
  ...["", "DESC", "NULLS LAST", "DESC NULLS FIRST"].map(
    (order) => `SELECT id, d FROM extremes ORDER BY d ${order}, id`,
  ),
  "SELECT s FROM texts ORDER BY s",
  "SELECT name, pay FROM staff ORDER BY pay DESC, id LIMIT 3 OFFSET 2",
  "SELECT id FROM range(10000) ORDER BY id % 100, id DESC LIMIT 5",
  "SELECT name FROM staff WHERE dept IN (SELECT dept FROM depts)",
  "SELECT name FROM staff WHERE NOT (dept IN (SELECT dept FROM depts WHERE dept > 10) OR id = 1)",
  "SELECT name FROM staff WHERE dept NOT IN (SELECT dept FROM depts)",
  "SELECT name FROM staff WHERE dept NOT IN (SELECT dept FROM depts WHERE dept > 10)",
  "SELECT name FROM staff WHERE (dept, id) NOT IN (SELECT dept, id FROM depts)",
  "SELECT name FROM staff WHERE (dept, id) IN (SELECT dept, id FROM depts)",
  "SELECT name FROM staff s WHERE NOT EXISTS (SELECT 1 FROM depts d WHERE d.dept = s.dept) OR id = 1",
  "SELECT id, (SELECT count(*) FROM staff s WHERE s.dept = d.dept) AS n, (SELECT max(pay) FROM staff) / 3 AS top FROM depts d",
  "SELECT name FROM staff s WHERE pay > (SELECT avg(pay) FROM staff WHERE dept = s.dept)",
  "SELECT id, array_contains(array(1, 9), (SELECT max(id) FROM staff)) AS a, array_remove(array(id, 9), (SELECT max(id) FROM staff)) AS b FROM depts",
  "SELECT id, dept IN (SELECT dept FROM depts) AS a, dept NOT IN (SELECT dept FROM depts) AS b, NOT (id > 0 AND dept IN (SELECT dept FROM depts)) AS c, NOT (id < 0 OR dept NOT IN (SELECT dept FROM depts)) AS d FROM staff",
  "SELECT s.id, d.id AS other FROM staff s LEFT JOIN depts d ON s.dept = d.dept AND d.id IN (SELECT id FROM numbers WHERE b)",
  "SELECT id FROM range(0, 30, 1, 1) WHERE rand(3) < 0.3",
  {
    run: ({ spark }) => spark.range(100).sample(false, 0.3, 7),
    python: "spark.range(0, 100, 1, 1).sample(False, 0.3, 7)",
  },
  { sql: "SELECT (SELECT dept FROM depts) FROM staff", fails: true },
  "SELECT s FROM digits WHERE s RLIKE '^[0-9]+$' AND int(s) > 10",
  "SELECT s FROM digits WHERE s RLIKE '^[0-9]+$' AND int(s) = id + 11",
  "SELECT s FROM (SELECT * FROM digits WHERE s RLIKE '^[0-9]+$') WHERE CAST(s AS decimal(5,1)) > 10",
  "SELECT id FROM (SELECT * FROM numbers WHERE abs(i) > 0) WHERE 10 / i > 1",
];
