import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Graph, SparkSession } from "phoenix-frames";
import { readEdges } from "#build/examples/pagerank/edge-file.js";
import { ENRON_SIZE, generateEdges } from "#build/examples/pagerank/generate.js";
import { SHIPPED } from "#build/examples/pagerank/tables.js";
import { printedRanks, runExample } from "#test/support/examples.js";
import { scratchFolder } from "#test/support/snapshots.js";

const folder = scratchFolder();

function read(content) {
  writeFileSync(join(folder, "edges"), content);
  return readEdges(join(folder, "edges"));
}

test("an edge file may be CSV or SNAP's text, gzipped, or saved by a spreadsheet", async () => {
  for (const content of [
    "1,2\n30,4\n",
    "MAIL_TO,MAIL_FROM\n2,1\n4,30\n",
    gzipSync("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\r\n30\t4\r\n"),
    '\ufeff"MAIL_FROM";"MAIL_TO";\n"1";"2";\n;;\n"30";"4";',
    Buffer.from("\ufeffnode1 node2\n1 2\n30 4\n", "utf16le"),
  ]) {
    assert.deepEqual(await read(content), [
      [1n, 2n],
      [30n, 4n],
    ]);
  }
});

test("a line that is no edge is an error naming it", async () => {
  await assert.rejects(read("1,2\n3,x\n"), /line 2.*"3,x"/);
  await assert.rejects(read("1,x\n3,4\n"), /line 1/);
  await assert.rejects(read("#N/A,2\n3,4\n"), /line 1/);
  await assert.rejects(read("1,2,0.5\n"), /line 1/);
  await assert.rejects(read("1,9223372036854775808\n"), /64 bits/);
  await assert.rejects(read("from,to\n"), /has no edges/);
  await assert.rejects(read(gzipSync("1,2\n").subarray(0, 12)), /cannot be read/);
});

test("the generated graph has Enron's size", () => {
  const edges = generateEdges(ENRON_SIZE);
  assert.equal(new Set(edges.map(String)).size, 367_662);
  assert.equal(new Set(edges.flat()).size, 36_692);
});

test("without Java the demo ranks its snapshot, and says so", async () => {
  const { stdout, stderr } = await runExample("pagerank", [], { PATH: folder, PHOENIX_SANDBOX: "" });
  assert.match(stderr, /needs Java.*\n.*snapshot of 10000 generated edges/);
  const edges = SparkSession.builder().getOrCreate().sparkContext.parallelize(generateEdges(SHIPPED.size));
  const expected = await Graph.fromEdgeTuples(edges, 1).pageRank(0.001).vertices.collect();
  const rounded = (ranks) => ranks.map(([id, rank]) => [id, rank.toFixed(8)]);
  assert.deepEqual(rounded(printedRanks(stdout)), rounded(expected.sort((a, b) => b[1] - a[1]).slice(0, 5)));
});
