import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const main = fileURLToPath(import.meta.resolve("#build/sandbox/main.js"));
const run = (env) => spawnSync(process.execPath, [main], { env, encoding: "utf8", input: "" });

test("without Java and Maven, the sandbox says what to install", () => {
  const { status, stderr } = run({ PATH: "/nonexistent" });
  assert.equal(status, 1);
  assert.match(stderr, /needs Java \(a JDK, 11 or 17\) and Maven/);
  assert.doesNotMatch(stderr, /\n\s+at /);
});

test("an unknown version is refused, with the known ones", () => {
  const { status, stderr } = run({ PHOENIX_VERSION: "4.0" });
  assert.equal(status, 1);
  assert.match(stderr, /has Phoenix 5\.2\.1 and 5\.1\.3, not 4\.0/);
});
