import { failing, over, textsOf } from "../harness/expressions.js";

const UNITS = "MICROSECOND MILLISECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR".split(" ");
const FIELDS = "YEAR YEAROFWEEK QUARTER MONTH WEEK DAY DAYOFWEEK DOW_ISO DOY HOUR MINUTE SECOND".split(" ");
const all = (items, make) => items.map(make).join("; ");
const parsing = (pattern, texts) => over(textsOf(texts), `try_to_timestamp(v, "${pattern}")`);

export const cases = [
  over(
    "times",
    "year(d); quarter(d); month(ts); day(d); dayofmonth(ts); dayofweek(d); weekday(d); dayofyear(d); weekofyear(d); dayname(d); monthname(d); hour(ts); minute(ts); second(ts); hour(d); year('2020-05-06')",
  ),
  over("times", `${all(FIELDS, (field) => `extract(${field} FROM ts)`)}; date_part('doy', d); datepart('s', d)`),
  over(
    "times",
    "date_add(d, n); dateadd(ts, 1); date_sub(d, n); add_months(d, n); add_months(ts, -1); datediff(d, ts); date_diff(d, '2020-01-01'); last_day(d); next_day(d, 'Sun'); next_day(d, 'thursday'); next_day(ts, 'MO')",
  ),
  over(
    "times",
    "months_between(ts, d); months_between(d, '2020-02-29'); months_between(ts, '2020-01-15 08:00:00', false)",
  ),
  over(
    "times",
    all(["year", "YY", "quarter", "MM", "mon", "week", "day", "nothing"], (level) => `trunc(d, '${level}')`),
  ),
  over(
    "times",
    all([...UNITS, "dd", "nothing"], (level) => `date_trunc('${level}', ts)`),
  ),
  over(
    "times",
    all(UNITS, (unit) => `timestampadd(${unit}, n, ts)`),
  ),
  over(
    "times",
    all(
      UNITS,
      (unit) => `timestampdiff(${unit}, TIMESTAMP '2021-02-14 02:30:00.5', ts); timestampdiff(${unit}, ts, d)`,
    ),
  ),
  over(
    "times",
    "unix_timestamp(ts); unix_timestamp(d); to_unix_timestamp(ts); unix_seconds(ts); unix_millis(ts); unix_micros(ts); unix_date(d); date_from_unix_date(n); timestamp_seconds(n); timestamp_seconds(n / 7); timestamp_seconds(n * 0.5); timestamp_millis(n); timestamp_micros(n); from_unixtime(n * 100000); from_unixtime(n, 'yy/M/d')",
  ),
  over(
    "times",
    all(
      [
        "yyyy-MM-dd HH:mm:ss.SSS",
        "y yy yyyyy M MMM MMMM L",
        "d D DDD E EEEE",
        "Q QQ QQQ QQQQ",
        "h:m:s a hh K k",
        "S SSSSSS SSSSSSSSS",
        "'at' H 'o''clock' ''",
        "X XXX x xxx Z z",
        "[yyyy]/MM",
      ],
      (pattern) => `date_format(ts, "${pattern}")`,
    ),
  ),
  over(
    "times",
    "date_format(d, 'yyyyMMdd'); to_date(ts); to_date(string(ts)); to_date(ts, 'yyyy'); try_to_date(string(n), 'yyyy-MM'); try_to_date(string(n)); to_timestamp(d); to_timestamp(n); to_date(date_format(d, 'dd/MM/yyyy'), 'dd/MM/yyyy'); to_timestamp(date_format(ts, 'yyyyMMddHHmmss'), 'yyyyMMddHHmmss'); unix_timestamp(date_format(ts, 'yyyy-MM-dd HH:mm:ss')); unix_timestamp(string(d), 'yyyy-MM-dd'); unix_timestamp('1969-12-31 23:59:59.5', 'yyyy-MM-dd HH:mm:ss.S')",
  ),
  parsing("yyyy-MM-dd", "2020-01-02|2020-02-30|2020-13-01|x||2020/01/02"),
  parsing("d MMM yy h:mm a", "2 Jan 20 1:05 PM|12 dec 99 12:00 am|1 Foo 20 1:05 PM|2 Jan 20 12:30 PM"),
  parsing(
    "yyyy-MM-dd'T'HH:mm:ss[.SSSSSS]XXX",
    "2020-01-02T03:04:05Z|2020-01-02T03:04:05.12+05:30|2020-01-02T25:04:05Z",
  ),
  parsing("yyyy DDD", "2020 366|2021 366|2021 001"),
  parsing("MMMM HH", "March 05|May 23"),
  over(
    "times WHERE id <> 5",
    all(
      ["America/New_York", "Asia/Kolkata", "+02:00", "UTC"],
      (zone) => `from_utc_timestamp(ts, '${zone}'); to_utc_timestamp(ts, '${zone}')`,
    ),
  ),
  over(
    "times",
    "make_date(2000 + n, 2, 28); make_timestamp(2000 + n, 12, 31, 23, 59, 60); make_timestamp(2020, 1, 2, 3, 4, id + 0.25)",
  ),
  over(
    "times",
    "current_date() > DATE '2024-01-01'; curdate() = date(now()); current_timestamp() = now(); unix_timestamp() > 0",
  ),
  ...failing(
    "times",
    "make_date(2021, 2, 28 + id); make_timestamp(2020, 1, 1, n, 0, 0); next_day(d, 'someday'); to_date(string(n), 'yyyy-MM'); to_date('x'); unix_timestamp(string(n)); from_utc_timestamp(ts, 'Nowhere'); date_add(d, 1.5); extract(century FROM d); year(n); d + d",
  ),
];
