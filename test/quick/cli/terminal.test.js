// What the command line refuses, and what it keeps from a terminal.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { it } from "node:test";
import { z } from "zod";
import { CLI, cli, fileOf } from "#test/support/files.js";
import { needs } from "#test/support/needs.js";

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");
const QUERY = "SELECT 'a\x1b[2J\x9bb' x";

it("sends no control character to a terminal, in any output", { skip: needs("util-linux's script", hasScript) }, () => {
  const BAD = `SELECT * FROM json.\`${fileOf("\x1b[2J\x9bb")}\``;
  const SHOW = `(await import("phoenix-frames")).SparkSession.builder().create().createDataFrame([["\\x9bb"]], "x string").show()`;
  const env = { ...process.env, TERM: "dumb", SHELL: "/bin/sh", NODE: process.execPath, CLI, QUERY, BAD, SHOW };
  const commands = ['"$QUERY" -f csv', '"$QUERY" -f json -o /dev/tty', '"$BAD"'].map((args) => `"$CLI" sql ${args}`);
  const line = [...commands, '--input-type=module -e "$SHOW"'].map((command) => `"$NODE" ${command}`).join("; ");
  const { stdout } = spawnSync("script", ["-qec", line, "/dev/null"], { env, encoding: "utf8" });
  assert.equal(stdout.match(/\ufffdb/g)?.length, 4, stdout);
  assert.doesNotMatch(stdout, /(?![\r\n])\p{Cc}/u);
});

it("sends them to a pipe as they are", async () => {
  assert.equal((await cli(["sql", QUERY, "-f", "csv"])).stdout, "x\na\x1b[2J\x9bb\n");
});

it("writes a schema that checks and keeps a column __proto__", async () => {
  const { stdout } = await cli(["types", "T", "--ddl", 'CREATE TABLE T (K INTEGER PRIMARY KEY, "__proto__" VARCHAR)']);
  const body = stdout.slice(stdout.indexOf("}\n") + 2).replace(/export const \w+ = z.custom<\w+>/, "return z.custom");
  const schema = new Function("z", body)(z);
  const row = JSON.parse('{"K":1,"__proto__":"a"}');
  assert.deepEqual(Object.entries(schema.parse(row)), Object.entries(row));
  assert.equal(schema.safeParse(JSON.parse('{"K":1,"__proto__":2}')).success, false);
});

it("refuses what psql.py does beside loading, and still helps on a bare -h", async () => {
  for (const [args, message] of [
    [["-u"], /psql.py's option "-u" is not supported/],
    [["a.csv", "-t", "T", "-d", "ab"], /"-d" is wrong/],
    [["a.csv", "-t", "T", "-d", ";", "--sep", ","], /cannot be used with/],
    [["a.sql", "-t", "T"], /runs no SQL/],
  ]) {
    const { status, stderr } = await cli(["load", ...args]);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
  const { status, stdout } = await cli(["load", "-h"]);
  assert.deepEqual([status, /^Usage: phoenix-frames load/.test(stdout)], [0, true]);
});
