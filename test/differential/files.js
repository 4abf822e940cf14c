// Files in both directions: Spark reads what we write, we read what Spark writes, and both read the same text alike.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { scratchFolder } from "#test/support/snapshots.js";
import { answerHere, assertSameAnswer } from "./harness/compare.js";

const FLAT = String.raw`SELECT * FROM VALUES
  (1, true, 1Y, 2S, 3L, 1.5F, 2.5D, 1.25BD, 123456789012.123456BD, 12345678901234567890123456.123456789BD, 'plain',
    DATE'2031-03-04', TIMESTAMP'2031-03-04 05:06:07.089'),
  (2, false, -128Y, -32768S, -9223372036854775808L, float('NaN'), double('-Infinity'), -9.99BD, -0.000001BD,
    -99999999999999999999999999.999999999BD, 'a,"b" \\ c\\', DATE'0001-01-01', TIMESTAMP'1969-12-31 23:59:59.999'),
  (3, null, null, null, null, null, null, null, null, null, null, null, null),
  (4, true, 127Y, 32767S, 9223372036854775807L, 3.4E38F, -0.0D, 0BD, 0BD, 0BD, 'é\t日本😀; C:\\dir', DATE'9999-12-31',
    TIMESTAMP'1883-11-18 12:00:00'),
  (5, true, 0Y, 0S, 0L, 0.1F, 1.0E-7D, 0.1BD, 1BD, 1BD, 'two\nlines', DATE'1582-10-10', TIMESTAMP'1970-01-01 00:00:00'),
  (6, true, 0Y, 0S, 0L, 0F, 0.0D, 0BD, 0BD, 0BD, '"', null, null)
  AS t(id, b, y, s, l, f, d, small, middle, large, text, day, instant)`;

const NESTED = `SELECT * FROM VALUES
  (1, array(1, null, 3), map('a', 1.5BD, 'b', null), named_struct('x', 1L, 'y', array('p')), X'00FF',
    array(named_struct('m', map('k', array(DATE'2031-03-04', null))), null), array(array(1), array(), null), ''),
  (2, array(), map(), named_struct('x', null, 'y', null), X'', array(named_struct('m', null)), array(), ' a '),
  (3, null, null, null, null, null, null, null)
  AS t(id, list, dict, record, bytes, deep, lists, text)`;

const KEYED = "SELECT 1 AS id, map(2L, TIMESTAMP'2031-03-04 05:06:07.089012', -1L, null) AS dict";
/** 60,000 rows of it fill two of our row groups. */
const many = (
  rows,
) => `SELECT id, id % 7 AS few, concat('row ', id) AS text, if(id % 3 = 0, null, array(id, id + 1)) AS list,
  cast(id - 999 AS decimal(20,3)) AS amount, ${[..."abcdefghijklmnopq"].map((name) => `true AS ${name}`)} FROM range(${rows})`;
const PARTITIONED = `SELECT * FROM VALUES (1, 'a/b=c%', 2031, DATE'2031-03-04'), (2, null, 2031, DATE'2031-03-05'),
  (3, 'Oslo é', 2032, null), (4, 'a/b=c%', 2031, DATE'2031-03-04') AS t(id, city, year, day)`;

/** Each is a query, a format, and the options of writer and reader alike. */
const ROUND_TRIPS = [
  [FLAT, "csv", {}],
  [FLAT, "csv", { header: true, sep: "||", nullValue: "NULL", quote: "'", escape: "'" }],
  [FLAT, "csv", { sep: "\\t", escape: '"', dateFormat: "dd.MM.yyyy", timestampFormat: "yyyy/MM/dd hh:mm:ss.SSS a" }],
  [FLAT, "json", {}],
  [NESTED, "json", {}],
  [FLAT, "parquet", {}],
  [NESTED, "parquet", {}],
  [KEYED, "parquet", {}],
];

