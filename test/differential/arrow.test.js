// pyarrow judges `toArrow`, and writes what `fromArrow` reads.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import { SparkSession, Timestamp } from "phoenix-frames";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { ensurePython, needsPython } from "#test/support/python.js";
import { scratchFolder } from "#test/support/snapshots.js";

const JUDGE = fileURLToPath(new URL("arrow_judge.py", import.meta.url));
const spark = SparkSession.builder().master("local[2]").create();
after(() => spark.stop());

/** Each column's type, and then its values as Python prints them. A timestamp is its count of ticks. */
async function judged(frame) {
  const options = { input: await frame.toArrow(), maxBuffer: 2 ** 26 };
  return JSON.parse(execFileSync(await ensurePython(), [JUDGE, "read"], options));
}

describe("toArrow", { skip: needsPython() }, () => {
  it("gives pyarrow a Phoenix table with nothing lost, and reads it back", async () => {
    const phoenix = await usePhoenix();
    const table = uniqueName();
    await phoenix.sql(`CREATE TABLE ${table} (K BIGINT PRIMARY KEY, B BOOLEAN, F FLOAT, P DECIMAL(20,2), S VARCHAR,
      X VARBINARY, D DATE, T TIME, US TIMESTAMP, NS TIMESTAMP, A INTEGER ARRAY)`);
    const early = new Date(-1);
    const instants = [early, early, new Timestamp("9999-12-31T00:00:00.000001Z"), new Timestamp(1000, 1)];
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, [
      [2n ** 63n - 1n, true, 0.5, "-123456789012345678.90", "é😀", Uint8Array.of(0, 255), ...instants, [1, 2]],
    ]);
    await phoenix.sql(`UPSERT INTO ${table} (K) VALUES (-1)`);
    const frame = spark.read.format("phoenix").options({ table, zkUrl: phoenix.zkUrl }).load();
    assert.deepEqual(await judged(frame), {
      K: ["int64", "-1", "9223372036854775807"],
      B: ["bool", "None", "True"],
      F: ["float", "None", "0.5"],
      P: ["decimal128(20, 2)", "None", "-123456789012345678.90"],
      S: ["string", "None", "é😀"],
      X: ["binary", "None", "b'\\x00\\xff'"],
      D: ["timestamp[ms, tz=UTC]", "None", "-1"],
      T: ["timestamp[ms, tz=UTC]", "None", "-1"],
      US: ["timestamp[us, tz=UTC]", "None", "253402214400000001"],
      NS: ["timestamp[ns, tz=UTC]", "None", "1000000001"],
      A: ["list<element: int32>", "None", "[1, 2]"],
    });
    assert.deepEqual(await spark.fromArrow(await frame.toArrow()).collect(), await frame.collect());
  });

  it("writes nested types, many batches, a cut batch and no rows", async () => {
    const nested = spark.sql("SELECT map('k', array(1L)) AS m, named_struct('d', DATE '2031-03-04') AS s, NULL AS v");
    assert.deepEqual(await judged(nested), {
      m: ["map<string, list<element: int64>>", "[('k', [1])]"],
      s: ["struct<d: date32[day]>", "{'d': datetime.date(2031, 3, 4)}"],
      v: ["null", "None"],
    });
    const ids = Array.from({ length: 20_000 }, (_, i) => String(i));
    assert.deepEqual(await judged(spark.range(50_000).limit(20_000)), { id: ["int64", ...ids] });
    assert.deepEqual(await judged(spark.range(0)), { id: ["int64"] });
  });

  it("refuses a column that needs both nanoseconds and a far year", async () => {
    const frame = spark.createDataFrame([new Timestamp(0, 1), new Timestamp("9999-01-01")], ["AT"]);
    await assert.rejects(frame.toArrow(), { name: "ValueError", message: /Column AT .* 9999-01-01.*1677 to 2262/ });
  });
});

