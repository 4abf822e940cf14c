import { failing, over, textsOf, valuesOf } from "../harness/expressions.js";

const NUMERIC = [
  "tinyint",
  "smallint",
  "int",
  "bigint",
  "float",
  "double",
  "decimal(5,1)",
  "decimal(2,2)",
  "decimal(38,10)",
];
const tryEach = (column, types) => types.map((type) => `TRY_CAST(${column} AS ${type})`).join("; ");
const columns = ["t", "i", "l", "f", "d", "m", "w"];

export const cases = [
  ...["numbers", "extremes"].flatMap((table) =>
    columns.map((column) => over(table, tryEach(column, [...NUMERIC, "boolean", "string"]))),
  ),
  over(
    "numbers",
    "CAST(t AS bigint); CAST(d AS int); CAST(m AS int); CAST(w AS double); CAST(m AS decimal(7,1)); CAST(d AS decimal(20,2)); CAST(f AS decimal(20,10)); CAST(i AS decimal(10,0)); CAST(b AS int); CAST(b AS decimal(3,1)); CAST(b AS string); CAST(b AS double)",
  ),
  over(
    "numbers",
    "boolean(i); tinyint(t); smallint(t); int(m); bigint(d); float(m); double(f); string(d); binary(string(i)); timestamp(i); timestamp(m); timestamp(d); date(timestamp(l))",
  ),
  over(
    textsOf(
      "1| 12 |+5|-0|1.5|1.|.5|-.95|1e2|1E-2|1d|2.5f|abc||128|-129|99999999999|9223372036854775808|0x10|1_000|1 2|NaN|nan|Infinity|-inf|+INF|\\t7\\n|007|9999.95|0.995",
    ),
    tryEach("v", [...NUMERIC, "boolean"]),
  ),
  over(textsOf("t|TRUE|y|Yes| no |f|0|on|"), "TRY_CAST(v AS boolean)"),
  over(
    textsOf(
      "2020|2020-3|2020-03-4|2020-02-30|2020-13-01| 2020-01-02 |2020-01-02T|2020-01-02 junk|2020-01-02T03|2020-01-02 3:4|2020-01-02 03:04:05.|2020-01-02 03:04:05.1234567|2020-01-02T03:04:05Z|2020-01-02 03:04:05+02:00|2020-01-02 03:04:05-0330|2020-01-02 03:04:05 UTC|2020-07-02 03:04:05 Europe/Paris|2020-01-02 03:04:05 GMT+1|2020-01-02 03:04:05 Nowhere|2020-01-02 24:00:00|2020-01-02 03:04:60|20200102|20-01-02|2020/01/02|0001-01-02|1582-10-10|+2020-01-02|2020-01-02 03:04Z|",
    ),
    "TRY_CAST(v AS date); TRY_CAST(v AS timestamp)",
  ),
  over(
    textsOf("12345-01-02|-0044-03-15|0000-01-01|0099-01-01"),
    "string(date(v)); string(timestamp(v)); year(v); unix_date(date(v))",
  ),
  over(
    valuesOf(
      "1e7 9999999.0e0 1e-3 9.99e-4 1e21 12345678.125e0 1.0e100 4.9e-324 0.1e0+0.2e0 100e0 1e-7 -1.5e300".split(" "),
    ),
    "string(v); string(float(v))",
  ),
  over(
    "times",
    "string(d); string(ts); date(ts); timestamp(d); bigint(ts); double(ts); TRY_CAST(ts AS int); CAST(ts AS decimal(20,3))",
  ),
  over(
    "lists",
    "string(a); string(m); string(r); string(array(r)); CAST(a AS array<string>); CAST(a AS array<decimal(5,2)>); CAST(m AS map<string,double>); CAST(r AS struct<p:string,q:string>); TRY_CAST(s AS array<int>)",
  ),
  over("texts", "binary(s); string(binary(s))"),
  ...failing(
    "extremes",
    "CAST(i AS smallint); CAST(d AS int); CAST(w AS bigint); CAST(m AS decimal(7,1)); CAST(l AS decimal(10,0)); CAST(d AS timestamp)",
  ),
  ...failing(
    "texts",
    "CAST(s AS int); CAST(s AS double); CAST(s AS date); CAST(s AS boolean); CAST(s AS decimal(9,2)); CAST('1.5' AS int); CAST(s AS array<string>)",
  ),
  ...failing("times", "CAST(d AS int); CAST(n AS date); CAST(n AS binary); CAST(ts AS boolean)"),
];
