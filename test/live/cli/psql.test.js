// `load` against Phoenix's own loader: each loads one file, and Phoenix's driver reads both tables.
import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { cli, fileOf } from "#test/support/files.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());

const COLUMNS = `K INTEGER NOT NULL PRIMARY KEY, A VARCHAR, "a" VARCHAR, F.B VARBINARY, N INTEGER ARRAY, D DATE, T TIME,
  TS TIMESTAMP, UD UNSIGNED_DATE, UTS UNSIGNED_TIMESTAMP, DS DATE ARRAY`;
const [ours, theirs] = [uniqueName("LOAD"), uniqueName("PSQL")];
await Promise.all([ours, theirs].map((table) => phoenix.sql(`CREATE TABLE ${table} (${COLUMNS})`)));

const rowsOf = (table) => phoenix.query(`SELECT * FROM ${table}`);
const psql = (file, args) => phoenix.call("Psql.load", { file, table: theirs, ...args });
const run = (file, flags) => cli(["load", file, "-t", ours, "--zk-url", zkUrl, ...flags]);
const load = (content, columns, conf, options = {}) =>
  spark.read.format("csv").options(options).loadToPhoenix(fileOf(content), { table: ours, zkUrl, columns, conf });

async function compare(count, ...loads) {
  await Promise.all([ours, theirs].map((table) => phoenix.sql(`DELETE FROM ${table}`)));
  await Promise.all(loads.map((each) => each()));
  const rows = await rowsOf(ours);
  assert.deepEqual(rows, await rowsOf(theirs));
  assert.equal(rows.length, count);
  return rows;
}

describe("psql.py's flags", () => {
  function byFlags(count, content, flags, forPsql) {
    const file = fileOf(content);
    const byUs = async () => assert.equal((await run(file, flags)).stderr, "");
    return compare(count, byUs, () => psql(file, forPsql));
  }

  it("-e, and --escape", async () => {
    const cells = String.raw`one\ntwo a\,b "q\"r\ts" "x""y\\" C:\dir \"z\" \\n "a\,b\qc"`.split(" ");
    const content = [...cells, "broken\\\nline"].map((cell, i) => `${i},${cell}\n`).join("");
    const rows = await byFlags(9, content, ["--columns", "K,A", "--escape", "\\"], {
      columns: ["K", "A"],
      flags: { e: "\\" },
    });
    assert.deepEqual([rows[0].A, rows[1].A], ["one\ntwo", "a,b"]);
  });

  it("-h in-line, with digits for control characters", async () => {
    const content = "a\x01K\x01N\x01F.B\n\x02x\x01y\x02\x011\x011|2\x01 é \nb\x03n\x012\x01\x01\n";
    const flags = ["-h", "in-line", "-d", "1", "-q", "2", "-e", "3", "-a", "|", "-b", "ASCII"];
    const forPsql = {
      flags: { d: "1", q: "2", e: "3", a: "|" },
      properties: { "phoenix.upload.binaryDataType.encoding": "ASCII" },
    };
    assert.deepEqual((await byFlags(2, content, flags, forPsql))[0].N, [1, 2]);
  });

  it("-h with names in their exact case, where a backslash and a space are text", async () => {
    const flags = ["--header=a,K,A", "--delimiter", "\\t", "--strict"];
    const rows = await byFlags(2, '"a\\\\b"\t1\t K\nA\t2\t y\n', flags, {
      columns: ["a", "K", "A"],
      flags: { d: "\t" },
    });
    assert.deepEqual([rows[0].a, rows[0].A], ["a\\\\b", " K"]);
  });

  it("-h in-line takes no row for a header that names nothing", async () => {
    const { status, stderr } = await run(fileOf("1,x\n"), ["--header", "in-line"]);
    assert.equal(status, 1);
    assert.match(stderr, /line 1, column 1: The header has "1"/);
  });
});

