// pyarrow writes each of Parquet's layouts and checks our checksums. Its files and ours are then damaged.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import fs from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import { CorruptDataError, SparkSession } from "phoenix-frames";
import { toTuples } from "#dist/columnar/rows.js";
import { reader } from "#dist/files/parquet/index.js";
import { fileOf, folderOf } from "#test/support/files.js";
import { damageBytes, fuzz } from "#test/support/fuzz.js";
import { ensurePython, needsPython } from "#test/support/python.js";
import { seededRandom } from "#test/support/random.js";

const JUDGE = fileURLToPath(new URL("parquet_judge.py", import.meta.url));
const LAYOUTS = ["dictionary", "plain", "deltas", "splits", "groups"];
const CODECS = {
  none: "UNCOMPRESSED",
  snappy: "SNAPPY",
  gzip: "GZIP",
  zstd: "ZSTD",
  brotli: "BROTLI",
  lz4: "UNKNOWN",
  lz4_raw: "LZ4",
};

const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());

const judge = async (...args) => execFileSync(await ensurePython(), [JUDGE, ...args], { maxBuffer: 2 ** 27 });
const parquetOf = (frame, compression) =>
  buffer(frame.write.format("parquet").option("compression", compression).toStream());

/** Without a session, which would cost more than the reading. */
async function rowsOf(path) {
  const parquet = reader({});
  const fields = await parquet.inferFields([path]);
  const rows = [];
  for await (const batch of parquet.read({ path }, fields, [...fields.keys()])) rows.push(...toTuples(batch));
  return rows;
}

/** Where each page's header starts, and the bounds of the bytes under its checksum. */
function pagesOf(bytes) {
  const chunks = parquetMetadata(bytes).row_groups.flatMap(({ columns }) => columns.map((chunk) => chunk.meta_data));
  return chunks.flatMap(({ dictionary_page_offset, data_page_offset, total_compressed_size }) => {
    const offset = Number(dictionary_page_offset ?? data_page_offset);
    const cursor = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset };
    const pages = [];
    while (cursor.offset < offset + Number(total_compressed_size)) {
      const [header, length] = [cursor.offset, deserializeTCompactProtocol(cursor).field_3];
      pages.push({ header, start: cursor.offset, end: cursor.offset + length });
      cursor.offset += length;
    }
    return pages;
  });
}

function flipped(bytes, at, bit) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1 << bit;
  return copy;
}

