/** A table's SQL, from its columns (`name type`, divided by `|`) and its rows. `id` numbers the rows from 1. */
export function table(columns, rows) {
  const parts = columns.split("|").map((column) => column.trim().split(" "));
  const casts = parts.map(([name, type]) => `CAST(${name} AS ${type}) AS ${name}`);
  const values = rows.map((row, i) => `(${i + 1}, ${row})`);
  return `SELECT id, ${casts.join(", ")} FROM VALUES ${values.join(", ")} AS t(id, ${parts.map(([name]) => name).join(", ")})`;
}

/** The views that every case may read. */
export const tables = {
  numbers: table(
    "t tinyint | s smallint | i int | l bigint | f float | d double | m decimal(9,2) | w decimal(38,18) | b boolean",
    [
      "1, 2, 3, 4, '1.5', '2.5', '3.25', '0.333333333333333333', true",
      "-7, -300, -70000, -5000000000, '-0.1', '-0.125', '-0.05', '-12345678.000000000000000005', false",
      "0, 0, 0, 0, '0', '0', '0', '0', false",
      "11, 181, 45, 3000000000, '16777216', '1234567.895', '99999.95', '2.5', true",
      "-1, -1, -1, -1, '-2.5', '-0.0', '-2.50', '-1', NULL",
      "5, NULL, 7, NULL, NULL, '1e-5', NULL, '0.000000000000000001', true",
      "NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL",
    ],
  ),
  extremes: table("t tinyint | s smallint | i int | l bigint | f float | d double | m decimal(9,2) | w decimal(38,0)", [
    `127, 32767, 2147483647, 9223372036854775807, '3.4e38', '1.7e308', '9999999.99', '${"9".repeat(38)}'`,
    `-128, -32768, -2147483648, -9223372036854775808, '-inf', '-inf', '-9999999.99', '-${"9".repeat(38)}'`,
    "1, 1, 1, 1, 'nan', 'nan', '0.01', '1'",
    "0, 0, 0, 0, '-0.0', '-0.0', '0', '0'",
    "-1, -1, -1, -1, '0', '0', '-1', '-1'",
    "2, 2, 2, 2, 'inf', 'inf', '2', '2'",
    "NULL, 3, NULL, 3, 'nan', 'nan', NULL, '3'",
    "3, NULL, 3, NULL, NULL, NULL, '3', NULL",
  ]),
  texts: table("s string | p string | n int", [
    "'Hello, big World', 'l', 2",
    "'', '', 0",
    "'  two  spaces ', ' ', 1",
    "'Straße ÉCOLE ΟΔΟΣ', 'É', -3",
    "'a😀b😀c日本', '😀', 3",
    String.raw`'5%_o\'k\\ "x"; --', '%', -1`,
    String.raw`'line\none\t1.5\n', 'ne', 30`,
    "'a,b,,c,', ',', -30",
    "'aaaa', 'aa', NULL",
    "'Robert', NULL, 4",
    "NULL, 'x', 1",
  ]),
  times: table("d date | ts timestamp | n int", [
    "'2024-02-29', '2024-02-29 13:45:06.789', 12",
    "'2021-01-31', '2021-03-14 02:30:00', 1",
    "'1969-12-31', '1969-12-31 23:59:59.999999', -1",
    "'2021-01-03', '2021-11-07 01:30:00.000001', 0",
    "'1582-10-10', '1900-01-01 00:00:00', 400",
    "'9000-12-31', '2999-12-31 12:00:00.5', -25",
    "'2020-06-15', NULL, NULL",
    "NULL, '2000-01-01 00:00:01', 3",
  ]),
  lists: table("a array<int> | b array<int> | s array<string> | m map<string,int> | r struct<x:int,y:string> | n int", [
    "array(3, 1, 2, 1), array(1, 4), array('b', 'a long string of text', 'B'), map('a', 1, 'b', 2), named_struct('x', 1, 'y', 'one'), 1",
    "array(2, NULL, 2, NULL), array(NULL, 5), array('x', NULL), map('a', NULL), named_struct('x', NULL, 'y', 'two'), 2",
    "array(), array(7), array(), map(), named_struct('x', 1, 'y', NULL), 3",
    "array(5), array(), array(''), map('c', 3), NULL, -1",
    "array(2, 9), NULL, NULL, NULL, named_struct('x', 0, 'y', ''), NULL",
    "NULL, array(1), array('é', 'z'), map('b', 0), named_struct('x', 1, 'y', 'one'), 1",
  ]),
  staff: table("name string | dept int | pay decimal(8,2) | score double | hired date", [
    "'Ann', 10, 5200.50, 4.5, '2019-03-01'",
    "'Bo', 10, 4100.00, 3.25, '2020-07-15'",
    "'Cy', 10, 4100.00, NULL, '2020-07-20'",
    "'Dee', 20, 6100.25, 2.0, '2018-01-09'",
    "'Eli', 20, NULL, 5.0, NULL",
    "'Fay', NULL, 3000.00, 1.5, '2021-12-31'",
    "'Gus', 40, 2999.99, 3.0, '2022-02-28'",
    "NULL, NULL, 100.10, 3.25, '2022-03-01'",
    "'Ann', 10, 700.00, 0.5, '2023-05-05'",
  ]),
  depts: table("dept int | title string", [
    "10, 'Sales'",
    "20, 'Research'",
    "30, 'Empty'",
    "NULL, 'None'",
    "20, 'Labs'",
  ]),
};
