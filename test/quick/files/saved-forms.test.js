// Files as people save them.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { SparkSession, Timestamp } from "phoenix-frames";
import { CsvSplitter } from "#dist/files/csv/splitter.js";
import { splitRecords } from "#dist/files/text/rows.js";
import { CLEAN, CLEAN_ROWS, fileOf, SAVED_FORMS } from "#test/support/files.js";
import { seededRandom } from "#test/support/random.js";

const spark = SparkSession.builder().master("local[1]").create();
const SCHEMA = "ID int, NAME string, PRICE decimal(8,2), SOLD date";

function csv(content, schema, options = {}, name = undefined) {
  const reader = spark.read.options(options);
  return (schema ? reader.schema(schema) : reader).csv(fileOf(content, name));
}
const tuples = async (frame) => (await frame.collect()).map(Object.values);
const values = async (...args) => (await tuples(csv(...args))).flat();

describe("the same table as the clean file", () => {
  const inferred = (content) => csv(content, undefined, { header: true, inferSchema: true });
  for (const [name, content] of Object.entries({ clean: CLEAN, ...SAVED_FORMS })) {
    it(name, async () => {
      assert.deepEqual(await csv(content, SCHEMA, { header: true }).collect(), CLEAN_ROWS);
      assert.deepEqual(await csv(content, SCHEMA, { header: "auto" }).collect(), CLEAN_ROWS);
      assert.deepEqual(
        await tuples(inferred(content).select("ID", "NAME", "PRICE", "SOLD")),
        await tuples(inferred(CLEAN)),
      );
    });
  }

  it("JSON", async () => {
    const rows = [
      { a: 1n, b: "é" },
      { a: 2n, b: "}" },
    ];
    const lines = '{"a":1,"b":"é"}\n{"a":2,"b":"}"}\n';
    const array = JSON.stringify(JSON.parse(`[${lines.trim().replace("\n", ",")}]`), null, 2);
    const forms = [
      lines.replaceAll("\n", "\r\n\r\n"),
      Buffer.from(`\ufeff${lines}`, "utf16le"),
      gzipSync(lines),
      array,
    ];
    for (const content of [...forms, Buffer.from(lines, "latin1")]) {
      assert.deepEqual(await spark.read.json(fileOf(content)).collect(), rows);
    }
  });

  it("with a row of group names above a header that the schema knows", async () => {
    assert.deepEqual(await csv(`Who,,What,\n${CLEAN}`, SCHEMA, { header: "auto" }).collect(), CLEAN_ROWS);
  });

  it("with no header", async () => {
    assert.deepEqual(await values("1;2,5\n2;3,5\n", "a int, b double"), [1, 2.5, 2, 3.5]);
    assert.deepEqual(await values("1;2,5\n2;3,5\n"), ["1", "2,5", "2", "3,5"]);
    assert.deepEqual(await values("x,a;b\ny,c;d\n"), ["x", "a;b", "y", "c;d"]);
    assert.deepEqual(await values("a;b\n", "a string"), ["a;b"]);
    assert.deepEqual(await values("x,1\n", "a string, b int", { header: "auto" }), ["x", 1]);
  });

  it("with times of day", async () => {
    const forms = [
      "2031-03-14 13:05",
      "3/14/2031 1:05:00 PM",
      "14 March 2031 14:05 +01:00",
      "2031-03-14T13:05:00.000Z",
    ];
    assert.deepEqual(await values(forms.join("\n"), "t timestamp"), Array(4).fill(new Timestamp("2031-03-14T13:05Z")));
    const nanos = "2031-03-14T13:05:00.123456789Z";
    assert.deepEqual(await values(nanos, "t timestamp"), [new Timestamp(nanos)]);
    const timestampFormat = "yyyy-MM-dd'T'HH:mm:ss.SSSSSSSSSX";
    assert.deepEqual(await values(nanos, "t timestamp", { timestampFormat }), [new Timestamp(nanos)]);
  });
});

