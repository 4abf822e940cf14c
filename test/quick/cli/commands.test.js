// The command line with no server: on snapshots, and on what SQL makes up.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { CLI, cli, fileOf, folderOf, startCli } from "#test/support/files.js";
import { needs } from "#test/support/needs.js";
import { FIXTURE_ROOT } from "#test/support/snapshots.js";
import { waitUntil } from "#test/support/spark.js";

const orders = JSON.parse(readFileSync(join(FIXTURE_ROOT, "../orders.json"), "utf8"));
const SNAPSHOT = [
  "--snapshot",
  "orders",
  "--root-dir",
  FIXTURE_ROOT,
  "--ddl",
  orders.ddl,
  "--do-not-map-column-family",
];
const ENDLESS = "SELECT * FROM range(1000000000000)";
const spark = SparkSession.builder().master("local[1]").create();

describe("the command line", { concurrency: 2 }, () => {
  it("lists its commands, and each one's flags", async () => {
    const { status, stdout } = await cli(["--help"]);
    assert.equal(status, 0);
    for (const name of "sql load tables describe types snapshots sandbox demo".split(" "))
      assert.match(stdout, new RegExp(`^  ${name} `, "m"));
    assert.match((await cli(["sql", "--help"])).stdout, /--zk-url.*--snapshot.*--root-dir/s);
  });

  it("exits with 2 for wrong arguments and 1 for a failure, with a message and no stack", async () => {
    for (const [args, code, message] of [
      [[], 2, /Usage/],
      [["sql", "SELECT 1", "--zkurl", "x"], 2, /Did you mean --zk-url/],
      [["sql", "SELECT 1", "--conf", "secret"], 2, /^error: --conf and --option take name=value.\n$/],
      [["sql", "SELECT 1", "--output", "x.txt"], 2, /--output needs --format/],
      [["load", "x.csv"], 2, /--table/],
      [["tables"], 1, /Give --zk-url or --jdbc-url/],
      [["sql", "SELECT * FROM t"], 1, /give --zk-url or --snapshot/],
      [["sql", "SELECT * FROM t", "--snapshot", "orders"], 1, /give --catalog-snapshot, --ddl or --zk-url/],
    ]) {
      const { status, stdout, stderr } = await cli(args);
      assert.deepEqual([status, stdout], [code, ""], stderr);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /^\s+at /m);
    }
  });

  it("queries a snapshot, in each format", async () => {
    const query = ["sql", "SELECT * FROM shop.orders;", ...SNAPSHOT];
    const json = await cli([...query, "--format", "json"]);
    assert.deepEqual([json.status, json.stderr], [0, ""]);
    assert.deepEqual(
      json.stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
      orders.rows,
    );
    const parquet = await cli([...query, "--format", "parquet"]);
    assert.deepEqual(await spark.read.parquet(fileOf(parquet.bytes)).collect(), orders.rows);
    const output = join(folderOf({}), "orders.csv.gz");
    await cli([...query, "--output", output]);
    assert.deepEqual(await spark.read.options({ header: true, inferSchema: true }).csv(output).collect(), orders.rows);
    const table = await cli(["sql", "-", "--max-rows", "1", ...SNAPSHOT], { input: "SELECT ID FROM shop.orders" });
    assert.equal(table.stdout, "+---+\n|ID |\n+---+\n|1  |\n+---+\nonly showing top 1 row\n");
  });

  it("prints a plan as it is", async () => {
    const { stdout } = await cli(["sql", "EXPLAIN SELECT ID FROM shop.orders", ...SNAPSHOT]);
    assert.match(stdout, /^== Physical Plan ==\nScan phoenix SHOP.ORDERS/);
  });

  it("writes no formula into CSV, unless asked for it raw", async () => {
    const query = ["sql", `SELECT '=1+1' AS \`@a\`, ' -x' b, '-5' c, -5 d, 'x;=1' e, '+"' f`, "--format", "csv"];
    assert.equal((await cli(query)).stdout, `'@a,b,c,d,e,f\n'=1+1,' -x,-5,-5,"x;=1","'+"""\n`);
    assert.equal((await cli([...query, "--raw", "--no-header"])).stdout, `=1+1, -x,-5,-5,x;=1,"+"""\n`);
  });

  it("lists snapshots, and describes a table from its DDL", async () => {
    const { stdout } = await cli(["snapshots", "--root-dir", FIXTURE_ROOT, "--format", "csv"]);
    assert.match(stdout, /^name,table,takenAt\norders,SHOP.ORDERS,20\d\d-.*\ntagged,.*\nvisits,.*\n$/);
    const ddl = "CREATE TABLE T (V VARCHAR(5) DEFAULT 'x', K BIGINT NOT NULL PRIMARY KEY DESC)";
    assert.equal(
      (await cli(["describe", "t", "--ddl", ddl, "--format", "csv"])).stdout,
      `name,phoenixType,dataType,nullable,key,default\nV,VARCHAR(5),string,true,,'x'\nK,BIGINT,bigint,false,1 DESC,\n`,
    );
  });

  it("ends quietly, with 141, when its reader has gone", async () => {
    const child = startCli(["sql", ENDLESS, "--format", "csv"]);
    await once(child.stdout, "data");
    child.stdout.destroy();
    assert.deepEqual(await Promise.all([text(child.stderr), once(child, "close")]), ["", [141, null]]);
  });

  it("fails when the disk is full", { skip: !existsSync("/dev/full") }, async () => {
    const full = openSync("/dev/full", "w");
    const child = startCli(["sql", "SELECT 1"], { stdio: ["ignore", full, "pipe"] });
    closeSync(full);
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
    assert.deepEqual([status, stderr.includes("ENOSPC")], [1, true]);
  });

  it("dies of Ctrl-C, and leaves the old file and no other", async () => {
    const folder = folderOf({ "out.csv": "old" });
    const child = startCli(["sql", ENDLESS, "--output", "out.csv"], { cwd: folder });
    await waitUntil("it writes", () => readdirSync(folder).length > 1);
    child.kill("SIGINT");
    assert.deepEqual(await Promise.all([text(child.stderr), once(child, "close")]), ["", [null, "SIGINT"]]);
    assert.deepEqual([readdirSync(folder), readFileSync(join(folder, "out.csv"), "utf8")], [["out.csv"], "old"]);
  });

  const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");
  it("draws a progress bar on a terminal, and clears it", {
    skip: needs("util-linux's script", hasScript),
  }, async () => {
    const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh", NODE: process.execPath, CLI, ENDLESS };
    const command = 'exec "$NODE" "$CLI" sql "$ENDLESS" --format csv --output /dev/null';
    const child = spawn("script", ["-qec", command, "/dev/null"], { env });
    let screen = "";
    child.stdout.on("data", (bytes) => (screen += bytes));
    await waitUntil("the bar is drawn", () => /\[.{24}\] .*rows?.*\d+ s/.test(screen));
    child.stdin.write("\x03");
    assert.deepEqual(await once(child, "close"), [130, null]);
    assert.ok(screen.endsWith("\r\x1b[K"), JSON.stringify(screen.slice(-80)));
  });

  it("sends no stored control character to a terminal", { skip: needs("util-linux's script", hasScript) }, () => {
    const env = {
      ...process.env,
      TERM: "dumb",
      SHELL: "/bin/sh",
      NODE: process.execPath,
      CLI,
      QUERY: "SELECT 'a\x1b[2Jb' x",
    };
    const { stdout } = spawnSync("script", ["-qec", '"$NODE" "$CLI" sql "$QUERY"', "/dev/null"], {
      env,
      encoding: "utf8",
    });
    assert.match(stdout, /\|a\ufffd\[2Jb\|/);
  });
});
