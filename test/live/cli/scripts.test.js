// `run`, `shell`, `snapshot` and `describe` on a real Phoenix, whose own driver judges what they did.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { before, it } from "node:test";
import { setTimeout } from "node:timers/promises";
import { CLI, cli, fileOf } from "#test/support/files.js";
import { needs } from "#test/support/needs.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();
const run = (args, options) => cli([...args, "--zk-url", phoenix.zkUrl], options);
const [table, index] = [uniqueName("SCRIPT"), uniqueName("BY_CITY")];
const idsOf = async () => (await phoenix.sql(`SELECT ID FROM ${table} ORDER BY ID`)).rows.flat();

let created;
before(async () => {
  const schema = `-- Made once.
    CREATE TABLE ${table} (ID INTEGER PRIMARY KEY, CITY VARCHAR, "note;" VARCHAR) SALT_BUCKETS=2, TTL=86400;
    CREATE INDEX ${index} ON ${table} (CITY);`;
  const rows = `\ufeffUPSERT INTO ${table} VALUES (1, 'Bern', 'a;b');\r\nUPSERT INTO ${table} VALUES (2, 'Graz', null);
    SELECT "note;" AS NOTE, ID / 2 AS HALF FROM ${table} WHERE CITY = 'Bern'`;
  created = await run(["run", fileOf(schema), fileOf(Buffer.from(rows, "utf16le")), "-f", "csv"]);
});

it("runs scripts in Phoenix's dialect, in order", async () => {
  assert.deepEqual([created.status, created.stdout], [0, 'NOTE,HALF\n"a;b",0\n'], created.stderr);
  assert.equal(created.stderr, "Done.\nDone.\n1 row affected.\n1 row affected.\n");
  assert.deepEqual(await idsOf(), [1, 2]);
});

it("stops at the first error, with its line", async () => {
  const file = fileOf(
    `UPSERT INTO ${table} (ID) VALUES (3);\n\nSELECT ID\n  FROM ${table} WHERE WHERE;\nDELETE FROM ${table};`,
  );
  const { status, stderr } = await run(["run", file]);
  assert.equal(status, 1);
  assert.ok(stderr.includes(`error: ${file}, line 4: `), stderr);
  assert.deepEqual(await idsOf(), [1, 2, 3]);
  const missing = await run(["run", fileOf(`DELETE FROM ${table}`), `${file}.missing`]);
  assert.equal(missing.status, 1);
  assert.deepEqual(await idsOf(), [1, 2, 3]);
});

it("runs Spark's dialect, whose DROP TABLE leaves Phoenix's alone", async () => {
  const input = `CREATE TEMP VIEW v AS SELECT ID / 2 AS h FROM ${table} WHERE ID = 1; SELECT * FROM v; DROP TABLE IF EXISTS ${table}`;
  const { stdout, stderr } = await run(["shell", "--dialect", "spark", "-f", "csv"], { input });
  assert.equal(stdout, "h\n0.5\n", stderr);
  assert.ok((await idsOf()).length > 0);
});

it("takes a snapshot, which one statement names beside the live table", async () => {
  const name = uniqueName("before");
  const taken = await run(["snapshot", table, name]);
  assert.match(taken.stdout, new RegExp(`^Took ${name} of ${table}`), taken.stderr);
  await phoenix.sql(`UPSERT INTO ${table} (ID) VALUES (9)`);
  const view = ["--view", `OLD=${table}@${name}`, "--root-dir", phoenix.rootDir, "-f", "csv"];
  const added = `SELECT T.ID AS ID FROM ${table} T LEFT JOIN OLD ON T.ID = OLD.ID WHERE OLD.ID IS NULL`;
  for (const { stdout, stderr } of [
    await run(["sql", added, ...view]),
    await run(["run", "-", ...view], { input: added }),
  ]) {
    assert.equal(stdout, "ID\n9\n", stderr);
  }
});

it("describes a table's salt, TTL, indexes and regions, and an index, and prints DDL that the driver takes", async () => {
  const { stdout } = await run(["describe", table]);
  for (const fact of [/Salt buckets: 2/, /TTL: 86400/, new RegExp(`Index ${index}`), /Regions: 2/])
    assert.match(stdout, fact);
  assert.match((await run(["describe", index])).stdout, /CITY/);
  const twin = uniqueName("TWIN");
  const [ddl] = (await run(["describe", table, "--print-ddl"])).stdout.replace(table, twin).split(/;\n/);
  await phoenix.sql(ddl);
  const described = (name) => run(["describe", name, "-f", "csv"]);
  assert.equal((await described(twin)).stdout, (await described(table)).stdout);
});

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");

it("is a prompt on a terminal", { skip: needs("util-linux's script", hasScript), timeout: 300_000 }, async (t) => {
  const history = `${fileOf("")}.history`;
  const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh", PHOENIX_FRAMES_HISTORY: history };
  const open = (dialect) => {
    const line = `stty cols 200; exec "$NODE" "$CLI" shell --zk-url "$ZK" --dialect ${dialect}`;
    const child = spawn("script", ["-qefc", line, "/dev/null"], {
      env: { ...env, NODE: process.execPath, CLI, ZK: phoenix.zkUrl },
    });
    t.after(() => child.kill());
    let screen = "";
    child.stdout.on("data", (bytes) => (screen += bytes));
    const type = async (keys, expected) => {
      screen = "";
      child.stdin.write(keys);
      for (let waits = 1; !expected.test(screen); waits++) {
        assert.ok(waits < 3000, `${expected} is not in ${JSON.stringify(screen)}`);
        // On a busy machine, the first Tab may give up.
        if (keys === "\t" && waits % 300 === 0) child.stdin.write(keys);
        await setTimeout(20);
      }
    };
    return { type, leave: async () => child.stdin.write("\x04") && (await once(child, "close"))[0] };
  };

  const first = open("phoenix");
  await first.type("", /phoenix> /);
  await first.type(`SELECT * FROM ${table.slice(0, -2)}`, /FROM/);
  await first.type("\t", new RegExp(table.slice(-2)));
  await first.type("\r", /\.\.\.> /);
  await first.type("WHERE ci", /ci/);
  await first.type("\t", /TY/);
  await first.type(" = 'Graz';\r", /\|Graz\|.*phoenix> /s);
  await first.type("SELECT NOPE FROM;\r", /error: .*phoenix> /s);
  await first.type("SELECT half\r", /\.\.\.> /);
  await first.type("\x03", /phoenix> /);
  await first.type("SHOW TABLES;\r", new RegExp(`${table}.*phoenix> `, "s"));
  await first.type("CREATE TEMP VIEW P USING jdbc OPTIONS (\rpassword 'hunter2');\r", /hunter2.*phoenix> /s);
  assert.equal(await first.leave(), 0);
  assert.doesNotMatch(readFileSync(history, "utf8"), /hunter2/);
  assert.equal(statSync(history).mode & 0o777, 0o600);

  const second = open("spark");
  await second.type("", /spark> /);
  await second.type("\x1b[A", /SHOW TABLES;/);
  await second.type("\x15SELECT sum(id % 7) FROM range(1000000000000000);\r", /\n/);
  await setTimeout(500);
  await second.type("\x03", /Cancelled\..*spark> /s);
  await second.type("SELECT 6 * 7;\r", /42/);
  assert.equal(await second.leave(), 0);
});