describe("what is not guessed", () => {
  it("takes a header with an empty name for a header, and not for a title", async () => {
    assert.deepEqual(await csv(",a\nx,y\n", undefined, { header: true }).collect(), [{ _c0: "x", a: "y" }]);
    assert.deepEqual(await csv("a,\nx,1\n", undefined, { header: true }).collect(), [{ a: "x", _c1: "1" }]);
  });

  it("reads a part file, or any with detect off, as Spark does", async () => {
    assert.deepEqual(await values("a;b\nc;d\n", undefined, {}, "part-00000.csv"), ["a;b", "c;d"]);
    assert.deepEqual(await values("a,b\n,\n", undefined, { detect: false }), ["a", "b", null, null]);
  });

  it("names the cause of an ambiguous date, and the option that settles it", async () => {
    const message =
      /line 2, column 2: .*'03\/04\/2031'.* 2031-03-04 or 2031-04-03.*"dateFormat" to M\/d\/yyyy or d\/M\/yyyy/;
    const content = "1,01/01/2031\n2,03/04/2031\n";
    for (const options of [{}, { mode: "PERMISSIVE" }])
      await assert.rejects(values(content, "a int, b date", options), message);
    await assert.rejects(values(content, undefined, { inferSchema: true }), message);
    for (const [options, day] of [
      [{ dateFormat: "d/M/yyyy" }, "2031-04-03"],
      [{ dateFormat: "MM/dd/yyyy" }, "2031-03-04"],
      [{ locale: "en-GB" }, "2031-04-03"],
    ]) {
      assert.equal(Number((await values(content, "a int, b timestamp", options))[3]), Date.parse(day));
    }
    await assert.rejects(values("3/4/31", "a date"), /two digits.*"dateFormat"/);
    await assert.rejects(
      values("13/01/2031\n01/13/2031", "a date"),
      /line 2.*month first, but other values have the day first/,
    );
  });

  it("takes the order of day and month from the column's own pattern", async () => {
    const formats = { dateFormat: "MM/dd/yyyy", timestampFormat: "dd/MM/yyyy HH:mm" };
    const read = await values("3/4/2031,3/4/2031 10:00", "a date, b timestamp", formats);
    assert.deepEqual(read, [new Date("2031-03-04"), new Timestamp("2031-04-03T10:00Z")]);
  });

  it("takes groups of two digits only before a decimal point", async () => {
    assert.deepEqual(await values('"12,34,567.5"', "a double"), [1234567.5]);
    await assert.rejects(values('"12,34.567"', "a double"), /it is not a number/);
  });

  it("settles it by a value far down, or in a column that the query does not read", async () => {
    const far = `03/04/2031\n${"2031-01-01\n".repeat(40_000)}25/04/2031\n`;
    assert.deepEqual(await csv(far, "a date").first(), { a: new Date("2031-04-03") });
    assert.deepEqual(await tuples(csv("03/04/2031,04/25/2031", "a date, b date").select("a")), [
      [new Date("2031-03-04")],
    ]);
  });

  it("does not let a column's type say what 1.234 is", async () => {
    await assert.rejects(values("x;1.234\n", "a string, b int"), /may be 1\.234 or 1234.*"locale"/);
    await assert.rejects(values('x,"1,234"\n', "a string, b double"), /may be 1234 or 1\.234.*"locale"/);
    await assert.rejects(values("x,1.234\n", "a string, b decimal(9,2)"), /2 digits after the point/);
    assert.deepEqual(await values("x;1.234\n", "a string, b int", { locale: "de" }), ["x", 1234]);
    assert.deepEqual(await values("2,5;1.234\n", "a double, b int"), [2.5, 1234]);
    assert.deepEqual(await values("x\t1.234\n", "a string, b double"), ["x", 1.234]);
  });

  it("asks what two backslashes in quotes are, unless another value shows it", async () => {
    const doubtful = String.raw`"a\\b"`;
    await assert.rejects(values(doubtful), /line 1, column 1: Two backslashes.*"escape"/);
    assert.deepEqual(await values(doubtful, undefined, { escape: '"' }), ["a\\\\b"]);
    assert.deepEqual(await values(`${doubtful}\n"c\\"d"`), ["a\\b", 'c"d']);
    assert.deepEqual(await values(`${doubtful}\n"c""d"`), ["a\\\\b", 'c"d']);
    assert.deepEqual(await values(`${doubtful}\n"C:\\dir\\"`), ["a\\\\b", "C:\\dir\\"]);
  });

  it("asks for the encoding of text that is not Western, or is mixed", async () => {
    const russian = Buffer.from("a\n\xcc\xee\xf1\xea\xe2\xe0\n", "latin1");
    await assert.rejects(values(russian), /line 2: .*"encoding"/);
    assert.deepEqual(await values(russian, undefined, { encoding: "windows-1251" }), ["a", "Москва"]);
    const [utf8, western, filler] = [
      Buffer.from("é\n"),
      Buffer.from("\xe9\n", "latin1"),
      Buffer.alloc(300_000, "ab\n"),
    ];
    await assert.rejects(values(Buffer.concat([utf8, western])), /line 2: .*"encoding"/);
    await assert.rejects(values(Buffer.concat([utf8, filler, western])), /line 100002: .*"encoding"/);
    await assert.rejects(values(Buffer.concat([western, filler, utf8])), /line 100002: .*"encoding"/);
  });
});

