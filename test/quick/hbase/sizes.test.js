// Sizes that a real server refuses to hold, so the input is made here. Memory that is never written to costs nothing.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parsing } from "#dist/common/malformed.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { RowReader } from "#dist/hbase/cell-block.js";
import { Cluster } from "#dist/hbase/cluster.js";
import { RowBuilder } from "#dist/hbase/row-batch.js";
import { parseRootIndex } from "#dist/hfile/format/block-index.js";
import { loadCodec } from "#dist/storage/compression.js";
import { bytes, column, framed, keyValue } from "#test/support/hbase.js";
import { listen } from "#test/support/listen.js";

const MB = 1 << 20;

/** The peak of memory may rise by no more than `megabytes`. */
async function refuses(message, megabytes, work) {
  const before = process.resourceUsage().maxRSS;
  await assert.rejects(async () => work(), { name: "LimitError", message });
  const risen = (process.resourceUsage().maxRSS - before) / 1024;
  assert.ok(risen < megabytes, `memory rose by ${risen} MB`);
}

function replyOfCell(size, partial) {
  const head = keyValue("r", "f", "q", "");
  const cells = Buffer.alloc(head.length + size);
  head.copy(cells);
  cells.writeInt32BE(cells.length - 4, 0);
  cells.writeInt32BE(size, 8);
  return { cells, cellsPerResult: [1], partialFlags: [partial] };
}

const rowReader = () => new RowReader("T", [{ name: bytes("f") }], { startRow() {}, cell() {}, endRow() {} });

test("a reply past the limit is refused by its length, and not asked for again", async (t) => {
  // An empty answer to the first call, and then only the length of another.
  const answers = Buffer.concat([framed(Buffer.of(2, 8, 1)), Buffer.of(0x20, 0, 0, 1)]);
  const { address: zkUrl } = await listen(t, (socket) => socket.once("data", () => socket.write(answers)));
  const cluster = new Cluster(resolveAddress({ zkUrl }));
  const [server] = cluster.address.servers;
  const call = (to) => cluster.call(to, "ClientService", { method: "Scan", body: bytes(""), timeout: 60_000 }).reply;
  const [first, second] = [call(server), call(server)];
  await refuses(/A reply of .* has 536870913 bytes or more, and the limit is 512 MB/, 50, () => second);
  assert.equal((await first).body.length, 0);
  assert.throws(() => call({ ...server, port: 70_000 }), { name: "CorruptDataError" });
});

test("a cell past the limit is refused before it is copied, in a read and in a save", async () => {
  rowReader().read(replyOfCell(127 * MB, false));
  await refuses(/A cell of T has \d+ bytes or more, and the limit is 128 MB/, 50, () =>
    rowReader().read(replyOfCell(129 * MB, true)),
  );
  const row = new RowBuilder();
  row.start(bytes("r"), 0, 1);
  await refuses(/A cell to be saved .* 128 MB/, 50, () =>
    row.put(column("f", "q"), Buffer.alloc(129 * MB), 0, 129 * MB),
  );
});

test("a block past the limit is refused before it is read or decompressed, and its file is named", async () => {
  const inFile = (parse) => parsing({ location: "/the/file" }, 5, parse);
  const message = /In \/the\/file, near offset 5: A block has \d+ bytes or more, and the limit is 256 MB/;
  for (const name of ["GZ", "SNAPPY", "LZ4", "ZSTD"]) {
    const decompress = await loadCodec(name);
    await refuses(message, 50, () => inFile(() => decompress(Buffer.alloc(10 * MB), 257 * MB)));
  }
  const entry = Buffer.alloc(25);
  entry.writeUInt32BE(257 * MB, 8);
  entry[12] = 12;
  await refuses(message, 50, () => inFile(() => parseRootIndex(entry, 1, 1, 300 * MB)));
});

test("a row that never ends is refused at the limit, in a read and in a save", async () => {
  const part = replyOfCell(100 * MB, true);
  await refuses(/A row of T .* 256 MB/, 600, () => {
    for (const reader = rowReader(); ; ) reader.read(part);
  });
  await refuses(/A row to be saved .* 256 MB/, 600, () => {
    const row = new RowBuilder();
    for (row.start(bytes("r"), 0, 1); ; ) row.put(column("f", "q"), part.cells, 0, 100 * MB);
  });
});
