// For tests of snapshots: reading one as cells, and copying one.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ALL_KEYS } from "#dist/hbase/key-range.js";
import { openSnapshot, planSnapshotScan, readSnapshotPartition } from "#dist/hfile/index.js";
import { storeFilePath } from "#dist/hfile/snapshot/store-file.js";

/** The committed snapshots, which test/fixtures/snapshots/make.js wrote. */
export const FIXTURE_ROOT = fileURLToPath(new URL("../fixtures/snapshots/root", import.meta.url));

export const ENCODINGS = ["NONE", "PREFIX", "DIFF", "FAST_DIFF", "ROW_INDEX_V1"];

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
export async function readCells(rootDir, name, { conf, ranges = [ALL_KEYS], families, onStep, signal } = {}) {
  const snapshot = await openSnapshot({ rootDir, name, conf });
  families ??= snapshot.descriptor.families.map((family) => ({ name: Buffer.from(family.name) }));
  const { spec, partitions } = await planSnapshotScan(snapshot, { ranges, families });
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
    for await (const _ of readSnapshotPartition(spec, structuredClone(partition))(sink, signal)) await onStep?.();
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

/** A copy of one committed snapshot, which a test may damage. */
export async function copyOfFixture(name) {
  const root = scratchFolder();
  await exportSnapshot(FIXTURE_ROOT, name, root);
  return root;
}
