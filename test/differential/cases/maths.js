import { failing, over, valuesOf } from "../harness/expressions.js";

const UNARY =
  "sqrt cbrt exp expm1 ln log log10 log2 log1p sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh acosh atanh degrees radians signum sign rint".split(
    " ",
  );
const approximate = true;

export const cases = [
  over("numbers", UNARY.map((name) => `${name}(d)`).join("; "), { approximate }),
  over("extremes WHERE id > 1", UNARY.map((name) => `${name}(d)`).join("; "), { approximate }),
  over(
    "numbers",
    "pow(d, t); power(m, 0.5); atan2(d, f); hypot(i, d); log(2, i); log(t, d); pi(); e(); sqrt('4'); sqrt(m)",
    { approximate },
  ),
  over("extremes WHERE id > 1", "pow(1, d); pow(-1, d); pow(d, 0); pow(d, -1); atan2(d, -1); hypot(d, f)", {
    approximate,
  }),
  over(
    "numbers",
    "abs(t); abs(l); abs(d); abs(m); abs('-2'); factorial(t); bit_count(t); bit_count(l); bin(l); hex(l); hex(t); hex(d)",
  ),
  ...["round", "bround", "ceil", "floor"].map((name) =>
    over(
      "numbers WHERE id <> 4",
      ["i", "l", "f", "d", "m", "w"]
        .flatMap((c) => [`${name}(${c})`, `${name}(${c}, 1)`, `${name}(${c}, 2)`, `${name}(${c}, -1)`])
        .join("; "),
    ),
  ),
  over(
    valuesOf(
      "0.5 1.5 2.5 -0.5 -0.2 1.005 2.675 0.285 1e15 1234567890123.455 0.49999999999999994 1e-320"
        .split(" ")
        .map((v) => `${v}d`),
    ),
    "round(v); round(v, 2); bround(v); bround(v, 2); round(v, 20); round(v, -400); rint(v); ceiling(v)",
  ),
  over("extremes", "round(d, 1); round(f); floor(l); round(m, 1); round(m); ceil(m); round(w); round(d, NULL)"),
  over(
    "extremes",
    "shiftleft(i, 1); shiftleft(l, 65); shiftright(i, 3); shiftright(l, -1); shiftrightunsigned(i, 1); shiftrightunsigned(l, 4); shiftleft(t, 8)",
  ),
  over(
    valuesOf(["'ff'", "'-10'", "' 12z3 '", "''", "'zz'", "'FFFFFFFFFFFFFFFF'"]),
    "conv(v, 16, 10); conv(v, 16, -10); conv(v, 10, 2); conv(v, 1, 2)",
  ),
  "SELECT id, rand(7) AS a, random(-3) AS b, monotonically_increasing_id() AS c FROM range(0, 20, 1, 1)",
  { sql: "SELECT id, randn(42) AS a FROM range(0, 20, 1, 1)", approximate },
  "SELECT count(DISTINCT r) AS n, min(r) >= 0 AND max(r) < 1 AS within, count(DISTINCT u) AS m, max(length(u)) AS size FROM (SELECT rand() AS r, uuid() AS u FROM range(5000))",
  over(valuesOf(["double('nan')", "9.1e18", "-9.1e18"]), "ceil(v); floor(v)"),
  ...failing(
    "extremes",
    "ceil(d); floor(f); round(i, -1); round(w, -1); round(d, i); conv('FFFFFFFFFFFFFFFFF', 16, 10); sqrt(true)",
  ),
];
