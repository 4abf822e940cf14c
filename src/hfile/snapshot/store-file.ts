// From a name in a manifest to the HFile that it stands for.
import type { KeyRange } from "../../cells/key-range.js";
import { MovableFile } from "../../storage/movable-file.js";
import type { Storage } from "../../storage/storage.js";
import { HFile } from "../hfile.js";

/** Plain data. */
export interface StoreFile {
  readonly family: string;
  /** `HFILE`, or the link `[NAMESPACE=]TABLE=REGION-HFILE`. A reference adds `.REGION`, where that one is found. */
  readonly name: string;
  /** Of the whole HFile. */
  readonly size: number | undefined;
  /** The rows that a reference takes from it. */
  readonly half?: KeyRange;
}

const WORD = "[\\p{Alphabetic}\\p{Nd}_]";
const NAME = new RegExp(
  `^(?:(?:(?<namespace>${WORD}+)=)?(?<table>${WORD}(?:${WORD}|[.-])*)=(?<linked>[0-9a-f]+)-)?` +
    "(?<hfile>[0-9a-f]+(?:_SeqId_(?<sequenceId>\\d+)_|_del)?)(?:\\.(?<referred>[0-9a-f]+))?$",
  "u",
);

function partsOf({ name }: StoreFile): Partial<Record<string, string>> {
  return (name.length <= 1024 && NAME.exec(name)?.groups) || {};
}

/** No name that passes can lead out of its folder. */
export function isStoreFileName(file: StoreFile): boolean {
  const { hfile, referred } = partsOf(file);
  return hfile !== undefined && (referred === undefined) === (file.half === undefined);
}

/** The sequence id that the server gave a bulk-loaded file. */
export function bulkLoadSequenceId(file: StoreFile): number | undefined {
  const { sequenceId } = partsOf(file);
  return sequenceId === undefined ? undefined : Number(sequenceId);
}

/** Where the HFile lies while a region uses it, below the root folder. */
export function storeFilePath(tableName: string, regionName: string, file: StoreFile): string {
  const { namespace = "default", table, linked, referred, hfile } = partsOf(file);
  const ownFolder = tableName.includes(":") ? tableName.replace(":", "/") : `default/${tableName}`;
  const folder = table === undefined ? ownFolder : `${namespace}/${table}`;
  return `data/${folder}/${linked ?? referred ?? regionName}/${file.family}/${hfile}`;
}

export function openStoreFile(
  storage: Storage,
  tableName: string,
  regionName: string,
  file: StoreFile,
  signal?: AbortSignal,
): Promise<HFile> {
  const path = storeFilePath(tableName, regionName, file);
  // A table that is being dropped passes through .tmp. An exported snapshot has only the archive.
  const places = [path, `archive/${path}`, `.tmp/${path}`, `archive/${path}`];
  return HFile.open(new MovableFile(storage, places, signal), file.size);
}
