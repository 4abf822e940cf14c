// Makes staged parts a folder's files, all or none. No old file is touched until the flag says `committed`.

import { AnalysisError, asError, ExecutionError } from "../../common/errors.js";
import { dirname, join } from "../../storage/paths.js";
import {
  type Changes,
  changeState,
  changesOf,
  isSaveEntry,
  type Journal,
  markerOf,
  readState,
  stagingOf,
} from "./journal.js";
import { inParallel, namesIn, SUCCESS, settle, undo } from "./recover.js";
import { overtaken, takeTurn } from "./turn.js";

export interface Commit {
  /** Each part's name in the staging folder, and its path within the saved one. */
  readonly parts: readonly { readonly staged: string; readonly path: string }[];
  /** The folders whose contents go, where "." is the saved folder itself. */
  readonly replaces: readonly string[];
  /** Commit only if the folder holds nothing. */
  readonly ifEmpty: boolean;
  readonly marksSuccess: boolean;
}

/** If it rejects, or resolves to false because of `ifEmpty`, nothing has changed. Once it has committed, it resolves. */
export async function commit(journal: Journal, request: Commit, signal?: AbortSignal): Promise<boolean> {
  const { store, folder } = journal;
  const staging = stagingOf(journal);
  const publish = async (staged: string, file: string): Promise<void> => {
    signal?.throwIfAborted();
    if (!(await store.move(join(staging, staged), file))) throw overtaken(journal);
  };
  let changes: Changes | undefined;
  try {
    await takeTurn(journal, signal);
    if (request.ifEmpty && !(await namesIn(store, folder)).every(isSaveEntry)) {
      await settle(journal);
      return false;
    }
    changes = await planChanges(journal, request);
    await store.write(join(staging, "changes"), JSON.stringify(changes));
    await publish("changes", changesOf(journal));
    // Other programs know nothing of the flag, but many wait for this file.
    await store.remove(join(folder, SUCCESS));
    for (const inner of changes.addedFolders) await store.makeFolder(join(folder, inner));
    await inParallel(store, request.parts, ({ staged, path }) => publish(staged, join(folder, path)));
    signal?.throwIfAborted();
  } catch (error) {
    await giveUp(journal, changes);
    throw error;
  }
  await decide(journal, changes);
  await settleOrWarn(journal, "has committed");
  return true;
}

async function decide(journal: Journal, changes: Changes): Promise<void> {
  let failure: unknown = overtaken(journal);
  try {
    if (await changeState(journal, "pending", "committed")) return;
  } catch (error) {
    failure = error;
  }
  // Over a network, a call may fail and yet have taken effect.
  const state = await readState(journal).catch((cause) => {
    const file = journal.folder;
    throw new ExecutionError(`The save to ${file} may have committed or not. Read the folder to learn which.`, {
      cause,
      file,
    });
  });
  if (state === "committed") return;
  await giveUp(journal, changes);
  throw failure;
}

async function giveUp(journal: Journal, changes: Changes | undefined): Promise<void> {
  await settleOrWarn(journal, "failed");
  if (changes === undefined) return;
  // Whoever took over may have tidied up before our last step.
  const tidy = async (): Promise<void> => {
    await undo(journal, changes);
    if ((await readState(journal)) === undefined) await journal.store.removeAll(markerOf(journal));
  };
  await tidy().catch(() => {});
}

async function settleOrWarn(journal: Journal, outcome: string): Promise<void> {
  try {
    await settle(journal);
  } catch (error) {
    process.emitWarning(
      `The save to ${journal.folder} ${outcome}, but could not tidy up: ${asError(error).message}. ` +
        "Until the next save does, other programs may read both the old files and the new.",
    );
  }
}

async function planChanges({ store, folder }: Journal, { parts, replaces, marksSuccess }: Commit): Promise<Changes> {
  const [replaced, replacedFolders, addedFolders]: string[][] = [[], [], []];
  const gather = async (inner: string): Promise<void> => {
    const entries = await store.list(join(folder, inner));
    // After the commit it would be too late to learn that an old file has to stay.
    if (entries.length > 0) await store.checkChangeable(join(folder, inner));
    for (const { name, isFolder } of entries) {
      if (inner === "." && (name === SUCCESS || isSaveEntry(name))) continue;
      if (isFolder) await gather(join(inner, name));
      (isFolder ? replacedFolders : replaced).push(join(inner, name));
    }
  };
  for (const inner of replaces) await gather(inner);
  const needed = new Set<string>();
  for (const { path } of parts)
    for (let inner = dirname(path); inner !== "."; inner = dirname(inner)) needed.add(inner);
  const obstacle = replaced.find((path) => needed.has(path));
  if (obstacle !== undefined) {
    const file = join(folder, obstacle);
    throw new AnalysisError(`${file} is a file or a link, where the save needs a folder. Move it away.`, { file });
  }
  for (const inner of [...needed].sort().reverse()) {
    if ((await store.stat(join(folder, inner))) === undefined) addedFolders.push(inner);
  }
  const hadSuccess = (await store.stat(join(folder, SUCCESS))) !== undefined;
  return {
    added: parts.map(({ path }) => path),
    addedFolders,
    replaced,
    replacedFolders: replacedFolders.filter((inner) => !needed.has(inner)),
    hadSuccess,
    getsSuccess: marksSuccess || (hadSuccess && !replaces.includes(".")),
  };
}
