// Conditions that the optimiser decides or takes apart, so that no engine sees them as they were written.
import { over } from "../harness/expressions.js";

const NULL = "CAST(NULL AS int)";
/** Spark widens the parts of row values only where their names agree. */
const CURSORS = [
  ["(i, l)", "(7 AS i, NULL AS l)", "(0 AS i, 0 AS l)", "(NULL AS i, NULL AS l)"],
  ["(s, d, b)", "(NULL AS s, 1e-5 AS d, true AS b)", "(-1 AS s, 0 AS d, false AS b)"],
  ["(d, m)", "(0 AS d, CAST(-2.5 AS decimal(9,2)) AS m)"],
];

export const cases = [
  over(
    "numbers",
    `b AND true; b AND false; NULL AND b; b OR true; false OR b; NOT CAST(NULL AS boolean); ${NULL} IS NULL OR i = 3;
    3 IS NULL OR i = 3; array(1) IS NULL; coalesce(NULL, 2, i); coalesce(NULL, i); coalesce(NULL, i, 2); coalesce(${NULL}, NULL);
    if(1 < 2, i, l); if(NULL, i, l); nullif(1, 1); CASE WHEN false THEN i END; CASE WHEN 'a' > 'é' THEN 1 WHEN b THEN 2 END`,
  ),
  over(
    "numbers",
    `1 = ${NULL}; 1 <=> ${NULL}; ${NULL} <=> ${NULL}; 1.50 = 1.5; double('nan') >= double('inf'); -0.0D < 0.0D; '😀' > '\uffee';
    1 IN (2, NULL); 1 IN (1, NULL); 1 IN (2, 3); ${NULL} IN (1); greatest(1, NULL, 3); least(2.5, 1); least(${NULL}, NULL);
    size(array()); size(array(1, NULL)); upper('straße'); lower('ΟΔΟΣ')`,
  ),
  over(
    "extremes",
    `array_contains(array(1, 2), i); array_contains(array(1, NULL), l); array_contains(array(), i);
    array_contains(array(double('nan'), 0), d); array_contains(array(0.01), m); array_contains(CAST(NULL AS array<int>), i)`,
  ),
  ...CURSORS.flatMap(([row, ...cursors]) =>
    cursors.map((cursor) =>
      ["<", "<=", ">", ">="]
        .flatMap((op) => [`${row} ${op} ${cursor}`, `NOT ${cursor} ${op} ${row}`])
        .map((condition, n) => `SELECT ${n} AS n, id FROM numbers WHERE ${condition}`)
        .join(" UNION ALL "),
    ),
  ),
];
