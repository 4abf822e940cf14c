import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { printedRanks, runExample } from "#test/support/examples.js";
import { needs } from "#test/support/needs.js";
import { usePhoenix } from "#test/support/phoenix.js";

const env = { PHOENIX_SANDBOX: (await usePhoenix()).address };
const enron =
  process.env.ENRON_EDGES ?? fileURLToPath(new URL("../../../../shared/data/enron.csv.gz", import.meta.url));

/** From Apache Phoenix's page on its Spark plugin. */
const PUBLISHED = [
  [5038n, 497.2989872977676],
  [273n, 117.18141799210386],
  [140n, 108.63091596789913],
  [458n, 107.2728800448782],
  [588n, 106.11840798585399],
];

test("the demo gives the published ranks of Enron", {
  skip: needs("Enron's edge file, named by ENRON_EDGES", existsSync(enron)),
}, async () => {
  const ranks = printedRanks((await runExample("pagerank", [enron], env)).stdout);
  assert.deepEqual(
    ranks.map(([id]) => id),
    PUBLISHED.map(([id]) => id),
  );
  for (const [i, [id, rank]] of ranks.entries())
    assert.ok(Math.abs(rank - PUBLISHED[i][1]) < 1e-9, `${id} has ${rank}`);
});

test("the pipeline example saves the rows that pass its filters", async () => {
  const { stdout } = await runExample("pipeline", [], env);
  assert.deepEqual(stdout.match(/Bern|Graz|Lima|Oslo|Pune/g), ["Bern", "Oslo", "Pune"]);
});

test("the RDD example saves its counts", async () => {
  const { stdout } = await runExample("save-rdd", [], env);
  assert.match(stdout, /'regions' +│ 3/);
});
