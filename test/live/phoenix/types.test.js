// Phoenix writes; we must read the same rows, and encode them to the same bytes.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { describe, it } from "node:test";
import { promisify } from "node:util";
import { ByteWriter } from "#dist/common/byte-writer.js";
import { encodeRowKey, rowKeyEncoder } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { encodeValue } from "#dist/phoenix/types/encode.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import {
  isVariableWidth,
  randomRows,
  randomTable,
  randomType,
  SCALARS,
  selectRows,
  sorted,
  tableOf,
  upsertRows,
} from "#test/support/random-tables.js";
import { tablesOf } from "#test/support/tables.js";

const phoenix = await usePhoenix();
const { spark, load, ours, described, run } = tablesOf(phoenix);
const { zkUrl } = phoenix;
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const ID = { name: "ID", key: true, type: { name: "INTEGER", array: false } };

async function check(table, rows) {
  await run(table.ddl);
  await upsertRows(phoenix, table, rows);
  assert.deepEqual(await ours(table.name), sorted(rows), table.ddl);
  const schema = await described(table.name);
  assert.deepEqual(tableFromDdl(table.ddl), schema);

  const stored = new Map();
  for (const { row, family, qualifier, value } of await phoenix.hbase.scan(table.name)) {
    stored.set(`${hex(row)} ${Buffer.from(family)} ${hex(qualifier)}`, hex(value));
  }
  for (const row of rows) {
    const key = hex(
      encodeRowKey(
        schema,
        schema.primaryKey.map((position) => row[position]),
      ),
    );
    const cellAt = ({ family, qualifier }) => stored.get(`${key} ${family} ${hex(qualifier)}`) ?? "";
    assert.equal(cellAt(schema.emptyCell), "78", `the key of ${row} in ${table.ddl}`);
    for (const [i, column] of schema.columns.entries()) {
      if (column.cell && !schema.singleCell)
        assert.equal(hex(encodeValue(column, row[i])), cellAt(column.cell), column.name);
    }
  }
}

describe("every type", { concurrency: 3 }, () => {
  it("as a value and as an array", async () => {
    const random = seededRandom(31);
    const columns = SCALARS.flatMap((name) => [
      { name: `S_${name}`, type: randomType(random, name) },
      ...(name === "VARBINARY" ? [] : [{ name: `A_${name}`, type: randomType(random, name, true) }]),
    ]);
    const decimals = [{}, { maxLength: 38, scale: 20 }].map((size, i) => ({
      name: `D${i}`,
      type: { name: "DECIMAL", array: false, ...size },
    }));
    const table = tableOf(uniqueName("VALUES"), [ID, ...columns, ...decimals]);
    const rows = randomRows(random, table, 120);
    await check(table, rows);
    assert.deepEqual(sorted(await selectRows(phoenix, table)), sorted(rows));
  });

  for (const descending of [false, true]) {
    it(`as ${descending ? "a descending" : "an ascending"} key part`, async () => {
      const random = seededRandom(32);
      const last = descending ? { name: "VARCHAR", array: true } : { name: "VARBINARY", array: false };
      const types = [...SCALARS.filter((name) => name !== "VARBINARY").map((name) => randomType(random, name)), last];
      const columns = types.map((type, i) => ({
        name: `K${i}`,
        type,
        key: true,
        descending,
        nullable: isVariableWidth(type),
      }));
      const table = tableOf(uniqueName("KEYS"), columns, descending ? ["SALT_BUCKETS=3"] : []);
      await check(table, randomRows(random, table, 120));
    });
  }

  for (let seed = 0; seed < 8; seed++) {
    it(`in random schema ${seed}`, async () => {
      const random = seededRandom(3300 + seed);
      const table = randomTable(random, uniqueName("RANDOM"));
      await check(table, randomRows(random, table, 80));
    });
  }

  it("in arrays with wide offsets and long runs of nulls, under a descending array as key", async () => {
    const key = { name: "K", key: true, descending: true, type: { name: "SMALLINT", array: true } };
    const table = tableOf(uniqueName("LONG"), [key, { name: "A", type: { name: "VARCHAR", array: true } }]);
    const nulls = (count) => new Array(count).fill(null);
    const arrays = [
      ...[32_766, 65_533, 65_534].map((length) => ["x".repeat(length), "y"]),
      ...[254, 255, 256, 511].map((count) => ["a", ...nulls(count), "b", ...nulls(count)]),
    ];
    await check(
      table,
      arrays.map((array, i) => [[i, -1], array]),
    );
  });

  it("in a single cell of more than 32767 bytes", async () => {
    const columns = ["A", "B", "C"].map((name) => ({ name, type: { name: "VARCHAR", array: false } }));
    const table = tableOf(uniqueName("PACKED"), [ID, ...columns], ["IMMUTABLE_ROWS=true"]);
    const long = "z".repeat(40_000);
    await check(table, [
      [1, long, null, "c"],
      [2, long, "b", null],
      [3, null, null, long],
      [4, null, null, null],
    ]);
  });
});

