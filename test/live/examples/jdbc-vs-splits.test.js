import assert from "node:assert/strict";
import { test } from "node:test";
import { runExample } from "#test/support/examples.js";
import { usePhoenix } from "#test/support/phoenix.js";

test("strides are skewed where splits are even", async () => {
  const { stdout } = await runExample("jdbc-vs-splits", ["4000"], { PHOENIX_SANDBOX: (await usePhoenix()).address });
  const shares = [...stdout.matchAll(/The largest has (\d+)% of the 4000 rows/g)].map(([, share]) => Number(share));
  assert.equal(stdout.match(/^ +[0-3] +\d+ +\d+/gm).length, 8);
  assert.ok(shares[0] >= 98 && shares[1] <= 27, stdout);
});
