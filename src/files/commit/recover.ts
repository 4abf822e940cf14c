// Takes a commit to its end. Every step may be repeated, and by anyone, so a save finishes what a killed one left.
import { join } from "node:path";
import {
  type Changes,
  changesOf,
  flagOf,
  type Journal,
  markerOf,
  ownerHasDied,
  readChanges,
  readState,
  savesIn,
  stagingOf,
} from "./journal.js";
import * as store from "./store.js";

export const SUCCESS = "_SUCCESS";
/** How long another machine's save may write no new part before its parts are taken for litter. */
const ABANDONED_MILLIS = 7 * 24 * 3600_000;

/** Aborts a commit that is still pending, and then undoes or finishes it. */
export async function settle(journal: Journal): Promise<void> {
  await store.swapFlag(flagOf(journal, "pending"), flagOf(journal, "aborted"));
  const state = await readState(journal);
  if (state === undefined) return store.removeIfEmpty(markerOf(journal));
  // This comes first: an owner that is only slow then has nothing left to publish.
  await store.removeAll(stagingOf(journal));
  const changes = await readChanges(journal);
  if (changes !== undefined) await (state === "committed" ? finish : undo)(journal.folder, changes);
  await store.remove(changesOf(journal));
  await store.remove(flagOf(journal, state));
  await store.removeIfEmpty(markerOf(journal));
}

async function finish(folder: string, { replaced, replacedFolders, getsSuccess }: Changes): Promise<void> {
  await removeEach(folder, replaced, replacedFolders);
  if (getsSuccess) await store.write(join(folder, SUCCESS), "");
}

export async function undo(folder: string, { added, addedFolders, hadSuccess }: Changes): Promise<void> {
  await removeEach(folder, added, addedFolders);
  if (hadSuccess) await store.write(join(folder, SUCCESS), "");
}

async function removeEach(folder: string, files: readonly string[], folders: readonly string[]): Promise<void> {
  for (const file of files) await store.remove(join(folder, file));
  for (const inner of folders) await store.removeIfEmpty(join(folder, inner));
}

export async function namesIn(folder: string): Promise<string[]> {
  return (await store.list(folder)).map(({ name }) => name);
}

/** Clears away what saves that no longer run have left in a folder. */
export async function recover(folder: string): Promise<void> {
  const names = await namesIn(folder);
  for (const journal of savesIn(folder, names, "commit")) if (ownerHasDied(journal.id)) await settle(journal);
  for (const journal of savesIn(folder, names, "temporary")) {
    const staging = stagingOf(journal);
    const isOld = Date.now() - ((await store.modified(staging)) ?? Date.now()) > ABANDONED_MILLIS;
    // It may be another user's.
    if (isOld || ownerHasDied(journal.id)) await store.removeAll(staging).catch(() => {});
  }
}
