// The command line on a real Phoenix, whose own driver judges what `load` wrote.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, it } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { SparkSession } from "phoenix-frames";
import { CLEAN, CLEAN_ROWS, cli, fileOf, folderOf, SAVED_FORMS } from "#test/support/files.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();
const { zkUrl } = phoenix;
const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());

const run = (args, options) => cli([...args, "--zk-url", zkUrl], options);
const rowsOf = (table) => phoenix.query(`SELECT * FROM ${table}`);

async function create(columns) {
  const table = uniqueName("CLI");
  await phoenix.sql(`CREATE TABLE ${table} (${columns})`);
  return table;
}

describe("load", async () => {
  const table = await create("ID UNSIGNED_INT NOT NULL PRIMARY KEY, NAME VARCHAR(20), PRICE DECIMAL(8,2), SOLD DATE");
  const empty = () => phoenix.sql(`DELETE FROM ${table}`);
  const load = (path, options = {}, format = "csv") =>
    spark.read.format(format).options(options).loadToPhoenix(path, { table, zkUrl });

  it("gives the same table from each form of a file", async () => {
    const noHeader = CLEAN.slice(CLEAN.indexOf("\n") + 1);
    for (const [name, content] of Object.entries({ clean: CLEAN, noHeader, ...SAVED_FORMS })) {
      await empty();
      assert.equal(await load(fileOf(content)), 3, name);
      assert.deepEqual(await rowsOf(table), CLEAN_ROWS, name);
    }
  });

  it("goes by a header's names, leaves other columns alone, and lets the last row win", async () => {
    await empty();
    const loaded = await run(["load", "-", "--table", table], { input: SAVED_FORMS["all at once"] });
    assert.deepEqual([loaded.status, loaded.stdout, loaded.stderr], [0, `Loaded 3 rows into ${table}.\n`, ""]);
    await load(fileOf("Price,Id\n9,1\n8,1\n"), { header: true });
    await run(["load", fileOf("Who,Number\nAl,3\n"), "-t", table, "--columns", "name,id", "--header"]);
    await load(fileOf('{"id":2,"sold":null}'), {}, "json");
    await load(folderOf({ "name=Bo/a.csv": "id\n2\n" }));
    const [first, second, third] = CLEAN_ROWS;
    assert.deepEqual(await rowsOf(table), [
      { ...first, PRICE: "8.00" },
      { ...second, NAME: "Bo", SOLD: null },
      { ...third, NAME: "Al" },
    ]);
  });

  it("checks every file to its end before it writes a row", async () => {
    await empty();
    const good = Array.from({ length: 30_000 }, (_, i) => `${i},name,1.5,2031-03-04\n`).join("");
    for (const [row, message] of [
      ["1,a,x,", /line 30001, column 3: Column PRICE/],
      [`1,${"a".repeat(21)},1,`, /line 30001, column 2: Column NAME \(VARCHAR\(20\)\)/],
      ["-1,a,1,", /line 30001, column 1: Column ID \(UNSIGNED_INT\)/],
      [",a,1,", /line 30001, column 1: .*ID/],
    ]) {
      await assert.rejects(load([fileOf(CLEAN), fileOf(good + row)]), message);
    }
    await assert.rejects(load(fileOf("ID,NAEM\n1,a\n")), /line 1, column 2: .*"NAEM".*Did you mean "NAME"/);
    await assert.rejects(load(fileOf('{"ID":1,"NAEM":"a"}'), {}, "json"), /"NAEM".*Did you mean "NAME"/);
    assert.equal(
      (await run(["load", fileOf(CLEAN), "-t", table, "--dry-run"])).stdout,
      "Checked 3 rows, and wrote none.\n",
    );
    assert.deepEqual(await rowsOf(table), []);
  });

  it("names the flag that settles an ambiguous file", async () => {
    const args = ["load", "-", "--table", table];
    const input = "1,a,1,03/04/2031\n";
    const { status, stderr } = await run(args, { input });
    assert.equal(status, 1);
    assert.match(
      stderr,
      /^error: standard input, line 1, column 4: .*Set --date-format to M\/d\/yyyy or d\/M\/yyyy\. Nothing was written\.\n$/,
    );
    await run([...args, "--date-format", "d/M/yyyy"], { input });
    assert.deepEqual((await rowsOf(table))[0].SOLD, new Date("2031-04-03"));
  });
});

