// Joins whose tables are listed in an unhelpful order, and subqueries whose columns nobody reads.

const queries = (text) =>
  text
    .trim()
    .split(/\s*\n\s*/)
    .map((sql) => ({ sql, nullable: true }));

export const cases = queries(`
  SELECT * FROM staff a, depts b, staff c, depts d WHERE a.id = c.id AND a.dept = d.dept AND b.id = d.id
  SELECT a.id, b.id, c.id FROM staff a CROSS JOIN (depts b CROSS JOIN staff c) WHERE a.dept = b.dept AND a.id = c.id + 1
  SELECT a.id, b.id, c.id FROM staff a, depts b, staff c WHERE (a.id = c.id AND b.id = 1) OR (c.id = a.id AND b.dept = c.dept)
  SELECT a.id, b.id, c.id, d.id FROM staff a LEFT JOIN depts b ON a.dept = b.dept, depts c, staff d WHERE c.id = d.id AND d.id = a.id
  SELECT a.id, b.id FROM staff a LEFT JOIN depts b ON (a.dept = b.dept AND a.id < 3) OR (a.dept = b.dept AND b.id > 1)
  SELECT a.id, b.id, c.id FROM staff a, staff b, staff c WHERE a.id = c.id AND b.id <> c.id AND 6 / (b.id - c.id) > 2
  SELECT a.id FROM staff a, depts b, staff c WHERE a.id = c.id AND b.dept = c.dept AND EXISTS (SELECT * FROM staff WHERE id = a.id + b.id)
  SELECT id FROM staff s WHERE EXISTS (SELECT * FROM depts a, staff b, depts c WHERE a.id = c.id AND b.dept = c.dept AND b.id = s.id + 1)
  SELECT id FROM staff s WHERE EXISTS (SELECT max(id) FROM depts WHERE dept = s.dept AND id < 0)
  SELECT id FROM staff s WHERE EXISTS (SELECT dept, count(*) FROM staff WHERE dept = s.dept GROUP BY dept HAVING count(*) > 2)
  SELECT EXISTS (SELECT DISTINCT dept FROM staff LIMIT 1 OFFSET 5) AS a, EXISTS (SELECT id FROM depts EXCEPT SELECT id FROM staff) AS b
  SELECT id FROM staff s WHERE NOT EXISTS (SELECT * FROM depts WHERE id = s.id UNION ALL SELECT * FROM depts WHERE id + 1 = s.id)
`);