describe("Parquet", { skip: needsPython() }, () => {
  const folder = folderOf({});
  const path = join(folder, "damaged.parquet");
  const readBytes = (bytes) => {
    writeFileSync(path, bytes);
    return rowsOf(path);
  };
  let samples;
  before(async () => {
    await judge("write", folder);
    const small = spark.read.parquet(join(folder, "plain.small"));
    samples = LAYOUTS.map((name) => readFileSync(join(folder, `${name}.small`)));
    for (const compression of ["none", "snappy", "gzip", "lz4"]) samples.push(await parquetOf(small, compression));
  });

  it("reads every encoding that pyarrow writes", async () => {
    const expected = (await spark.fromArrow(readFileSync(join(folder, "expected.arrow"))).collect()).map(Object.values);
    assert.equal(expected.length, 20_000);
    for (const name of LAYOUTS) {
      const rows = await rowsOf(join(folder, `${name}.parquet`));
      assert.equal(rows.length, expected.length);
      for (const [i, row] of rows.entries()) assert.deepEqual(row, expected[i], `${name}, row ${i}`);
    }
  });

  it("gives the same rows of each encoding where DuckDB reads the files", async () => {
    for (const name of LAYOUTS) {
      const frame = spark.read.parquet(join(folder, `${name}.parquet`)).drop("lists", "dict", "record");
      // DuckDB is given only Spark's INT96, and neither deltas nor split streams.
      const flat = (name === "plain" ? frame.drop("t") : frame).filter("i % 4 = 0 AND i > 0");
      let read;
      const rows = await flat.orderBy("i").collect({ onProgress: (progress) => (read = progress.rows) });
      assert.equal(read === 20_000, name !== "splits" && name !== "deltas", name);
      assert.deepEqual(rows, await flat.limit(20_000).orderBy("i").collect(), name);
    }
  });

  it("writes checksums and codecs that pyarrow accepts, and an index that still finds the pages", async () => {
    const frame = spark.range(3000).selectExpr("int(id % 3) few", "repeat(string(id), 100) text", "int(null) none");
    const ids = [...Array(3000).keys()];
    const columns = {
      few: ids.map((id) => id % 3),
      text: ids.map((id) => `${id}`.repeat(100)),
      none: ids.map(() => null),
    };
    const files = [];
    for (const compression of Object.keys(CODECS)) files.push(await parquetOf(frame, compression));
    const damaged = pagesOf(files[0]).map(({ end }) => flipped(files[0], end - 1, 0));
    const answers = JSON.parse(await judge("read", ...[...files, ...damaged].map((bytes) => fileOf(bytes))));
    for (const [i, codec] of Object.values(CODECS).entries()) {
      assert.deepEqual(answers[i], { codec, columns });
      assert.deepEqual(
        (await readBytes(files[i])).map(([, text]) => text),
        columns.text,
      );
    }
    assert.ok(damaged.length >= 5);
    for (const answer of answers.slice(files.length)) assert.match(answer, /CRC checksum verification failed/);
    const file = Uint8Array.from(files[0]).buffer;
    const last = await parquetReadObjects({ file, rowStart: 2999, rowEnd: 3000, useOffsetIndex: true });
    assert.equal(last[0].text, columns.text[2999]);
  });

  it("refuses a flipped bit in any page, with the file and the page's offset", async () => {
    const random = seededRandom(1);
    for (const bytes of samples) {
      for (const { header, start, end } of pagesOf(bytes).filter(({ start, end }) => end > start)) {
        const read = readBytes(flipped(bytes, random.int(start, end - 1), random.int(0, 7)));
        await assert.rejects(read, { code: "ERR_CORRUPT_DATA", message: /checksum/, file: path, offset: header });
      }
    }
    await assert.rejects(spark.read.parquet(path).collect(), (error) => error.file === path && error.offset > 0);
  });

  it("gives the right rows or an error for a flipped bit in a page's header", async () => {
    const random = seededRandom(2);
    for (const bytes of samples) {
      const [expected, pages] = [await readBytes(bytes), pagesOf(bytes)];
      const flip = ({ header, start }) => flipped(bytes, random.int(header, start - 1), random.int(0, 7));
      await fuzz(
        40,
        () => flip(random.pick(pages)),
        async (damaged) => assert.deepEqual(await readBytes(damaged), expected),
      );
    }
  });

  it("notices a header that moves the start of a page's levels or values", async () => {
    const bytes = await parquetOf(spark.read.parquet(join(folder, "plain.small")).select("l", "record"), "none");
    const expected = await readBytes(bytes);
    // Our data pages' headers end with the two lengths of levels, each after its field's byte, and two stops.
    for (const at of pagesOf(bytes).flatMap(({ start }) => [start - 5, start - 3])) {
      for (let bit = 0; bit < 8; bit++) {
        const rows = await readBytes(flipped(bytes, at, bit)).catch((error) =>
          assert.equal(error.code, "ERR_CORRUPT_DATA"),
        );
        if (rows !== undefined) assert.deepEqual(rows, expected);
      }
    }
  });

  it("survives damage to footers, and to pages that have no checksum", async () => {
    const random = seededRandom(3);
    const bare = ["plain", "deltas", "dictionary", "splits"].map((name) => readFileSync(join(folder, `${name}.bare`)));
    const damage = (bytes) => {
      const at = random.int(0, bytes.length - 9);
      const piece = damageBytes(random, bytes.subarray(at, at + 8)).subarray(0, 8);
      return Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + piece.length)]);
    };
    const peak = process.resourceUsage().maxRSS;
    const read = (bytes) =>
      readBytes(bytes).catch((error) => {
        assert.equal(error.file, path, error.stack);
        if (error instanceof CorruptDataError) {
          assert.ok(error.offset >= 0 && error.offset <= bytes.length);
          assert.ok(!(error.cause instanceof TypeError || error.cause instanceof RangeError), error.cause.stack);
        }
        throw error;
      });
    await fuzz(800, () => damage(random.pick(random.pick([samples, bare]))), read);
    assert.ok(process.resourceUsage().maxRSS - peak < 200_000);
  });

  it("reads a footer once, however many row groups there are", async (t) => {
    const [path, parquet] = [join(folder, "many-groups"), reader({})];
    const fields = await parquet.inferFields([path]);
    const handle = await fs.open(path);
    const reads = t.mock.method(Object.getPrototypeOf(handle), "read");
    await handle.close();
    const ids = [];
    for (const piece of await parquet.split(path, fields)) {
      for await (const batch of parquet.read(structuredClone(piece), fields, [0])) ids.push(Number(toTuples(batch)));
    }
    assert.deepEqual(ids, [...Array(300).keys()]);
    const bytesRead = reads.mock.calls.reduce((sum, call) => sum + call.arguments[2], 0);
    assert.equal(bytesRead, readFileSync(path).length - "PAR1".length);
  });
});