/** Each is a format, its options, a schema or none, and the file. */
const TEXTS = [
  ["csv", {}, null, 'a,b\n1,\n\n"x \\"y",""\n'],
  ["csv", { header: true }, null, "a,A,,b\n1,2,3,4\n"],
  [
    "csv",
    { header: true, inferSchema: true },
    null,
    "i,l,big,d,day,t,mixed,b,s,none,nan,ip\n" +
      "1,1,1,1,2031-03-04,2031-03-04T05:06:07+02:00,2031-03-04,true,1,,NaN,192.168.100.200\n" +
      "-007,2147483648,9223372036854775808,1.234,2031-03-05,2031-03-04 05:06:07.123456,2031-03-04 05:06:07,FALSE,x,,-Inf,10.100.100.100\n",
  ],
  ["csv", { inferSchema: true, preferDate: false, comment: "#" }, null, "# note\n2031-03-04,1e3\n"],
  ["csv", { inferSchema: true, dateFormat: "d/M/yyyy", nullValue: "-" }, null, "3/4/2031,-\n-,2\n"],
  ["csv", { nullValue: "NA", emptyValue: "none" }, "a string, b string, c string", 'NA,,""\n'],
  ["csv", { ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true }, "a string, b int", ' " a " , 2 \n b ,3\n'],
  ["csv", { nanValue: "?", positiveInf: "up", negativeInf: "down" }, "a double", "?\nup\ndown\n"],
  ["csv", { mode: "PERMISSIVE" }, "a int, b int", "1,2\nx,3\n4\n5,6,7\n"],
  ["csv", { mode: "DROPMALFORMED" }, "a int, b int", "1,2\nx,3\n4\n5,6,7\n"],
  ["csv", { header: true }, "b string, a string", 'a,b\n5" pipe,"C:\\dir"\n'],
  ["csv", { locale: "de-DE", sep: ";" }, "a decimal(9,2)", "1.234,5\n"],
  ["csv", { encoding: "ISO-8859-1" }, null, Buffer.from("caf\xe9,\x80\n", "latin1")],
  [
    "json",
    {},
    null,
    `{"z":1,"n":1,"big":123456789012345678901,"mixed":1,"o":{"b":[1,2.5],"a":null},"none":null,"e":{},"l":[],"B":true}
     {'z':9223372036854775807,"n":1e2,"big":1,"mixed":{"a":[1, "x"]},"o":{"c":"\\u00e9\\n"},"l":[[]]}

     [{"z":3},{"z":4}]\n`,
  ],
  ["json", {}, null, '{"a":NaN,"b":-Infinity}\n{"a":1,"b":Infinity}\n'],
  ["json", { primitivesAsString: true }, null, '{"a":1,"b":[true],"c":2.5}\n'],
  ["json", { multiLine: true }, null, '[\n {"a": 1,\n  "b": "]}"},\n {"a": 2}\n]\n'],
  ["json", { dateFormat: "d/M/yyyy" }, "a date, m map<string,int>, gone int", '{"a":"3/4/2031","m":{"k":1},"x":2}\n'],
  ["json", { mode: "PERMISSIVE" }, "a int, b int", '{"a":1,"b":2}\n{"a":"x","b":3}\n{"a":\n'],
  ["json", { mode: "DROPMALFORMED" }, "a int, b int", '{"a":1,"b":2}\n{"a":"x","b":3}\n{"a":\n'],
];

const quoted = JSON.stringify;
const chain = (options) =>
  Object.entries(options)
    .map(([name, value]) => `.option("${name}", ${quoted(String(value))})`)
    .join("");