describe("dates", () => {
  function bySettings(rows, columns, conf) {
    const content = rows.map((row, i) => `${i},${row}\n`).join("");
    const byUs = () => load(content, ["K", ...columns], conf, { calendar: "julian" });
    return compare(rows.length, byUs, () => psql(fileOf(content), { columns: ["K", ...columns], properties: conf }));
  }
  const zone = { "phoenix.query.dateFormatTimeZone": "America/New_York" };

  it("are Julian before 1582-10-15, with a warning", async () => {
    const days = ["0001-01-01", "0004-02-29", "1500-02-29", "1500-03-01", "1582-10-04", "1582-10-15"];
    const rows = await bySettings(
      days.map((day) => `${day},${day} 01:02:03,${day}T01:02:03.123456789,${day}:${day}`),
      ["D", "T", "TS", "DS"],
    );
    assert.equal(rows[0].D.getTime(), -62135769600000);
    await assert.rejects(load("1,1582-10-10\n", ["K", "D"]), /no such time/);
    await load("0,0001-01-01\n", ["K", "D"], {}, { calendar: "gregorian" });
    assert.deepEqual((await rowsOf(ours))[0].D, new Date("0001-01-01"));
    const { stderr } = await run(fileOf("0,0001-01-01\n"), ["-h", "K,D", "--dry-run"]);
    assert.match(stderr, /Julian calendar.*--calendar/);
  });

  it("are in the zone of the setting, but for a TIMESTAMP", async () => {
    const times = ["2031-03-04 08:00:00", "2031-07-04", "2031-11-02 01:30:00", "2031-03-04T08:00:00Z"];
    const columns = ["D", "T", "TS", "UD", "UTS"];
    const [first] = await bySettings(
      times.map((time) => columns.map(() => time)),
      columns,
      zone,
    );
    assert.deepEqual([first.D, first.TS].map(Number), ["2031-03-04T13:00Z", "2031-03-04T08:00Z"].map(Date.parse));
    await assert.rejects(load("1,2031-03-09 02:30:00\n", ["K", "D"], zone), /no such time/);
    const option = "phoenix.query.dateFormatTimeZone";
    await assert.rejects(load("1,2031-03-04\n", ["K", "D"], { [option]: "UTC+8" }), { option });
  });

  it("are in Java's patterns, but for a TIMESTAMP", async () => {
    const conf = {
      ...zone,
      "phoenix.query.dateFormat": "EEE d MMM yy h:mm a",
      "phoenix.query.timeFormat": "MM.dd.yyyy HH:mm",
      "phoenix.query.timestampFormat": "yyyyMMdd'T'HHmmss.S Z",
    };
    const rows = [
      "Tue 4 Mar 31 12:05 AM,03.04.2031 08:00,2031-03-04 08:00:00,20310304T080910.5 +0530",
      "sunday 04 JULY 76 1:05 pm,11.2.2031 1:30,,19990304T080910.50 GMT-03:00",
      "Sat 29 Feb 1964 1:05 PM,3.9.2031 2:30,,",
    ];
    const [first] = await bySettings(rows, ["D", "T", "TS", "UTS"], conf);
    assert.deepEqual(first.T, new Date("2031-03-04T13:00Z"));
    const option = "phoenix.query.timeFormat";
    await assert.rejects(load("1,\n2,02.30.2031 08:00\n", ["K", "T"], conf), { option, line: 2, column: "T" });
    await assert.rejects(load("1,03.04.2031 08:00\n", ["K", "TS"], conf), /only ISO 8601/);
    await assert.rejects(load("1,2031 5\n", ["K", "T"], { [option]: "YYYY w" }), { code: "ERR_UNSUPPORTED", option });
  });

  it("are Julian in a DEFAULT and in a view's constant", async () => {
    const [table, view] = [uniqueName("OLD"), uniqueName("OLDV")];
    await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, V DATE, A DATE DEFAULT DATE '1500-02-29',
      B TIMESTAMP DEFAULT TO_TIMESTAMP('1.3.0900', 'd.M.yyyy'))`);
    await phoenix.sql(`CREATE VIEW ${view} AS SELECT * FROM ${table} WHERE V = TO_DATE('1066-10-14')`);
    await spark.createDataFrame([[1]], "K int").saveToPhoenix({ table: view, zkUrl });
    const rows = await rowsOf(view);
    assert.equal(rows.length, 1);
    assert.deepEqual(await spark.read.format("phoenix").options({ table: view, zkUrl }).load().collect(), rows);
  });
});

it("asks for the separator where two fit the table, and not where the types decide", async () => {
  const { status, stderr } = await run(fileOf("x;y,z\n"), ["--columns", 'A,"a"', "--dry-run"]);
  assert.equal(status, 1);
  assert.match(stderr, /ambiguous: "," or ";".*--sep/);
  await assert.rejects(load("x;1,000\n", ["A", "K"]), { code: "ERR_VALUE", option: "sep" });
  await load("77;a,b\n", ["K", "A"]);
  assert.equal((await rowsOf(ours)).at(-1).A, "a,b");
});

it("gives a bad row's file, line and column as fields", async () => {
  const error = await load("1,\n2,1960-01-01\n", ["K", "UD"]).catch((thrown) => thrown);
  assert.deepEqual([error.file.endsWith("data.csv"), error.line, error.column], [true, 2, "UD"]);
});
