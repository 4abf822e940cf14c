// Lists folders as they were at one moment, with the old files of each commit or the new ones, and never some of each.

import { setTimeout as sleep } from "node:timers/promises";
import { AccessDeniedError, ExecutionError } from "../../common/errors.js";
import { basename, dirname, join } from "../../storage/paths.js";
import type { Status, Storage } from "../../storage/storage.js";
import { fileError, statOrNothing } from "../errors.js";
import { hiddenBy, isSaveEntry, isUnborn, type Journal, savesIn } from "./journal.js";
import { namesIn } from "./recover.js";

const MOST_TRIES = 12;
/** After so many, files that keep arriving with no sign of a save of ours are taken to be another program's. */
const TRIES_FOR_ARRIVALS = 3;
/** The name of a part or of a partition, whose save has its journal further up. */
const WITHIN_SAVE = /^part-\d{5}|=/;

/** Runs a walk over folders, and again if they changed meanwhile. */
export async function viewCommitted<T>(store: Storage, walk: (view: FolderView) => Promise<T>): Promise<T> {
  let sawSave = false;
  for (let tries = 1; ; tries++) {
    const view = new FolderView(store);
    const walked = walk(view);
    await walked.catch(() => {});
    const change = await view.changeSince();
    sawSave ||= view.sawSave;
    if (change === undefined || (change.onlyGrew && !sawSave && tries >= TRIES_FOR_ARRIVALS)) return walked;
    if (tries === MOST_TRIES) {
      const file = change.folder;
      throw new ExecutionError(`${file} keeps changing while it is listed. Read it when its saves have ended.`, {
        file,
      });
    }
    await sleep(2 ** Math.min(tries, 8));
  }
}

export class FolderView {
  sawSave = false;
  private readonly listed = new Map<string, string[]>();
  private readonly journals: { readonly journal: Journal; readonly hides: string }[] = [];
  private readonly hidden = new Set<string>();
  private readonly statuses = new Map<string, Status>();

  constructor(private readonly store: Storage) {}

  /** From a listing, where that gave it. */
  async stat(path: string): Promise<Status | undefined> {
    return this.statuses.get(path) ?? statOrNothing(this.store, path);
  }

  /** Sorted, and without the files that do not count. */
  async names(folder: string): Promise<string[]> {
    await this.lookAbove(folder);
    try {
      return (await this.list(folder)).filter((name) => !this.hidden.has(join(folder, name)));
    } catch (error) {
      throw fileError(error, folder, "read");
    }
  }

  /** False for a file that does not count, and for a folder whose first save has not committed. */
  async counts(path: string): Promise<boolean> {
    await this.lookAbove(path);
    const names = await this.list(path).catch((): string[] => []);
    return !this.hidden.has(path) && !isUnborn(names.filter((name) => !this.hidden.has(join(path, name))));
  }

  /** Lists everything once more. */
  async changeSince(): Promise<{ folder: string; onlyGrew: boolean } | undefined> {
    for (const { journal, hides } of this.journals) {
      if ((await hiddenBy(journal)).join() !== hides) return { folder: journal.folder, onlyGrew: false };
    }
    let grown: string | undefined;
    for (const [folder, before] of this.listed) {
      const now = new Set(lasting(this.noted(await namesIn(this.store, folder).catch(() => []))));
      const then = lasting(before);
      if (!then.every((name) => now.has(name))) return { folder, onlyGrew: false };
      if (now.size > then.length) grown = folder;
    }
    return grown === undefined ? undefined : { folder: grown, onlyGrew: true };
  }

  private async lookAbove(path: string): Promise<void> {
    for (let inner = path; WITHIN_SAVE.test(basename(inner)); inner = dirname(inner)) {
      // One may be allowed to read a partition, and not to list its table.
      await this.list(dirname(inner)).catch((error) => {
        if (error.code !== "EACCES" && !(error instanceof AccessDeniedError))
          throw fileError(error, dirname(inner), "read");
      });
    }
  }

  private async list(folder: string): Promise<string[]> {
    const known = this.listed.get(folder);
    if (known !== undefined) return known;
    const entries = await this.store.list(folder);
    for (const { name, status } of entries) if (status) this.statuses.set(join(folder, name), status);
    const names = this.noted(entries.map(({ name }) => name)).sort();
    for (const journal of savesIn(this.store, folder, names, "commit")) {
      const paths = await hiddenBy(journal);
      this.journals.push({ journal, hides: paths.join() });
      for (const path of paths) this.hidden.add(path);
    }
    this.listed.set(folder, names);
    return names;
  }

  private noted(names: string[]): string[] {
    this.sawSave ||= names.some(isSaveEntry);
    return names;
  }
}

/** Hidden files may come and go, but for the mark of a commit. */
function lasting(names: readonly string[]): string[] {
  return names.filter((name) => !/^(\.|_temporary)/.test(name) || name.includes("="));
}