describe("a table of every type", async () => {
  const columns = `K BIGINT NOT NULL PRIMARY KEY, I TINYINT, U UNSIGNED_LONG, F FLOAT, D DOUBLE, N DECIMAL, B BOOLEAN, C CHAR(2),
    "lower case" VARCHAR, X.DAY DATE, T TIME, TS TIMESTAMP, BYTES VARBINARY, INTS INTEGER ARRAY, WORDS VARCHAR ARRAY`;
  const [table, copy] = await Promise.all([create(columns), create(columns)]);
  await phoenix.sql(
    `UPSERT INTO ${table} VALUES (9007199254740993, -1, 2, 0.1, 1e300, 1.000000000000000001, true, 'ab', 'a,"b"',
    '2031-03-04 00:00:00', '1970-01-01 12:30:00.5', '2031-03-04 05:06:07.123456', ?, ARRAY[1, 2], ARRAY['a', null, 'b'])`,
    [Uint8Array.of(0, 0xff)],
  );
  await phoenix.sql(`UPSERT INTO ${table} (K) VALUES (2)`);

  it("is copied exactly by sql and load, in each format", async () => {
    for (const format of ["csv", "json", "parquet"]) {
      await phoenix.sql(`DELETE FROM ${copy}`);
      const { bytes, stderr } = await run(["sql", `SELECT * FROM ${table}`, "--format", format]);
      assert.equal(stderr + (await run(["load", "-", "--table", copy], { input: bytes })).stderr, "");
      assert.deepEqual(await rowsOf(copy), await rowsOf(table), format);
    }
  });

  it("is listed, described, and written by INSERT", async () => {
    const { stdout } = await run(["tables", "--format", "csv"]);
    assert.match(stdout, new RegExp(`^${table},table$`, "m"));
    assert.doesNotMatch(stdout, /SYSTEM/);
    assert.match((await run(["describe", table])).stdout, /\|X\.DAY +\|DATE +\|date +\|true +\|/);
    assert.equal((await run(["sql", `INSERT INTO ${copy} (K) VALUES (7), (8)`])).stderr, "Wrote 2 rows.\n");
    assert.equal((await rowsOf(copy)).filter(({ K }) => K === 7n || K === 8n).length, 2);
  });

  it("has types that compile, and a schema that its rows pass", async (t) => {
    // Within the package, where "zod" and its own name are found.
    const root = fileURLToPath(new URL("../../../", import.meta.url));
    mkdirSync(join(root, ".cache"), { recursive: true });
    const folder = mkdtempSync(join(root, ".cache", "types-"));
    t.after(() => rmSync(folder, { recursive: true }));
    const { stdout } = await run(["types", table]);
    const [, name] = /interface (\w+)/.exec(stdout);
    const agree = `export const a = (row: z.infer<typeof ${name}>): ${name} => row;\nexport const schema = ${name};\n`;
    writeFileSync(join(folder, "row.ts"), stdout + agree);
    const compilerOptions = {
      strict: true,
      module: "NodeNext",
      target: "ES2023",
      skipLibCheck: true,
      types: ["node"],
      rootDir: ".",
    };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    const tsc = spawnSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", folder], {
      encoding: "utf8",
    });
    assert.equal(tsc.status, 0, tsc.stdout);
    const { schema } = await import(pathToFileURL(join(folder, "row.js")));
    const rows = await spark.read.format("phoenix").options({ table, zkUrl }).load().collect();
    assert.deepEqual(
      rows.map((row) => schema.parse(row)),
      rows,
    );
    assert.equal(schema.safeParse({ ...rows[0], K: null }).success, false);
  });
});
