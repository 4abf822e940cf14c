// One commit at a time changes a folder. Each raises its flag and then looks for others, so of two, one sees the other.
import { setTimeout as sleep } from "node:timers/promises";
import { ExecutionError } from "../../common/errors.js";
import { changeState, type Journal, markerOf, ownerHasDied, readState, savesIn } from "./journal.js";
import { namesIn, settle } from "./recover.js";

/** How long a commit may stand in the way before it is settled by force. That is safe at any time. */
const PATIENCE_MILLIS = 30_000;

/** Resolves once this save's flag is `pending`, and no other save has one. */
export async function takeTurn(journal: Journal, signal?: AbortSignal): Promise<void> {
  const { store } = journal;
  const firstSeen = new Map<string, number>();
  for (let pause = 4; ; pause = Math.min(2 * pause, 250)) {
    signal?.throwIfAborted();
    const rivals = await rivalsOf(journal);
    for (const rival of rivals) {
      // The store's clock may be ahead of ours.
      const since = Math.min(
        firstSeen.get(rival.id) ?? Date.now(),
        (await store.stat(markerOf(rival)))?.modified ?? Infinity,
      );
      firstSeen.set(rival.id, since);
      if (ownerHasDied(rival.id) || Date.now() - since > PATIENCE_MILLIS) await settle(rival);
    }
    if (rivals.length === 0) {
      await store.makeFolder(markerOf(journal));
      if (!(await changeState(journal, undefined, "pending"))) continue;
      if ((await rivalsOf(journal)).length === 0) return;
      if (!(await changeState(journal, "pending", undefined))) throw overtaken(journal);
    }
    await sleep(pause * Math.random());
  }
}

async function rivalsOf({ store, folder, id }: Journal): Promise<Journal[]> {
  const rivals: Journal[] = [];
  for (const other of savesIn(store, folder, await namesIn(store, folder), "commit")) {
    if (other.id !== id && (await readState(other)) !== undefined) rivals.push(other);
  }
  return rivals;
}

export function overtaken({ folder }: Journal): ExecutionError {
  return new ExecutionError(`Another save took over ${folder}, so this one has changed nothing.`, { file: folder });
}
