// Damaged files: an error that names the file and the offset, or the right cells. Never fewer, and never a crash.
import assert from "node:assert/strict";
import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { CorruptDataError, LimitError, UnsupportedError } from "#dist/common/errors.js";
import { Malformed } from "#dist/common/malformed.js";
import { parseDescription, parseManifest } from "#dist/hfile/snapshot/manifest.js";
import { loadCodec } from "#dist/storage/compression.js";
import { fuzz } from "#test/support/fuzz.js";
import { seededRandom } from "#test/support/random.js";
import {
  copyOfFixture,
  expectedFixture,
  FIXTURE_ROOT,
  hfilesOf,
  madeUpSnapshot,
  readCells,
} from "#test/support/snapshots.js";
import { openPhoenix, readSource } from "#test/support/source.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 40);
const TRAILER_SIZE = 4096;

/** Changes a few bytes between `start` and `end`, often to what makes a length huge. */
function damage(random, bytes, start, end) {
  const copy = Buffer.from(bytes);
  const at = random.int(start, end - 1);
  if (random.chance(0.5)) copy[at] ^= 1 << random.int(0, 7);
  else {
    const patch = random.pick([[0], [0x80], [0x7f, 0xff, 0xff, 0xff], [0xff, 0xff, 0xff, 0xff, 0x0f], random.bytes(3)]);
    Buffer.from(patch).copy(copy, at, 0, Math.min(patch.length, end - at));
  }
  return copy;
}

/** The same file with each block's checksum type set to none, so that damage reaches the parsers. */
function withoutChecksums(bytes) {
  const copy = Buffer.from(bytes);
  for (let at = 0; at < copy.length - TRAILER_SIZE; at += 33 + copy.readUInt32BE(at + 8)) copy[at + 24] = 0;
  return copy;
}

/** Calls `check` for each file of a fixture, with a function that reads its family after replacing its bytes. */
async function forEachFile(name, check) {
  const root = await copyOfFixture(name);
  const paths = await hfilesOf(root, name);
  await Promise.all(
    [...new Map(paths.map((path) => [path.split("/").at(-2), path]))].map(async ([family, path], seed) => {
      const file = join(root, "archive", path);
      const expected = expectedFixture(name).cells.filter((cell) => cell.split(" ")[1] === family);
      const read = async (bytes) => {
        writeFileSync(file, bytes);
        try {
          return await readCells(root, name, { families: [{ name: Buffer.from(family) }] });
        } catch (error) {
          if (![CorruptDataError, LimitError, UnsupportedError].some((kind) => error instanceof kind)) throw error;
          assert.ok(error.message.includes(basename(file)), error.message);
          assert.equal(basename(error.file), basename(file));
          if (error instanceof CorruptDataError) assert.match(error.message, new RegExp(`offset ${error.offset}\\b`));
          return undefined;
        }
      };
      await check({ random: seededRandom(seed), original: readFileSync(file), expected, read });
    }),
  );
}

for (const name of ["orders", "tagged"]) {
  test(`${name}: damage to a block or to the trailer gives an error or the right cells`, async () => {
    let errors = 0;
    await forEachFile(name, async ({ random, original, expected, read }) => {
      const trailer = original.length - TRAILER_SIZE;
      for (let round = 0; round < ROUNDS; round++) {
        const [start, end] = round % 2 === 0 ? [0, trailer] : [trailer, trailer + 9 + original[trailer + 8]];
        const cells = await read(damage(random, original, start, end));
        if (cells === undefined) errors++;
        else assert.deepEqual(cells, expected);
      }
    });
    assert.ok(errors > ROUNDS);
  });

  test(`${name}: without checksums, damage gives our own errors and no other`, async () => {
    let errors = 0;
    await forEachFile(name, async ({ random, original, expected, read }) => {
      const unchecked = withoutChecksums(original);
      assert.deepEqual(await read(unchecked), expected);
      for (let round = 0; round < 2 * ROUNDS; round++) {
        if ((await read(damage(random, unchecked, 0, original.length - TRAILER_SIZE))) === undefined) errors++;
      }
    });
    assert.ok(errors > ROUNDS);
  });
}

