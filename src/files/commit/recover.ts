// Takes a commit to its end. Every step may be repeated, and by anyone, so a save finishes what a killed one left.
import { join } from "../../storage/paths.js";
import type { Storage } from "../../storage/storage.js";
import {
  type Changes,
  changeState,
  changesOf,
  type Journal,
  markerOf,
  ownerHasDied,
  readChanges,
  readState,
  savesIn,
  stagingOf,
} from "./journal.js";

export const SUCCESS = "_SUCCESS";
/** How long another machine's save may write no new part before its parts are taken for litter. */
const ABANDONED_MILLIS = 7 * 24 * 3600_000;

/** Aborts a commit that is still pending, and then undoes or finishes it. */
export async function settle(journal: Journal): Promise<void> {
  const { store } = journal;
  await changeState(journal, "pending", "aborted");
  const state = await readState(journal);
  if (state === undefined) return store.removeIfEmpty(markerOf(journal));
  // This comes first: an owner that is only slow then has nothing left to publish.
  await store.removeAll(stagingOf(journal));
  const changes = await readChanges(journal);
  if (changes !== undefined) await (state === "committed" ? finish : undo)(journal, changes);
  await store.remove(changesOf(journal));
  await changeState(journal, state, undefined);
  await store.removeIfEmpty(markerOf(journal));
}

async function finish(journal: Journal, { replaced, replacedFolders, getsSuccess }: Changes): Promise<void> {
  await removeEach(journal, replaced, replacedFolders);
  if (getsSuccess) await journal.store.write(join(journal.folder, SUCCESS), "");
}

export async function undo(journal: Journal, { added, addedFolders, hadSuccess }: Changes): Promise<void> {
  await removeEach(journal, added, addedFolders);
  if (hadSuccess) await journal.store.write(join(journal.folder, SUCCESS), "");
}

async function removeEach(
  { store, folder }: Journal,
  files: readonly string[],
  folders: readonly string[],
): Promise<void> {
  await inParallel(store, files, (file) => store.remove(join(folder, file)));
  for (const inner of folders) await store.removeIfEmpty(join(folder, inner));
}

/** As many at once as suits the store. No call is still under way when it rejects. */
export async function inParallel<T>(
  store: Storage,
  items: readonly T[],
  call: (item: T) => Promise<unknown>,
): Promise<void> {
  const { parallelCalls } = store.tuning;
  for (let first = 0; first < items.length; first += parallelCalls) {
    const calls = items.slice(first, first + parallelCalls).map(call);
    await Promise.allSettled(calls);
    await Promise.all(calls);
  }
}

export async function namesIn(store: Storage, folder: string): Promise<string[]> {
  return (await store.list(folder)).map(({ name }) => name);
}

/** Clears away what saves that no longer run have left in a folder. */
export async function recover(store: Storage, folder: string): Promise<void> {
  const names = await namesIn(store, folder);
  for (const journal of savesIn(store, folder, names, "commit")) if (ownerHasDied(journal.id)) await settle(journal);
  for (const journal of savesIn(store, folder, names, "temporary")) {
    const staging = stagingOf(journal);
    const isOld = Date.now() - ((await store.stat(staging))?.modified ?? Date.now()) > ABANDONED_MILLIS;
    // It may be another user's.
    if (isOld || ownerHasDied(journal.id)) await store.removeAll(staging).catch(() => {});
  }
}