describe("fromArrow", { skip: needsPython() }, () => {
  const folder = scratchFolder();
  const bytes = (name) => readFileSync(join(folder, name));
  before(async () => execFileSync(await ensurePython(), [JUDGE, "write", folder]));

  // The type, the first value and the last. A null lies between them.
  const columns = Object.entries({
    bool: ["boolean", true, false],
    i8: ["tinyint", -128, 127],
    u8: ["smallint", 0, 255],
    u32: ["bigint", 0n, 2n ** 32n - 1n],
    i64: ["bigint", -(2n ** 63n), 2n ** 63n - 1n],
    u64: ["decimal(20,0)", "0", "18446744073709551615"],
    half: ["float", 1.5, -0.25],
    text: ["string", "\ufeffa", "é😀"],
    large: ["string", "\ufeffa", "é😀"],
    view: ["string", "", "longer than twelve bytes"],
    dict: ["string", "x", "y"],
    runs: ["int", 4, 5],
    fixed: ["binary", Uint8Array.of(97, 98), Uint8Array.of(0, 255)],
    d32: ["decimal(5,2)", "-1.50", "999.99"],
    d128: ["decimal(38,1)", "-0.1", `${"9".repeat(37)}.9`],
    d256: ["decimal(10,0)", "-7", "7"],
    day: ["date", new Date("0001-01-01"), new Date("2031-03-04")],
    day64: ["date", new Date("1969-12-31"), new Date("2031-03-04")],
    s: ["timestamp", new Date(-1000), new Date(1000)],
    us: ["timestamp", new Timestamp(-1, 999_999_000), new Timestamp(0, 1000)],
    ns: ["timestamp", new Timestamp(-1, 999_999_999), new Timestamp(0, 1)],
    list: ["array<timestamp>", [], [new Date(1), null]],
    pair: ["array<bigint>", [1n, 2n], [3n, null]],
    map: ["map<string,decimal(3,1)>", new Map(), new Map([["k", "1.5"]])],
    struct: ["struct<a:int>", { a: 65535 }, { a: null }],
    void: ["void", null, null],
  });
  const rowOf = (pick) => Object.fromEntries(columns.map(([name, column]) => [name, pick(column)]));
  const rows = [rowOf((column) => column[1]), rowOf(() => null), rowOf((column) => column[2])];

  it("reads each of pyarrow's layouts, from a stream or a file", async () => {
    const expected = { stream: rows, file: rows, sliced: rows.slice(1), empty: [] };
    for (const [name, some] of Object.entries(expected)) {
      const frame = spark.fromArrow(bytes(name));
      assert.deepEqual(
        Object.fromEntries(await frame.dtypes()),
        rowOf(([type]) => type),
      );
      assert.deepEqual(await frame.collect(), some, name);
    }
  });

  it("gives the same rows through the engine, from unaligned bytes that change afterwards", async () => {
    const unaligned = Buffer.concat([Buffer.alloc(1), bytes("stream")]).subarray(1);
    const frame = spark.fromArrow(unaligned);
    unaligned.fill(0);
    assert.deepEqual(await frame.orderBy("i8").collect(), [rows[1], rows[0], rows[2]]);
  });

  it("refuses what it cannot hold or read, by name", async () => {
    const read = (ipc) => spark.fromArrow(ipc).collect();
    await assert.rejects(read(bytes("duration")), { name: "UnsupportedError", message: /Column wait .* Duration/ });
    await assert.rejects(read(bytes("wide")), { name: "UnsupportedError", message: /Column big .* Decimal\(50,0\)/ });
    await assert.rejects(read(bytes("compressed")), { name: "UnsupportedError", message: /uncompressed/ });
    await assert.rejects(read(bytes("far")), { name: "ValueError", message: /Column far/ });
    const broken = [bytes("stream").subarray(0, -20), bytes("file").subarray(0, -20), Buffer.from("a,b\n1,2\n")];
    for (const ipc of [...broken, new ArrayBuffer(0)]) await assert.rejects(read(ipc), { name: "CorruptDataError" });
    assert.throws(() => spark.fromArrow({ numRows: 1 }), /tableToIPC/);
  });
});
