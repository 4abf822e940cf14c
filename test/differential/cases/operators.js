import { failing, over } from "../harness/expressions.js";

const NUMERIC = ["t", "s", "i", "l", "f", "d", "m", "w"];
const withEach = (make) => NUMERIC.map(make).join("; ");

export const cases = [
  ...["t", "i", "f", "m", "w"].flatMap((a) => [
    over(
      "numbers",
      withEach((b) => `${a} + ${b}; ${a} - ${b}; try_multiply(${a}, ${b})`),
    ),
    over(
      "numbers",
      withEach((b) => `try_divide(${a}, ${b}); try_mod(${a}, ${b})`),
    ),
    over(
      "numbers",
      withEach((b) => `${a} < ${b}; ${a} = ${b}; ${a} <=> ${b}; coalesce(${a}, ${b})`),
    ),
  ]),
  over(
    "numbers WHERE id <> 3",
    "t * t; s * t; i * l; m * m; m * l; m * w; w * w; f * f; d * m; i / t; m / i; w / m; l / m; 1 / f",
  ),
  over(
    "numbers WHERE id <> 3",
    "i div t; l div 7; m div 0.3; w div m; i % t; m % 0.7; d % 2; mod(f, 2); pmod(i, 7); pmod(i, -7); pmod(m, 2); pmod(d, 0.3d)",
  ),
  over(
    "numbers",
    "m + 1; m * 100; m / 3; m * 1L; m * CAST(1 AS int); m - 0.005; 2 * 1.5; m + NULL; NULL + NULL; i + '2'; d * '1.5'; m + '1'",
  ),
  over("numbers", "-t; -m; -d; +i; negative(w); positive(f); -'3'; i & 5; l | t; s ^ 255; ~i; ~t"),
  over(
    "numbers",
    "i = '3'; d > '2'; m = '3.25'; b = 'true'; i < 3.5; i = 3.0; t < 1000; l >= 4d; f = 1.5; f = -0.1; m > 3; m = 3.251; i <> 3; i != l; equal_null(s, l)",
  ),
  over(
    "numbers",
    "i IN (3, 7); i IN (3, NULL); i NOT IN (3, NULL); t IN (1, 1000); m IN (0, 3.25); d IN (0, 2.5); i IN ('3', 45); i IN (t, s, l); i BETWEEN 0 AND 7",
  ),
  over(
    "numbers",
    "b AND i > 0; b OR i > 0; NOT b; b AND NULL; b OR NULL; b IS NULL; isnull(s); isnotnull(s); b < true; i IS DISTINCT FROM l",
  ),
  over(
    "numbers",
    "i <> 0 AND 10 / i > 1; i = 0 OR 10 % i = 1; CASE WHEN i <> 0 THEN 10 div i END; if(i = 0, NULL, 1 / i); coalesce(id, 1 / 0d); if(id > 0, 1, raise_error('never'))",
  ),
  over(
    "numbers",
    "nvl(s, -1); ifnull(m, 0); nvl2(s, 'a', 'b'); nullif(i, 3); nullifzero(m); zeroifnull(d); greatest(t, i, l); least(m, 1, w); greatest(f, d); CASE t WHEN 1 THEN 1.5 WHEN 0 THEN 2 END; typeof(m * 2)",
  ),
  over(
    "extremes",
    "d = d; d > 1e308; d = 0; d < f; d <=> f; f = 'nan'; d IN (0, double('nan')); isnan(d); isnan(f); nanvl(d, 1); nanvl(f, d); greatest(d, 0); d + d; f * f; d % 2; -d",
  ),
  over(
    "extremes",
    "try_add(t, t); try_add(i, 1); try_subtract(l, 1); try_multiply(l, 2); try_add(w, 1); try_multiply(w, 10); try_divide(w, 0.1); i % -1; l % -1; i div -1; m * m; w % 7",
  ),
  over(
    "lists",
    "a = b; a < b; a >= array(2); a <=> b; r = named_struct('x', 1, 'y', 'one'); r < named_struct('x', 1, 'y', 'a'); greatest(a, b); a IN (array(5), b)",
  ),
  over("texts", "s < p; s = ''; s > 'Z'; s >= 'a😀'; greatest(s, p)"),
  over(
    "times",
    "d < ts; d = '2024-02-29'; ts > '2021-03-14'; d >= TIMESTAMP '2021-01-03 00:00:01'; ts < DATE '2000-01-02'; d + n; d - 1; 1 + d; coalesce(d, ts)",
  ),
  over(
    "texts",
    "concat(NULL, s); coalesce(NULL, NULL); NULL = NULL; NULL IN (1); length(NULL); size(NULL); if(NULL, 1, 2); abs(NULL); year(NULL)",
    { nullable: false },
  ),
  ...failing("extremes", "t + t; s * s; i + 1; l - 1; -i; abs(l); l div -1; w + 1; w * 10; w / 0.1"),
  ...failing("numbers", "1 / i; 1 / d; 1 / m; 1 % i; m % 0; i div 0; pmod(i, 0); i + 'x'; raise_error('stop')"),
  ...failing(
    "numbers",
    "b + 1; d div 2; d & 1; i AND b; i = b; coalesce(i, b); array(i) = i; '1' + '2'; abs(); abs(1, 2); no_such_function(i)",
  ),
];
