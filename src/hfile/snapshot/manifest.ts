// A snapshot's two files. Neither has a checksum, so all that can be checked is: a lost region or file would lose rows.

import { createHash } from "node:crypto";
import type { TableDescriptor } from "../../cells/cells.js";
import { containsKey, type KeyRange } from "../../cells/key-range.js";
import { MOST_MILLIS } from "../../columnar/calendar.js";
import { bytesEqual, compareBytes, NO_BYTES, printableBytes } from "../../common/bytes.js";
import { asError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import { RegionInfo, TableSchema, toDescriptor } from "../../hbase/schema-messages.js";
import { rowOfKey } from "../format/block-index.js";
import { Fields } from "../format/fields.js";
import { isStoreFileName, type StoreFile } from "./store-file.js";

export interface Description {
  readonly table: string;
  readonly takenAt: number;
  /** It was taken with SKIP_FLUSH. */
  readonly unflushed: boolean;
  readonly version: number;
}

export interface SnapshotRegion extends KeyRange {
  /** The encoded name, which is that of its folder. */
  readonly name: string;
  readonly files: readonly StoreFile[];
}

export interface Manifest {
  readonly descriptor: TableDescriptor;
  /** In key order. Together they hold each key once. */
  readonly regions: readonly SnapshotRegion[];
}

const SKIP_FLUSH = 2;
const MOB_REGION_START = Buffer.from(".mob");

/** Parses `.snapshotinfo`. */
export function parseDescription(bytes: Buffer): Description {
  const description = { table: "", takenAt: -1, unflushed: false, version: 0 };
  const fields = new Fields(bytes);
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field === 2) description.table = fields.text();
    else if (field === 3) description.takenAt = fields.number();
    else if (field === 4) description.unflushed = fields.number() === SKIP_FLUSH;
    else if (field === 5) description.version = fields.number();
  }
  if (description.table === "" || description.takenAt <= 0 || description.takenAt > MOST_MILLIS) {
    throw new Malformed("the snapshot's table or time is missing", bytes.length);
  }
  return description;
}

/** Parses `data.manifest`. What it returns shares no memory with `bytes`. */
export function parseManifest(bytes: Buffer): Manifest {
  const fields = new Fields(bytes);
  if (fields.next() !== 1) throw fields.fault("the table's descriptor is missing");
  const descriptor = toDescriptor(decode(fields, "the table's descriptor", TableSchema));
  const regions: SnapshotRegion[] = [];
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field !== 2) throw unknownField(fields);
    const region = parseRegion(fields.message(), descriptor);
    if (region !== undefined) regions.push(region);
  }
  regions.sort((a, b) => compareBytes(a.start, b.start));
  let next: Uint8Array | undefined = NO_BYTES;
  for (const { start, stop } of regions) {
    if (next === undefined || compareBytes(start, next) < 0) {
      throw new Malformed(`two regions hold the key "${printableBytes(start)}"`, bytes.length);
    }
    if (!bytesEqual(start, next)) break;
    next = stop.length > 0 ? stop : undefined;
  }
  if (next !== undefined) throw new Malformed(`no region holds the key "${printableBytes(next)}"`, bytes.length);
  return { descriptor, regions };
}

function decode<T>(fields: Fields, what: string, message: { decode(bytes: Uint8Array): T }): T {
  const bytes = fields.bytes();
  try {
    return message.decode(bytes);
  } catch (error) {
    throw fields.fault(`${what} is malformed (${asError(asError(error).cause).message})`);
  }
}

/** Undefined for a region that serves no rows: the parent of a split, a replica, or the folder of MOB files. */
function parseRegion(fields: Fields, descriptor: TableDescriptor): SnapshotRegion | undefined {
  let info: ReturnType<typeof parseRegionInfo> | undefined;
  let files: StoreFile[] = [];
  const families = new Set<string>();
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field === 1) fields.number();
    else if (field === 2) {
      info = parseRegionInfo(fields);
      if (!info.serves) return undefined;
    } else if (field === 3 && info !== undefined)
      files = files.concat(parseFamily(fields.message(), descriptor, info, families));
    else throw unknownField(fields);
  }
  if (info === undefined) throw fields.fault("a region has no bounds");
  const { id, start, stop } = info;
  const name = createHash("md5").update(`${descriptor.name},`).update(start).update(`,${id}`).digest("hex");
  return { name, start, stop, files };
}

function parseRegionInfo(fields: Fields) {
  const { regionId, startKey, endKey, split, replicaId } = decode(fields, "a region", RegionInfo);
  const id = regionId.toString();
  const isMobFolder = id === "0" && bytesEqual(startKey, MOB_REGION_START);
  const serves = !split && replicaId === 0 && !isMobFolder;
  return { id, start: new Uint8Array(startKey), stop: new Uint8Array(endKey), serves };
}

function parseFamily(fields: Fields, descriptor: TableDescriptor, region: KeyRange, seen: Set<string>): StoreFile[] {
  const name = fields.next() === 1 ? fields.text() : undefined;
  const family = descriptor.families.find((known) => known.name === name)?.name;
  if (family === undefined) throw fields.fault("a region has a family that the table has not");
  if (seen.has(family)) throw fields.fault(`a region has the family ${family} twice`);
  seen.add(family);
  const files: StoreFile[] = [];
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field !== 2) throw unknownField(fields);
    files.push(parseStoreFile(fields.message(), family, region));
  }
  return files;
}

function parseStoreFile(fields: Fields, family: string, region: KeyRange): StoreFile {
  const file: { -readonly [K in keyof StoreFile]: StoreFile[K] } = { family, name: "", size: undefined };
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field === 1) file.name = fields.text();
    else if (field === 2) file.half = parseReference(fields.message(), region);
    else if (field === 3) file.size = fields.number();
    else throw unknownField(fields);
  }
  if (!isStoreFileName(file)) throw fields.fault(`${JSON.stringify(file.name)} is not the name of a store file`);
  if (!Number.isSafeInteger(file.size ?? 0)) throw fields.fault("a store file has an impossible size");
  return file;
}

/** A split refers to each half of a file. A merge refers to all of it, as the half above its old region's start. */
function parseReference(fields: Fields, region: KeyRange): KeyRange {
  const key = fields.next() === 1 ? fields.bytes() : undefined;
  if (key === undefined || fields.next() !== 2) throw fields.fault("a reference is incomplete");
  const top = fields.number() === 0;
  const row = new Uint8Array(rowOfKey(key, 0, key.length));
  if (top ? !containsKey(region, row) : !bytesEqual(row, region.stop)) {
    throw fields.fault("a reference does not fit its region");
  }
  return top ? { start: row, stop: NO_BYTES } : { start: NO_BYTES, stop: row };
}

function unknownField(fields: Fields): Malformed {
  return fields.fault("the manifest has a field that HBase 2.4 to 2.6 do not write");
}