test("without checksums, damage that reaches the columns gives our own errors and no other", async () => {
  const rootDir = await copyOfFixture("orders");
  const { ddl, rows } = expectedFixture("orders");
  const orders = await openPhoenix({ table: "SHOP.ORDERS", snapshot: "orders", rootDir, ddl });
  const files = (await hfilesOf(rootDir, "orders")).map((path) => join(rootDir, "archive", path));
  const unchecked = files.map((file) => withoutChecksums(readFileSync(file)));
  for (const [i, file] of files.entries()) writeFileSync(file, unchecked[i]);
  assert.equal((await readSource(orders)).rows.length, rows.length);
  const random = seededRandom(11);
  await fuzz(
    3 * ROUNDS,
    () => random.int(0, files.length - 1),
    async (i) => {
      writeFileSync(files[i], damage(random, unchecked[i], 0, unchecked[i].length - TRAILER_SIZE));
      await readSource(orders).finally(() => writeFileSync(files[i], unchecked[i]));
    },
  );
});

test("a bad checksum, a truncated file and a missing file are told apart", async () => {
  const root = await copyOfFixture("visits");
  const file = join(root, "archive", (await hfilesOf(root, "visits"))[0]);
  const fails = (text) =>
    assert.rejects(readCells(root, "visits"), (error) => {
      assert.ok(
        error instanceof CorruptDataError && error.message.includes(file) && error.message.includes(text),
        error,
      );
      return true;
    });
  const bytes = readFileSync(file);
  bytes[40] ^= 1;
  writeFileSync(file, bytes);
  await fails("corrupt at offset 0: the encoded data block fails its checksum");
  truncateSync(file, 1000);
  await fails("truncated at or before offset 1000");
  rmSync(file);
  await fails("wanted at offset 0, is missing");
});

test("a size that the stored bytes could not expand to is refused before it is allocated", async () => {
  for (const name of ["NONE", "GZ", "SNAPPY", "LZ4", "ZSTD"]) {
    const decompress = await loadCodec(name);
    assert.throws(() => decompress(Buffer.alloc(100), 2 ** 28), /100 bytes of \w+ data cannot hold/);
  }
});

const snapshotFile = (name) => readFileSync(join(FIXTURE_ROOT, ".hbase-snapshot/orders", name));

test("a manifest that is cut short anywhere is an error, unless only a split's parent is lost", () => {
  const bytes = snapshotFile("data.manifest");
  const whole = parseManifest(bytes);
  for (let length = 0; length < bytes.length; length++) {
    try {
      assert.deepEqual(parseManifest(bytes.subarray(0, length)), whole);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
    }
  }
});

test("damage to a manifest gives our own error, or loses no region and no file", () => {
  const random = seededRandom(7);
  const [manifest, description] = [snapshotFile("data.manifest"), snapshotFile(".snapshotinfo")];
  const shape = ({ regions }) => regions.map(({ files }) => files.map(({ family, half }) => [family, half?.stop]));
  const expected = shape(parseManifest(manifest));
  let errors = 0;
  for (let round = 0; round < 100 * ROUNDS; round++) {
    try {
      if (round % 10 === 0) parseDescription(damage(random, description, 0, description.length));
      else assert.deepEqual(shape(parseManifest(damage(random, manifest, 0, manifest.length))), expected);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      errors++;
    }
  }
  assert.ok(errors > 10 * ROUNDS);
});

test("a reference whose key was damaged does not hide rows", async () => {
  const root = await copyOfFixture("orders");
  const manifest = snapshotFile("data.manifest");
  // The split's row, 60, as the first key on it, in a reference to a top half.
  const at = manifest.indexOf(Buffer.from("00048000003c007fffffffffffffffff1000", "hex"));
  assert.ok(at > 0);
  manifest[at + 5] = 70;
  writeFileSync(join(root, ".hbase-snapshot/orders/data.manifest"), manifest);
  await assert.rejects(readCells(root, "orders"), { name: "CorruptDataError", message: /leaves to no region/ });
});

test("a manifest's holes, overlaps and stray file names are errors that name it", async () => {
  const fails = async (regions, message) =>
    assert.rejects(async () => readCells(await madeUpSnapshot(regions), "made"), { name: "CorruptDataError", message });
  const region = (start, stop) => ({ start, stop, files: [] });
  await fails(
    [region("", "a"), region("b", "")],
    /data\.manifest is corrupt at offset \d+: no region holds the key "a"/,
  );
  await fails([region("", "b"), region("a", "")], /two regions hold the key "a"/);
  await fails([{ files: [{ name: "../../other", size: 1 }] }], /is not the name of a store file/);
});