export function files(shared) {
  const scratch = scratchFolder();
  let paths = 0;
  const newPath = () => join(scratch, String(paths++));
  const here = (run) => answerHere(shared().spark, { run });
  const onSpark = (python) => shared().judge.ask({ python, tables: {} });
  const ddlOf = ({ fields }) => fields.map(({ name, dataType }) => `${name} ${dataType}`).join(", ");
  const readHere = (format, options, schema, path) => {
    const reader = shared().spark.read.format(format).options(options);
    return (schema ? reader.schema(schema) : reader).load(path);
  };
  const readOnSpark = (format, options, schema, path) =>
    `spark.read.format("${format}")${chain(options)}${schema ? `.schema(${quoted(schema)})` : ""}.load(${quoted(path)})`;
  const writeOnSpark = async (sql, format, calls) => {
    const path = newPath();
    const write = `spark.sql(${quoted(sql)}).coalesce(1).write.format("${format}")${calls}.save(${quoted(path)})`;
    assert.equal((await onSpark(`${write} or spark.range(0)`)).error?.message, undefined);
    return path;
  };
  const textOf = (path) =>
    readFileSync(
      join(
        path,
        readdirSync(path).find((name) => name.startsWith("part-")),
      ),
      "utf8",
    );

  for (const [i, [sql, format, options]] of ROUND_TRIPS.entries()) {
    it(`${format} ${quoted(options)}: each reads what the other wrote (${i})`, async () => {
      const expected = await here(() => shared().spark.sql(sql));
      const schema = format === "parquet" ? null : ddlOf(expected);
      const ours = newPath();
      await shared().spark.sql(sql).write.format(format).options(options).save(ours);
      const multiLine = format === "csv" ? { multiLine: true } : {};
      assertSameAnswer(expected, await onSpark(readOnSpark(format, { ...options, ...multiLine }, schema, ours)), {});
      const theirs = await writeOnSpark(sql, format, chain(options));
      assertSameAnswer(await here(() => readHere(format, options, schema, theirs)), expected, {});
    });
  }

  it("writes the very text that Spark writes", async () => {
    const sql = `SELECT id, b, l, f, d, small, text, day, instant, '' AS empty FROM (${FLAT}) WHERE id < 5`;
    for (const [format, options] of [
      ["csv", { header: true }],
      ["csv", { quoteAll: true, lineSep: "\r\n", nullValue: "-" }],
      ["json", { ignoreNullFields: false }],
    ]) {
      const ours = newPath();
      await shared().spark.sql(sql).write.format(format).options(options).save(ours);
      assert.equal(textOf(ours), textOf(await writeOnSpark(sql, format, chain(options))));
    }
  });

  for (const [format, options, schema, text] of TEXTS) {
    it(`${format} ${quoted(options)} reads ${quoted(String(text).slice(0, 30))} as Spark does`, async () => {
      const path = newPath();
      writeFileSync(path, text);
      const theirs = await onSpark(readOnSpark(format, options, schema, path));
      assertSameAnswer(await here(() => readHere(format, options, schema, path)), theirs, { ordered: true });
    });
  }

  it("reads Spark's Parquet in each compression and layout", async () => {
    const check = async (sql, options) => {
      const path = await writeOnSpark(sql, "parquet", chain(options));
      assertSameAnswer(
        await here(() => shared().spark.read.parquet(path)),
        await here(() => shared().spark.sql(sql)),
        {},
      );
    };
    for (const compression of ["zstd", "lz4", "lz4_raw"]) await check(KEYED, { compression });
    for (const sql of [FLAT, NESTED]) await check(sql, { compression: "none", "parquet.writer.version": "v2" });
    const pages = {
      "parquet.writer.version": "v2",
      "parquet.page.row.count.limit": 129,
      "parquet.page.size.row.check.min": 1,
    };
    await check(many(1033), pages);
    await onSpark('spark.sql("SET spark.sql.parquet.writeLegacyFormat=true")');
    try {
      for (const sql of [FLAT, NESTED]) await check(sql, {});
    } finally {
      await onSpark('spark.sql("RESET spark.sql.parquet.writeLegacyFormat")');
    }
  });

  it("gives Spark long pages and empty ones in each codec", async () => {
    const sql = "SELECT repeat(string(id), 100) AS text, int(null) AS none FROM range(3000)";
    const summary = ["count(DISTINCT text)", "sum(length(text))", "count(none)"];
    const path = newPath();
    for (const compression of ["snappy", "zstd", "lz4", "lz4_raw"]) {
      await shared().spark.sql(sql).write.mode("append").options({ compression }).parquet(path);
    }
    const expected = await here(() =>
      shared()
        .spark.sql(Array(4).fill(sql).join(" UNION ALL "))
        .selectExpr(...summary),
    );
    const read = readOnSpark("parquet", { "parquet.page.verify-checksum.enabled": true }, null, path);
    assertSameAnswer(expected, await onSpark(`${read}.selectExpr(${quoted(summary)})`), {});
  });

  it("gives Spark statistics by which it loses no row", async () => {
    const path = newPath();
    await shared().spark.sql(FLAT).write.parquet(path);
    for (const condition of [
      "f > 3.5E38",
      "d < -1",
      "large < -1",
      "middle < 0",
      "text > 'z'",
      "y < 0",
      "instant < '1900'",
    ]) {
      const theirs = await onSpark(`spark.read.parquet(${quoted(path)}).filter(${quoted(condition)})`);
      assert.equal(theirs.rows.length, 1, condition);
    }
  });

  it("exchanges many pages and row groups, and gzip", async () => {
    const { spark } = shared();
    const summary = ["count(*)", "sum(few * id)", "max(text)", "sum(list[1])", "count(list)", "sum(amount)"];
    for (const [format, sql] of [
      ["parquet", many(60_000)],
      ["json", many(6000)],
    ]) {
      const expected = await here(() => spark.sql(sql).selectExpr(...summary));
      const schema = ddlOf(await spark.sql(sql).schema());
      const ours = newPath();
      await spark.sql(sql).write.format(format).option("compression", "gzip").save(ours);
      assertSameAnswer(
        expected,
        await onSpark(`${readOnSpark(format, {}, schema, ours)}.selectExpr(${quoted(summary)})`),
        {},
      );
      const theirs = await writeOnSpark(sql, format, chain({ compression: "gzip", "parquet.block.size": 1 << 20 }));
      assertSameAnswer(await here(() => readHere(format, {}, schema, theirs).selectExpr(...summary)), expected, {});
      if (format !== "parquet") continue;
      for (const path of [ours, theirs]) assert.ok((await spark.read.parquet(path).rdd.getNumPartitions()) > 1);
    }
  });

  it("names folders as Spark does, and finds the same columns in them", async () => {
    const ours = newPath();
    await shared().spark.sql(PARTITIONED).write.partitionBy("year", "city", "day").parquet(ours);
    const theirs = await writeOnSpark(PARTITIONED, "parquet", '.partitionBy("year", "city", "day")');
    const folders = (path) =>
      readdirSync(path, { recursive: true })
        .filter((name) => /=[^/]*$/.test(name))
        .sort();
    assert.deepEqual(folders(ours), folders(theirs));
    assertSameAnswer(
      await here(() => shared().spark.read.parquet(theirs)),
      await onSpark(readOnSpark("parquet", {}, null, ours)),
      {},
    );
  });

  it("escapes what would hide a folder or turn it into a null, in a way that Spark reads", async () => {
    const sql = `SELECT 1 AS id, v AS \`.a\`, v AS _b, v AS \`c/=%\` FROM VALUES
      ('.'), ('..'), ('_x'), ('x._COPYING_'), ('__HIVE_DEFAULT_PARTITION__'), ('a\\nb'), (' ') t(v)`;
    const path = newPath();
    await shared().spark.sql(sql).write.partitionBy(".a", "_b", "c/=%").parquet(path);
    const expected = await here(() => shared().spark.sql(sql));
    assertSameAnswer(await here(() => shared().spark.read.parquet(path)), expected, {});
    assertSameAnswer(expected, await onSpark(readOnSpark("parquet", {}, null, path)), {});
  });

  it("obeys the settings and options of a save as Spark does", async () => {
    const [MODE, CODEC, ROWS] = [
      "sources.partitionOverwriteMode",
      "parquet.compression.codec",
      "files.maxRecordsPerFile",
    ].map((name) => `spark.sql.${name}`);
    const old = "SELECT * FROM VALUES (1, 1, 1), (2, 1, 2), (3, 2, 1) t(id, a, b)";
    const fresh = "SELECT * FROM VALUES (4, 1, 2), (5, 1, 2), (6, 1, 2), (7, 3, null) t(id, a, b)";
    const partsOf = (path) =>
      readdirSync(path, { recursive: true })
        .filter((name) => !/(^|\/)[._](?!.*=)/.test(name))
        .map((name) => name.replace(/part-[^.]*(\.c\d+)?/, "part"))
        .sort();
    for (const [conf, options, sql = fresh, by = ["a", "b"]] of [
      [{ [MODE]: "dynamic", [CODEC]: "zstd", [ROWS]: "2" }, {}],
      [
        { [MODE]: "DYNAMIC", [CODEC]: "gzip", [ROWS]: "1" },
        { partitionOverwriteMode: "static", "parquet.compression": "LZ4", maxRecordsPerFile: 0 },
      ],
      [{ [ROWS]: "-1" }, { partitionOverwriteMode: "Dynamic", compression: "lz4_raw", "parquet.compression": "gzip" }],
      [{ [MODE]: "dynamic" }, {}, `${fresh} WHERE id < 0`],
      [{ [MODE]: "dynamic", [CODEC]: "none" }, {}, fresh, []],
    ]) {
      const { spark, judge } = shared();
      const [ours, theirs] = [newPath(), newPath()];
      for (const path of [ours, theirs]) await spark.sql(old).write.partitionBy("a", "b").parquet(path);
      const write = `spark.sql(${quoted(sql)}).coalesce(1).write.mode("overwrite").partitionBy(${quoted(by)})${chain(options)}`;
      assert.equal(
        (await judge.ask({ python: `${write}.parquet(${quoted(theirs)}) or spark.range(0)`, tables: {}, conf })).error,
        undefined,
      );
      const session = Object.entries(conf)
        .reduce((builder, entry) => builder.config(...entry), SparkSession.builder())
        .create();
      await session
        .sql(sql)
        .write.mode("overwrite")
        .partitionBy(by)
        .options(options)
        .parquet(ours)
        .finally(() => session.stop());
      assert.deepEqual(partsOf(ours), partsOf(theirs));
      assertSameAnswer(
        await here(() => spark.read.parquet(theirs)),
        await onSpark(readOnSpark("parquet", {}, null, ours)),
        {},
      );
    }
  });

  it("keeps the schema of no rows, and merges schemas", async () => {
    const path = newPath();
    mkdirSync(path);
    await shared().spark.sql("SELECT 1 AS a, 'x' AS b WHERE false").write.parquet(join(path, "k=1"));
    await shared().spark.sql("SELECT 2 AS a, 2.5D AS c").write.parquet(join(path, "k=2"));
    const theirs = await onSpark(readOnSpark("parquet", { mergeSchema: true }, null, path));
    assertSameAnswer(await here(() => readHere("parquet", { mergeSchema: true }, null, path)), theirs, {});
  });
}
