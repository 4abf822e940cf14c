import { mapConcurrently } from "../../common/concurrently.js";
import {
  AccessDeniedError,
  AnalysisError,
  ConfigurationError,
  CorruptDataError,
  UnsupportedError,
} from "../../common/errors.js";
import { Malformed, parsing } from "../../common/malformed.js";
import { didYouMean } from "../../common/nearest.js";
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { MovableFile } from "../../storage/movable-file.js";
import { openStorage, type StorageLocation, storageLocation } from "../../storage/open.js";
import { type Conf, MissingFileError, type Storage } from "../../storage/storage.js";
import { type Manifest, parseDescription, parseManifest } from "./manifest.js";
import { openStoreFile } from "./store-file.js";

export interface Snapshot extends Manifest {
  readonly name: string;
  /** In milliseconds since 1970. */
  readonly takenAt: number;
  readonly location: StorageLocation;
}

/** A snapshot, as `listSnapshots` describes it. */
export interface SnapshotInfo {
  readonly name: string;
  /** The HBase table: `TABLE`, or `NAMESPACE:TABLE`. */
  readonly table: string;
  readonly takenAt: Date;
}

const SNAPSHOTS = ".hbase-snapshot";
const MAX_MANIFEST_BYTES = 1 << 30;
const ALLOW_SKIP_FLUSH = "phoenix.snapshot.allow.skip.flush";
/** Of a snapshot, a table or a family: one folder, and not a hidden one. */
const FOLDER_NAME = /^[^./\\\p{Cc}][^/\\\p{Cc}]*$/u;

export async function openSnapshot(options: { rootDir: string; name: string; conf?: Conf }): Promise<Snapshot> {
  const { name } = options;
  const location = storageLocation(options.rootDir, options.conf ?? {});
  if (!FOLDER_NAME.test(name)) throw new ConfigurationError(`${JSON.stringify(name)} is not the name of a snapshot.`);
  const storage = await openStorage(location);

  const description = await readDescription(storage, name).catch(async (error) => {
    throw error instanceof MissingFileError ? await notFound(storage, name, error) : error;
  });
  if (description.unflushed && !setting(PHOENIX_SETTINGS, location.conf, ALLOW_SKIP_FLUSH)) {
    throw new UnsupportedError(
      `The snapshot "${name}" was taken with SKIP_FLUSH, so it lacks the writes that were still in memory. Take one without, or set ${ALLOW_SKIP_FLUSH} to true to read what it has.`,
    );
  }
  const manifest = await readWhole(storage, `${SNAPSHOTS}/${name}/data.manifest`, (bytes) => {
    const parsed = parseManifest(bytes);
    const { name: table, families } = parsed.descriptor;
    if (table !== description.table) throw new Malformed(`it describes ${table}, not ${description.table}`);
    if (![...table.split(":"), ...families.map((family) => family.name)].every((part) => FOLDER_NAME.test(part))) {
      throw new Malformed("the table or a family has an impossible name");
    }
    return parsed;
  }).catch((error) => {
    if (!(error instanceof MissingFileError) || description.version === 2) throw error;
    throw new UnsupportedError(
      `The snapshot "${name}" has the layout of version ${description.version}, and only version 2, with a data.manifest, is read. Clone it to a table and take a new snapshot.`,
    );
  });
  return { name, takenAt: description.takenAt, location, ...manifest };
}

/** The key of some row that was written to `family`, from the end of a file. It may have been deleted since. */
export async function sampleKey(snapshot: Snapshot, family: string): Promise<Uint8Array | undefined> {
  const storage = await openStorage(snapshot.location);
  for (const region of snapshot.regions) {
    for (const file of region.files.filter((one) => one.family === family)) {
      const { lastRow } = (await openStoreFile(storage, snapshot.descriptor.name, region.name, file)).info;
      if (lastRow !== undefined) return new Uint8Array(lastRow);
    }
  }
  return undefined;
}

/**
 * Lists the finished snapshots under an HBase root folder, or under the target of an ExportSnapshot, by name.
 *
 * @param rootDir A local path, or an `s3://`, `s3a://` or `webhdfs://` URL.
 * @param conf Settings of the store, such as `fs.s3a.endpoint`.
 */
export async function listSnapshots(rootDir: string, conf: Conf = {}): Promise<SnapshotInfo[]> {
  const storage = await openStorage(storageLocation(rootDir, conf));
  const names = await snapshotNames(storage);
  if (names.length === 0 && (await storage.folders("")).length === 0) {
    throw new ConfigurationError(`rootDir ${storage.locate("")} does not exist, or is empty.`);
  }
  const found = await mapConcurrently(names, async (name) => {
    try {
      const { table, takenAt } = await readDescription(storage, name);
      return [{ name, table, takenAt: new Date(takenAt) }];
    } catch (error) {
      // It is being deleted, or copied.
      if (error instanceof MissingFileError) return [];
      throw error;
    }
  });
  return found.flat();
}

/** When a snapshot was taken, or undefined if there is none of the name. */
export async function snapshotTime({ rootDir, name, conf = {} }: Parameters<typeof openSnapshot>[0]) {
  if (!FOLDER_NAME.test(name)) return undefined;
  try {
    return (await readDescription(await openStorage(storageLocation(rootDir, conf)), name)).takenAt;
  } catch (error) {
    // S3 denies a missing file to whoever may not list the bucket.
    if (error instanceof MissingFileError || error instanceof AccessDeniedError) return undefined;
    throw error;
  }
}

async function snapshotNames(storage: Storage): Promise<string[]> {
  return (await storage.folders(SNAPSHOTS)).filter((name) => FOLDER_NAME.test(name)).sort();
}

function readDescription(storage: Storage, name: string) {
  return readWhole(storage, `${SNAPSHOTS}/${name}/.snapshotinfo`, parseDescription);
}

async function readWhole<T>(storage: Storage, path: string, parse: (bytes: Buffer) => T): Promise<T> {
  const file = new MovableFile(storage, [path]);
  const size = await file.size();
  if (!(size <= MAX_MANIFEST_BYTES)) {
    throw new CorruptDataError(`${file.location} goes on past offset ${MAX_MANIFEST_BYTES}.`, {
      file: file.location,
      offset: MAX_MANIFEST_BYTES,
    });
  }
  const bytes = await file.read(0, Buffer.allocUnsafeSlow(size));
  return parsing(file, 0, () => parse(bytes));
}

async function notFound(storage: Storage, name: string, missing: Error): Promise<Error> {
  const names = await snapshotNames(storage).catch((error) => {
    if (error instanceof AccessDeniedError) return undefined;
    throw error;
  });
  if (names?.includes(name)) return missing;
  const hint = names?.length === 0 ? ` It has none: rootDir is the folder that holds ${SNAPSHOTS}.` : "";
  return new AnalysisError(
    `There is no snapshot "${name}" under ${storage.locate("")}.${hint}${didYouMean(name, names ?? [])}`,
  );
}
