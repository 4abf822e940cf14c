// CSV and JSON that are damaged, huge or easily misread.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { col, SparkSession } from "phoenix-frames";
import { CsvSplitter } from "#dist/files/csv/splitter.js";
import { FILE_FORMATS } from "#dist/files/format.js";
import { splitRecords } from "#dist/files/text/rows.js";
import { parseFields } from "#dist/query/sql/parse-type.js";
import { CLEAN, fileOf, SAVED_FORMS } from "#test/support/files.js";
import { damageBytes, damageText, fuzz } from "#test/support/fuzz.js";
import { seededRandom } from "#test/support/random.js";

const spark = SparkSession.builder().master("local[1]").create();
const csv = (content, options = {}) => spark.read.options(options).csv(fileOf(content));
const values = async (frame) => (await frame.collect()).flatMap(Object.values);
const latin = (text) => Buffer.from(text, "latin1");

describe("damage gives rows or one of our errors", () => {
  const json = '{"a":1,"b":{"c":[1.5,null],"d":"é\\n"},"t":"2031-03-04"}\n{"a":2,"b":{"c":[]},"e":true}\n';
  const cases = {
    csv: {
      files: [CLEAN, ...Object.values(SAVED_FORMS)],
      schema: "ID int, NAME string, PRICE decimal(8,2), SOLD date",
      options: [{ header: "true", inferSchema: "true" }, { header: "true", escape: "\\", escapeScope: "all" }, {}],
    },
    json: {
      files: [json, gzipSync(json), JSON.stringify(JSON.parse(`[${json.replace("\n", ",")}]`), null, 1)],
      schema: "a int, b struct<c:array<double>,d:string>, t date",
      options: [{}, { multiLine: "true" }],
    },
  };
  for (const [format, { files, schema, options }] of Object.entries(cases)) {
    it(format, { timeout: 120_000 }, async () => {
      const random = seededRandom(13);
      const { reader: open } = await FILE_FORMATS[format]();
      const declared = parseFields(schema);
      const path = fileOf("");
      const damaged = (file) =>
        typeof file === "string" && random.chance(0.7)
          ? damageText(random, file)
          : damageBytes(random, Buffer.from(file));
      await fuzz(
        600,
        () => damaged(random.pick(files)),
        async (content) => {
          writeFileSync(path, content);
          const reader = open({ ...random.pick(options), mode: random.pick(["failfast", "permissive"]) });
          const fields = random.chance(0.5) ? declared : await reader.inferFields([path]);
          for await (const { length, columns } of reader.read({ path }, fields, [...fields.keys()])) {
            for (const column of columns) assert.equal(column.length, length);
          }
        },
      );
    });
  }

  it("and psql.py's escapes give the same records wherever the text is cut", async () => {
    const random = seededRandom(3);
    const recordsOf = async (pieces) => {
      const splitter = new CsvSplitter({ sep: ",", quote: '"', escape: "\\", escapeScope: "all", skipLines: 0 });
      const all = [];
      for await (const records of splitRecords("", pieces, splitter)) all.push(...records);
      return all;
    };
    for (let round = 0; round < 2000; round++) {
      const pieces = random.array(12, () => random.pick([...'"",\\\\\r\nn ']));
      assert.deepEqual(await recordsOf(pieces), await recordsOf([pieces.join("")]), JSON.stringify(pieces.join("")));
    }
  });
});

describe("huge input, in a small heap", () => {
  /** A gzip file may have many members, so it is quick to make. */
  const repeated = (start, row, megabytes) =>
    fileOf(Buffer.concat([gzipSync(start), ...Array(megabytes).fill(gzipSync(row.repeat(2 ** 20 / row.length)))]));

  it("is refused with its line", () => {
    const files = [
      repeated('a,b\n1,"x\n', "12,3456\n", 100),
      repeated('a,b\n1,"x\n', '12,"",6\n', 20),
      repeated("", "a", 1024),
    ];
    const program = `
      const spark = (await import("phoenix-frames")).SparkSession.builder().master("local[1]").create();
      for (const path of process.argv.slice(1)) {
        await spark.read.option("header", true).csv(path).collect().catch(({ code, line }) => console.log(code, line));
      }`;
    const args = ["--max-old-space-size=400", "--input-type=module", "-e", program, ...files];
    const { stdout, stderr } = spawnSync(process.execPath, args, {
      encoding: "utf8",
      cwd: new URL(".", import.meta.url),
    });
    assert.equal(stdout, "ERR_LIMIT 2\nERR_VALUE 2\nERR_LIMIT 1\n", stderr);
  });

  it("loses no row after a long one", async () => {
    const long = "x".repeat(3 << 20);
    assert.equal(await csv(`"${long}",1\n${"abcdefghijklmnopqrstuvwxyz,1\n".repeat(100_000)}`).count(), 100_001);
    const rows = [`{"a":"${long}"}`, ...Array(50_000).fill(`{"a":"${"y".repeat(50)}"}`)];
    for (const content of [rows.join("\n"), `[${rows.join(",\n")}]`]) {
      assert.equal(await spark.read.schema("a string").json(fileOf(content)).count(), rows.length);
    }
  });

  it("refuses a row of too many cells", async () => {
    await assert.rejects(csv(",".repeat(200_000).replace(",", "a,")).count(), { code: "ERR_LIMIT", line: 1 });
  });

  it("refuses JSON whose keys are data, and reads it as a map", async () => {
    const objects = Array.from({ length: 20_000 }, (_, i) => `{"k${i}":1}`);
    const path = fileOf(objects.map((object, i) => `{"id":${i},"m":${object}}\n`).join(""));
    await assert.rejects(spark.read.json(path).collect(), { code: "ERR_LIMIT", column: "m", file: path });
    await assert.rejects(spark.read.json(fileOf(`{"m":[${objects}]}`)).collect(), { code: "ERR_LIMIT", column: "m" });
    assert.equal((await spark.read.json(path).select("id").collect()).length, 20_000);
    const rows = await spark.read.schema("m map<string,int>").json(path).collect();
    assert.deepEqual(rows.at(-1).m, new Map([["k19999", 1]]));
  });
});

