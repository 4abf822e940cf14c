import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Timestamp } from "#dist/columnar/timestamp.js";
import { attachSandbox } from "#sandbox";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";

const phoenix = await usePhoenix();

test("values cross to the driver and back exactly", async () => {
  const columns = {
    "K BIGINT PRIMARY KEY": -(2n ** 63n) + 1n,
    "F FLOAT": Math.fround(1.1),
    "D DOUBLE": -0,
    "P DECIMAL(11,4)": "70.5000",
    "N DECIMAL": "1200000000000000000000000.000000000001",
    "TS TIMESTAMP": new Timestamp(5000, 123_456_789),
    "DT DATE": new Date(-5),
    "B VARBINARY": Uint8Array.of(0, 255),
    "S VARCHAR ARRAY": ["a", null, "é😀"],
    "A DOUBLE ARRAY": [Number.NaN, Number.NEGATIVE_INFINITY, 1e300],
    "C CHAR(3)": null,
  };
  const table = uniqueName();
  const values = Object.values(columns);
  await phoenix.sql(`CREATE TABLE ${table} (${Object.keys(columns)})`);
  await phoenix.sql(`UPSERT INTO ${table} VALUES (${values.map(() => "?")})`, values);
  assert.deepEqual((await phoenix.sql(`SELECT * FROM ${table}`)).rows, [values]);
  assert.deepEqual((await phoenix.sql(`SELECT TO_CHAR(K, '#'), S[3] FROM ${table}`)).rows, [
    ["-9223372036854775807", "é😀"],
  ]);
});

test("the driver's error is the message", async () => {
  await assert.rejects(phoenix.sql("SELECT * FROM NO_SUCH_TABLE"), /Table undefined.*NO_SUCH_TABLE/);
});

test("a caller without the token is refused", async () => {
  await assert.rejects(attachSandbox(`${phoenix.address}0`), /token is wrong/);
});

const RUN_JAVA = `
  import { startJava } from "#sandbox";
  const { scratch } = await startJava("probe.Idle", { version: "${phoenix.version}", heap: "32m" });
  console.log(scratch);
  process.stdin.resume();`;

for (const [ending, end] of [
  ["is killed", (parent) => parent.kill("SIGKILL")],
  ["has nothing left to do", (parent) => parent.stdin.end()],
]) {
  test(`a JVM deletes its files and ends when its parent ${ending}`, { timeout: 120_000 }, async () => {
    const parent = spawn(process.execPath, ["--input-type=module", "-e", RUN_JAVA], {
      cwd: new URL(".", import.meta.url),
      stdio: ["pipe", "pipe", "inherit"],
    });
    const [scratch] = await once(createInterface({ input: parent.stdout }), "line");
    assert.ok(existsSync(scratch));
    end(parent);
    await once(parent, "exit");
    while (existsSync(scratch)) await sleep(50);
  });
}