describe("keys with a DEFAULT", () => {
  it("have the driver's bytes, which depend on the columns that were given", async () => {
    const name = uniqueName("KEY_DEFAULT");
    await run(
      `CREATE TABLE ${name} (A VARCHAR, B VARCHAR DEFAULT 'y', C VARCHAR, D VARCHAR CONSTRAINT PK PRIMARY KEY (A, B, C DESC, D))`,
      `UPSERT INTO ${name} (A) VALUES ('1')`,
      `UPSERT INTO ${name} (A, B) VALUES ('2', 'y')`,
      `UPSERT INTO ${name} (A, C) VALUES ('3', 'c')`,
      `UPSERT INTO ${name} (A, B) VALUES ('4', NULL)`,
    );
    const given = [["1"], ["2", "y"], ["3", undefined, "c"], ["4", null]];
    const schema = await described(name);
    const keys = given.map((values) => {
      const out = new ByteWriter();
      rowKeyEncoder(
        schema,
        values.map((constant) => (constant === undefined ? undefined : { constant })),
      )([], 0, out);
      return hex(out.view());
    });
    assert.deepEqual(
      keys,
      (await phoenix.hbase.scan(name)).map((cell) => hex(cell.row)),
    );
    assert.deepEqual(await ours(name), [
      ["1", "y", null, null],
      ["2", "y", null, null],
      ["3", "y", "c", null],
      ["4", null, null, null],
    ]);
  });
});

describe("reported pitfalls", async () => {
  const table = uniqueName("PITFALLS");
  await run(
    `CREATE TABLE ${table} (K INTEGER PRIMARY KEY, "hue" VARCHAR, HUE VARCHAR, M.TEMP FLOAT, N.TEMP FLOAT, D DATE, TS TIMESTAMP, P DECIMAL(11,4), A DOUBLE[])`,
    `UPSERT INTO ${table} (K, M.TEMP, N.TEMP, D, P) VALUES (1, 1.5, 2.5, TO_DATE('2031-03-04 17:45:10'), 70.0625)`,
  );
  const first = async (columns, options) => {
    const df = spark.sqlContext
      .phoenixTableAsDataFrame(table, ["K", ...columns], { zkUrl, ...options })
      .filter("K = 1");
    const { fields } = await df.schema();
    const row = await df.first();
    return fields.slice(1).map(({ name, dataType }) => [name, dataType, row[name]]);
  };

  it("names that differ only in case are two columns (PHOENIX-3792, 6668)", async () => {
    const df = spark.createDataFrame([{ K: 2, hue: "a", HUE: "b" }]);
    await assert.rejects(df.saveToPhoenix({ table, zkUrl }), /HUE/);
    await df.saveToPhoenix({ table, zkUrl, skipNormalizingIdentifier: true });
    assert.deepEqual(await phoenix.query(`SELECT "hue", HUE FROM ${table} WHERE K = 2`), [{ hue: "a", HUE: "b" }]);
    const { hue, HUE } = await load(table).filter("K = 2").first();
    assert.deepEqual([hue, HUE], ["a", "b"]);
  });

  it("two families' columns never collide (PHOENIX-7377)", async () => {
    assert.deepEqual(await first(["m.temp", "N.TEMP"]), [
      ["M.TEMP", "float", 1.5],
      ["N.TEMP", "float", 2.5],
    ]);
    await assert.rejects(first(["TEMP"]), /ambiguous/);
    await assert.rejects(
      load(table, { doNotMapColumnFamily: true }).collect(),
      /ambiguous: it may be M.TEMP or N.TEMP/,
    );
  });

  it("a DATE keeps its time of day (PHOENIX-2784)", async () => {
    const instant = new Date("2031-03-04T17:45:10Z");
    assert.deepEqual(await first(["D"]), [["D", "date", instant]]);
    const { D } = await load(table, { dateAsTimestamp: true }).filter("K = 1").first();
    assert.deepEqual(D, instant);
  });

  it("a DECIMAL has its precision and scale (PHOENIX-2288)", async () => {
    assert.deepEqual(await first(["P"]), [["P", "decimal(11,4)", "70.0625"]]);
  });

  it("a null among fixed-width elements is refused (trino#6421)", async () => {
    const save = spark.sparkContext.parallelize([[3, [1.5, null]]]).saveToPhoenix(table, ["K", "A"], { zkUrl });
    await assert.rejects(save, {
      name: "ValueError",
      message: /Column A \(DOUBLE ARRAY\) cannot hold \[ 1.5, null \]/,
    });
    assert.deepEqual(await phoenix.query(`SELECT K FROM ${table} WHERE K = 3`), []);
  });

  it("an instant is the same in Tokyo and in Lima (PHOENIX-5066)", async () => {
    const inZone = async (TZ, code) => {
      const program = `import { SparkSession, Timestamp, col } from "phoenix-frames";
        const spark = SparkSession.builder().getOrCreate();
        const options = ${JSON.stringify({ table, zkUrl })};
        const instant = new Timestamp("2031-03-04T23:30:00.123456789Z");
        ${code}`;
      const env = { ...process.env, TZ };
      return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { env })).stdout;
    };
    await inZone("Asia/Tokyo", "await spark.createDataFrame([{ K: 4, TS: instant }]).saveToPhoenix(options);");
    const read = `const rows = await spark.read.format("phoenix").options(options).load().filter(col("TS").equalTo(instant)).collect();
      console.log(rows.map((row) => row.TS.toISOString()).join());`;
    assert.equal(await inZone("America/Lima", read), "2031-03-04T23:30:00.123456789Z\n");
    const [{ TS }] = await phoenix.query(`SELECT TS FROM ${table} WHERE K = 4`);
    assert.equal(TS.toISOString(), "2031-03-04T23:30:00.123456789Z");
  });
});