describe("a short file's encoding", () => {
  for (const [encoding, bytes, words] of [
    ["gbk", "\xc4\xd0\n\xc5\xae", ["男", "女"]],
    ["gbk", "\xc4\xd0", ["男"]],
    ["gbk", "A\xd0\xcd\n", ["A型"]],
    ["big5", "\xa8k\n\xa4k\n", ["男", "女"]],
    ["euc-kr", "\xb3\xb2\n\xbf\xa9\n", ["남", "여"]],
    ["shift_jis", "\x92j\n", ["男"]],
    ["windows-1251", "\xcd\xe5\xf2\n", ["Нет"]],
  ]) {
    it(`is asked for: ${words} in ${encoding}`, async () => {
      await assert.rejects(csv(latin(`sex\n${bytes}`)).collect(), { code: "ERR_VALUE", option: "encoding", line: 2 });
      assert.deepEqual(await values(csv(latin(bytes), { encoding })), words);
    });
  }

  it("is Western for Western words", async () => {
    for (const word of "Größe|ação|AÇÃO|Müller|Ärger|Åsa|café|5 °C|£5|São|Émile|är|¿Qué|hyvää|à|m²".split("|")) {
      assert.deepEqual(await values(csv(latin(`${word}\n`))), [word]);
    }
  });
});

it("infers 1 200 as a number only beside decimal marks", async () => {
  const inferred = (content) => values(csv(content, { inferSchema: true }));
  assert.deepEqual(await inferred("a;1 200\nb;3,5\n"), ["a", 1200, "b", 3.5]);
  assert.deepEqual(await inferred("1\u00a0200;2,5\n950;3,5\n"), [1200, 2.5, 950, 3.5]);
  assert.deepEqual(await inferred("a,555 123 456\n"), ["a", "555 123 456"]);
});

describe("Spark's options", () => {
  it("are accepted where they change nothing", async () => {
    const options = { maxColumns: 9, samplingRatio: 1, quoteAll: true, timeZone: "UTC", DELIMITER: "|" };
    assert.deepEqual(await values(csv("a,b|c\n", options)), ["a,b", "c"]);
    const reader = spark.read.options({ allowComments: false, allowSingleQuotes: true, pretty: true });
    assert.deepEqual(await values(reader.json(fileOf("{'a':'b'}"))), ["b"]);
  });

  it("are refused by name where they would", async () => {
    for (const [format, option, value] of [
      ["csv", "timeZone", "Asia/Tokyo"],
      ["csv", "lineSep", ";"],
      ["json", "allowComments", true],
      ["json", "prefersDecimal", true],
    ]) {
      const frame = spark.read.format(format).option(option, value).load(fileOf("{}"));
      await assert.rejects(frame.collect(), { code: "ERR_UNSUPPORTED", option });
    }
    const writer = spark.range(1).write.option("encoding", "gbk");
    await assert.rejects(writer.csv(`${fileOf("")}.out`), { code: "ERR_UNSUPPORTED", option: "encoding" });
  });
});

it("gives a bad value's file, line and column as fields, and none of its control characters", async () => {
  const file = fileOf("1\n\x1b[2J\x9b\n");
  const error = await spark.read
    .schema("n int")
    .csv(file)
    .collect()
    .catch((thrown) => thrown);
  assert.deepEqual([error.file, error.line, error.column], [file, 2, "n"]);
  assert.doesNotMatch(error.message, /\p{Cc}/u);
});

it("keeps columns that are named as the members of every object", async () => {
  const text = '{"__proto__":{"__proto__":"a","constructor":"b"},"toString":"c"}\n{"__proto__":{"__proto__":"d"}}\n';
  const frame = spark.read.json(fileOf(text));
  const rows = await frame.collect();
  const full = text.replace('"d"}', '"d","constructor":null},"toString":null').trim().split("\n");
  assert.deepEqual(
    rows,
    full.map((line) => JSON.parse(line)),
  );
  for (const same of [
    frame,
    frame.orderBy(col("toString").desc()),
    spark.createDataFrame(rows),
    spark.createDataFrame(
      text
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
      await frame.schema(),
    ),
    frame.rdd.toDF(),
  ]) {
    assert.equal((await same.write.format("json").toStream().toArray()).join(""), text);
  }
});
