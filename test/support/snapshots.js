// For tests of snapshots: reading one as cells, and copying one.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { openSnapshot, planSnapshotScan, readSnapshotPartition } from "#dist/hfile/index.js";
import { storeFilePath } from "#dist/hfile/snapshot/store-file.js";

/** The committed snapshots, which test/fixtures/snapshots/make.js wrote. */
export const FIXTURE_ROOT = fileURLToPath(new URL("../fixtures/snapshots/root", import.meta.url));

export const ENCODINGS = ["NONE", "PREFIX", "DIFF", "FAST_DIFF", "ROW_INDEX_V1"];

/** HBase 2.4 can write only two without Hadoop's native library. */
export function compressionsOf({ version }) {
  return version === "5.1.3" ? ["NONE", "GZ"] : ["NONE", "GZ", "SNAPPY", "LZ4", "ZSTD"];
}

/** Table settings under which files stay as they are, blocks may be tiny, and a small index has several levels. */
export const SMALL_FILES = {
  COMPACTION_ENABLED: false,
  "hbase.table.sanity.checks": false,
  "hfile.index.block.max.size": 128,
  "hfile.index.block.min.entries": 2,
};

export function expectedFixture(name) {
  return JSON.parse(readFileSync(join(FIXTURE_ROOT, "..", `${name}.json`), "utf8"));
}

const hex = (bytes, start, end) => Buffer.from(bytes.subarray(start, end)).toString("hex");

/** A cell of `phoenix.hbase.scan`, as `readCells` gives it: row, family, qualifier, timestamp and value. */
export function cellText({ row, family, qualifier, timestamp, value }) {
  return `${hex(row)} ${Buffer.from(family)} ${hex(qualifier)} ${timestamp} ${hex(value)}`;
}

/** Reads every partition in turn. By default it takes all keys and all families. */
export async function readCells(
  rootDir,
  name,
  { conf, ranges = [ALL_KEYS], families, phoenix, mayHold, onStep, signal } = {},
) {
  const snapshot = await openSnapshot({ rootDir, name, conf });
  families ??= snapshot.descriptor.families.map((family) => ({ name: Buffer.from(family.name) }));
  const { spec, partitions } = await planSnapshotScan(snapshot, { ranges, families }, phoenix);
  const cells = [];
  let row;
  let held;
  const sink = {
    startRow(key, start, end) {
      row = hex(key, start, end);
      held = [];
    },
    cell(family, qualifier, qualifierStart, qualifierEnd, value, valueStart, valueEnd, timestamp) {
      const text = `${row} ${families[family].name} ${hex(qualifier, qualifierStart, qualifierEnd)} ${timestamp}`;
      held.push([text, value.subarray(valueStart, valueEnd)]);
    },
    endRow() {
      if (held.length === 0) throw new Error(`Row ${row} has no cell.`);
      for (const [text, value] of held) cells.push(`${text} ${hex(value)}`);
    },
  };
  for (const partition of partitions) {
    for await (const _ of readSnapshotPartition(spec, structuredClone(partition), mayHold)(sink, signal))
      await onStep?.();
  }
  return cells;
}

/** The paths of a snapshot's HFiles, relative to the root folder or to its archive. */
export async function hfilesOf(rootDir, name) {
  const { descriptor, regions } = await openSnapshot({ rootDir, name });
  return [
    ...new Set(
      regions.flatMap((region) => region.files.map((file) => storeFilePath(descriptor.name, region.name, file))),
    ),
  ];
}

/** Copies a snapshot into the layout that HBase's ExportSnapshot makes: its own folder, and its files in the archive. */
export async function exportSnapshot(rootDir, name, target) {
  const copy = (from, to) => {
    mkdirSync(dirname(join(target, to)), { recursive: true });
    cpSync(join(rootDir, from), join(target, to));
  };
  for (const file of [".snapshotinfo", "data.manifest"]) {
    copy(`.hbase-snapshot/${name}/${file}`, `.hbase-snapshot/${name}/${file}`);
  }
  for (const path of await hfilesOf(rootDir, name)) {
    copy(existsSync(join(rootDir, path)) ? path : `archive/${path}`, `archive/${path}`);
  }
}

/** A folder that is deleted when the process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "phoenix-snapshots-"));
  scratchFolders.push(folder);
  return folder;
}

const scratchFolders = [];
process.on("exit", () => {
  for (const folder of scratchFolders) rmSync(folder, { recursive: true, force: true });
});

/** A protobuf field: a number, or text, bytes or fields after their length. */
function field(number, ...parts) {
  const varint = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))]);
  if (typeof parts[0] === "number") return Buffer.from([number * 8, ...varint(parts[0])]);
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([number * 8 + 2, ...varint(content.length)]), content]);
}

/**
 * Writes the snapshot `made` of a table `T` with the family `f`, and returns its root. A region is
 * `{ start, stop, files }`, and a file `{ name, size }` or `{ name, bytes }`.
 */
export async function madeUpSnapshot(regions) {
  const root = scratchFolder();
  const write = (path, ...parts) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), Buffer.concat(parts));
  };
  const storeFile = ({ name, bytes, size = bytes.length }) => field(2, field(1, name), field(3, size));
  const region = ({ start = "", stop = "", files }) =>
    field(2, field(2, field(1, 1), field(3, start), field(4, stop)), field(3, field(1, "f"), ...files.map(storeFile)));
  const schema = field(1, field(1, field(1, "default"), field(2, "T")), field(3, field(1, "f")));
  write(".hbase-snapshot/made/.snapshotinfo", field(1, "made"), field(2, "T"), field(3, 1.7e12), field(5, 2));
  write(".hbase-snapshot/made/data.manifest", schema, Buffer.concat(regions.map(region)));
  const contents = regions.flatMap(({ files }) => files.map(({ bytes }) => bytes));
  if (contents.every(Boolean)) {
    for (const [i, path] of (await hfilesOf(root, "made")).entries()) write(path, contents[i]);
  }
  return root;
}

/** A copy of one committed snapshot, which a test may damage. */
export async function copyOfFixture(name) {
  const root = scratchFolder();
  await exportSnapshot(FIXTURE_ROOT, name, root);
  return root;
}