describe("a bad row's error gives its line and column", () => {
  for (const [row, message] of [
    ["x,a,1,2031-01-01", /column 1: Column ID \(int\) cannot hold 'x'/],
    ["2147483648,a,1,", /column 1: .*its range/],
    ["1.2E+5,a,1,", /column 1: .*whole number/],
    ["1,a,1.005,", /column 3: .*2 digits after the point/],
    ["1,a,1,2031-02-30", /column 4: Column SOLD/],
    ["1,a,1,2031-02-03 10:00", /column 4: .*time of day/],
    ["1,a", /column 3: The row has 2 values, where 4/],
    ["1,a,1,,more", /column 5: The row has 5 values/],
    ['1,"a"b,1,', /column 2: A quote/],
    ['1,"a,1,', /column 2: A quote/],
  ]) {
    it(row, async () => {
      const content = `Title\r\n\r\nID,NAME,PRICE,SOLD\r\n1,"two\r\nlines",1,\r\n${row}\r\n`;
      const error = await values(content, SCHEMA, { header: true }).catch((thrown) => thrown);
      assert.equal(error.code, "ERR_VALUE");
      assert.match(error.message, /data\.csv, line 6, column/);
      assert.match(error.message, message);
    });
  }

  it("in JSON", async () => {
    const read = (content) => spark.read.schema("a struct<b:int>").json(fileOf(content)).collect();
    await assert.rejects(read('{"a":null}\n\n{"a":{"b":[1]}}\n'), /line 3: Column a\.b \(int\) cannot hold \[1\]/);
    await assert.rejects(read('{"a":null}\n{"a":null} x\n'), /line 2: The text is not JSON/);
    await assert.rejects(read('[\n{"a":\nnull},\n{"a":null}'), /line 4: The file ends inside an array/);
  });
});

it("gives the same records wherever the text is cut", async () => {
  const random = seededRandom(7);
  const recordsOf = async (pieces, dialect) => {
    const all = [];
    for await (const records of splitRecords("", pieces, new CsvSplitter(dialect))) all.push(...records);
    return all;
  };
  for (let round = 0; round < 2000; round++) {
    const pieces = random.array(14, () => random.pick(['"', '"', ",", ",", "\\", "\r", "\n", " ", "a", "#"]));
    const dialect = {
      sep: random.pick([",", ",,"]),
      quote: '"',
      escape: random.pick([undefined, "\\", '"']),
      comment: "#",
      skipLines: 0,
    };
    assert.deepEqual(
      await recordsOf(pieces, dialect),
      await recordsOf([pieces.join("")], dialect),
      JSON.stringify(pieces.join("")),
    );
  }
});
