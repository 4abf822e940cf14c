import type { CellSelection, FamilyDescriptor } from "../../cells/cells.js";
import { clipRanges, isPoint } from "../../cells/key-range.js";
import type { FamilyRule } from "../../cells/lanes.js";
import type { RowTtl } from "../../cells/merge-files.js";
import { asBuffer, compareBytes } from "../../common/bytes.js";
import { mapConcurrently } from "../../common/concurrently.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { openStorage, type StorageLocation } from "../../storage/open.js";
import { expiryOf, type PhoenixExpiry } from "./expiry.js";
import type { SnapshotRegion } from "./manifest.js";
import type { Snapshot } from "./snapshot.js";
import { openStoreFile } from "./store-file.js";

/** What the partitions of a scan share. Plain data, which may hold secrets. */
export interface SnapshotSpec {
  readonly location: StorageLocation;
  readonly table: string;
  readonly takenAt: number;
  /** As it was asked for, whole. */
  readonly selection: CellSelection;
  /** Those of the selection, then any that are read only for their timestamps. */
  readonly families: readonly (FamilyRule & { readonly name: string })[];
  readonly rowTtl: RowTtl | undefined;
}

/** One of `slices` parts of a region. Its reader finds the bounds in the block index, so planning need not. */
export interface SnapshotPartition {
  /** With the files of the wanted families only. */
  readonly region: SnapshotRegion;
  readonly slice: number;
  readonly slices: number;
}

export interface SnapshotScan {
  readonly spec: SnapshotSpec;
  /** In key order. */
  readonly partitions: readonly SnapshotPartition[];
  readonly estimatedBytes: number;
  readonly explanation: readonly string[];
}

const MIN_PARTITION_BYTES = 64 << 20;
const MAX_PARTITION_BYTES = 1 << 30;
/** Partitions grow from the least size once there would be more than this. */
const AMPLE_PARTITIONS = 1024;
const BLOCK_BYTES = 64 << 10;
/** A region that is wanted in part is measured by its indexes, if it is large and there are few such files. */
const MEASURED_REGION_BYTES = 1 << 20;
const MAX_MEASURED_FILES = 512;

export async function planSnapshotScan(
  snapshot: Snapshot,
  selection: CellSelection,
  phoenix?: PhoenixExpiry,
): Promise<SnapshotScan> {
  const { location, descriptor, takenAt } = snapshot;
  const { oldest, rowTtl } = expiryOf(snapshot, selection, phoenix);
  const families = selection.families.map(({ name, qualifiers }) => {
    const family = readableFamily(snapshot, asBuffer(name).toString());
    return { name: family.name, qualifiers: qualifiers?.toSorted(compareBytes), oldest: oldest(family) };
  });
  // Whether a row's writes ever paused for longer than the TTL depends on all its families.
  for (const { name } of rowTtl ? descriptor.families : []) {
    if (!name.startsWith("L#") && !families.some((family) => family.name === name)) {
      families.push({ name, qualifiers: [], oldest: undefined });
    }
  }
  const spec = { location, table: descriptor.name, takenAt, selection, families, rowTtl };

  const regions = await estimateRegions(snapshot, spec);
  const estimatedBytes = regions.reduce((sum, { bytes }) => sum + bytes, 0);
  const partitionBytes =
    setting(PHOENIX_SETTINGS, location.conf, "phoenix.snapshot.partition.bytes") ??
    Math.min(Math.max(estimatedBytes / AMPLE_PARTITIONS, MIN_PARTITION_BYTES), MAX_PARTITION_BYTES);
  const partitions: SnapshotPartition[] = [];
  for (const { region, bytes } of regions) {
    const slices = Math.min(Math.max(1, Math.ceil(bytes / partitionBytes)), AMPLE_PARTITIONS);
    for (let slice = 0; slice < slices; slice++) partitions.push({ region, slice, slices });
  }

  const files = regions.reduce((sum, { region }) => sum + region.files.length, 0);
  const explanation = [
    `snapshot ${snapshot.name}, taken ${new Date(takenAt).toISOString()}`,
    `regions: ${regions.length} of ${snapshot.regions.length}, files: ${files}, bytes: about ${estimatedBytes}`,
  ];
  if (rowTtl) explanation.push(`TTL: rows expire whole, after ${rowTtl.ttlMs / 1000} s`);
  else if (families.some((family) => family.oldest !== undefined)) explanation.push("TTL: cells expire one by one");
  return { spec, partitions, estimatedBytes, explanation };
}

function readableFamily({ name: snapshot, descriptor }: Snapshot, name: string): FamilyDescriptor {
  const family = descriptor.families.find((known) => known.name === name);
  if (family === undefined) {
    const names = descriptor.families.map((known) => known.name);
    throw new AnalysisError(`The snapshot "${snapshot}" has no column family "${name}".${didYouMean(name, names)}`);
  }
  if (family.attributes.NEW_VERSION_BEHAVIOR?.toLowerCase() === "true") {
    throw new UnsupportedError(
      `The family "${name}" of ${descriptor.name} has NEW_VERSION_BEHAVIOR, which is not supported in snapshots. Read the live table.`,
    );
  }
  return family;
}

/** The regions that have files and keys to read, and about how many bytes that takes. */
async function estimateRegions(snapshot: Snapshot, { selection, families, location, table }: SnapshotSpec) {
  const { ranges } = selection;
  const names = new Set(families.map(({ name }) => name));
  const estimates: { region: SnapshotRegion; bytes: number }[] = [];
  const partial: typeof estimates = [];
  for (const whole of snapshot.regions) {
    const wanted = clipRanges(ranges, whole);
    const files = whole.files.filter(({ family }) => names.has(family));
    if (wanted.length === 0 || files.length === 0) continue;
    const region = files.length === whole.files.length ? whole : { ...whole, files };
    const estimate = { region, bytes: files.reduce((sum, { size = 0 }) => sum + size, 0) };
    estimates.push(estimate);
    const [{ start, stop }] = wanted;
    if (wanted.every(isPoint)) estimate.bytes = Math.min(estimate.bytes, wanted.length * files.length * BLOCK_BYTES);
    else if (compareBytes(start, whole.start) !== 0 || compareBytes(stop, whole.stop) !== 0) {
      if (estimate.bytes > MEASURED_REGION_BYTES) partial.push(estimate);
    }
  }

  const measured = partial.flatMap((estimate) => estimate.region.files.map((file) => ({ estimate, file })));
  if (measured.length > 0 && measured.length <= MAX_MEASURED_FILES) {
    const storage = await openStorage(location);
    for (const estimate of partial) estimate.bytes = 0;
    await mapConcurrently(measured, async ({ estimate, file }) => {
      const hfile = await openStoreFile(storage, table, estimate.region.name, file);
      estimate.bytes += hfile.bytesIn(clipRanges(ranges, estimate.region));
    });
  }
  return estimates;
}
