// What a save keeps in its folder while it runs:
//
//   _temporary-ID/       the parts, as tasks write them
//   _commit-ID/          a flag, which goes once from `pending` to `committed` or `aborted`
//   _commit-ID/changes   the files that it adds and replaces, written before the first of them is touched
//
// The flag alone says whether the old files or the new ones count, however many of either are there.
import { createHash, randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { isAbsolute } from "node:path";
import { CorruptDataError } from "../../common/errors.js";
import { join } from "../../storage/paths.js";
import type { Storage } from "../../storage/storage.js";

const STATES = ["pending", "committed", "aborted"] as const;
export type State = (typeof STATES)[number];

/** Paths are relative to the saved folder. Inner folders come before outer ones. */
export interface Changes {
  readonly added: readonly string[];
  readonly addedFolders: readonly string[];
  readonly replaced: readonly string[];
  readonly replacedFolders: readonly string[];
  /** Whether there is a `_SUCCESS` before the save, and after it. */
  readonly hadSuccess: boolean;
  readonly getsSuccess: boolean;
}

export interface Journal {
  readonly store: Storage;
  readonly folder: string;
  readonly id: string;
}

const ENTRY = /^_(temporary|commit)-([\da-f-]{36}-[\da-f]{8}-\d+)$/;
const thisHost = (): string => createHash("sha256").update(hostname()).digest("hex").slice(0, 8);

/** It starts with a UUID, and goes on to name this process. */
export function newSaveId(): string {
  return `${randomUUID()}-${thisHost()}-${process.pid}`;
}

/** Only a hint, as two containers may have one name. A save that is wrongly taken for dead fails, and harms nothing. */
export function ownerHasDied(id: string): boolean {
  const [host, pid] = id.split("-").slice(-2);
  if (host !== thisHost()) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

export const stagingOf = ({ folder, id }: Omit<Journal, "store">): string => join(folder, `_temporary-${id}`);
export const markerOf = ({ folder, id }: Journal): string => join(folder, `_commit-${id}`);
export const changesOf = (journal: Journal): string => join(markerOf(journal), "changes");

/** Whether a name in a folder is a save's own, and so no part of what the folder holds. */
export function isSaveEntry(name: string): boolean {
  return ENTRY.test(name);
}

/** Whether these names are all that a folder holds while its first save runs, or after that was killed. */
export function isUnborn(names: readonly string[]): boolean {
  return names.length > 0 && names.every(isSaveEntry);
}

/** The saves that have such an entry among a folder's names. */
export function savesIn(
  store: Storage,
  folder: string,
  names: readonly string[],
  entry: "temporary" | "commit",
): Journal[] {
  return names.flatMap((name) => {
    const [, kind, id] = ENTRY.exec(name) ?? [];
    return kind === entry ? [{ store, folder, id }] : [];
  });
}

/** Undefined before a commit has begun, and after it has been cleared away. */
export function readState(journal: Journal): Promise<State | undefined> {
  return journal.store.flag(markerOf(journal), STATES);
}

/** Of all who try to change it from one state, just one gets true. */
export function changeState(journal: Journal, from: State | undefined, to: State | undefined): Promise<boolean> {
  return journal.store.changeFlag(markerOf(journal), from, to);
}

export async function readChanges(journal: Journal): Promise<Changes | undefined> {
  const file = changesOf(journal);
  const text = await journal.store.text(file);
  if (text === undefined) return undefined;
  const isInside = (path: string): boolean => !isAbsolute(path) && !join(path).split(/[/\\]/).includes("..");
  try {
    const changes: Changes = JSON.parse(text);
    const { added, addedFolders, replaced, replacedFolders } = changes;
    if ([added, addedFolders, replaced, replacedFolders].every((paths) => paths.every(isInside))) return changes;
  } catch {}
  throw new CorruptDataError(`${file} is damaged, so nothing tells the folder's old files from its new ones.`, {
    file,
  });
}

/** The files and folders that may be there, and do not count: the new ones until a save commits, and then the old. */
export async function hiddenBy(journal: Journal): Promise<string[]> {
  const [state, changes] = [await readState(journal), await readChanges(journal)];
  if (changes === undefined) return [];
  const { added, addedFolders, replaced, replacedFolders } = changes;
  const paths = state === "committed" ? [...replaced, ...replacedFolders] : [...added, ...addedFolders];
  return paths.map((path) => join(journal.folder, path));
}
