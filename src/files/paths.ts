// Finds the files that paths, folders and globs name.
import { stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { AnalysisError, ConfigurationError, UnsupportedError } from "../common/errors.js";
import { type FolderView, viewCommitted } from "./commit/view.js";
import { fileError, notFound } from "./errors.js";
import { globMatcher } from "./glob.js";

export interface DataFile {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
  /** The `column=value` folders between the path given and the file. */
  readonly folders: readonly string[];
}

interface Listing {
  readonly pathGlobFilter?: string;
  readonly recursiveFileLookup?: boolean;
}

const GLOB = /[*?[{]/;
const MOST_DEPTH = 64;

/** An absolute path, which means the same on an executor. */
export function localPath(path: string): string {
  if (typeof path !== "string") throw new TypeError("A path must be a string. Options go in option() or options().");
  if (path.trim() === "") throw new ConfigurationError("The path is empty.");
  if (/^file:/i.test(path)) return resolve(fileURLToPath(path));
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(path)?.[1];
  if (scheme === undefined) return resolve(path);
  throw new UnsupportedError(`Files on ${scheme}:// are not supported. Use a local or mounted folder.`);
}

export async function statOrNothing(path: string) {
  try {
    return await stat(path);
  } catch (error) {
    if (/^(ENOENT|ENOTDIR)$/.test((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw fileError(error, path, "read");
  }
}

/** In the order of the paths, and by name within a folder. As in Spark, names that start with `_` or `.` are hidden. */
export function listFiles(paths: readonly string[], listing: Listing = {}): Promise<DataFile[]> {
  return viewCommitted((view) => findFiles(view, paths, listing));
}

async function findFiles(view: FolderView, paths: readonly string[], listing: Listing): Promise<DataFile[]> {
  const files: DataFile[] = [];
  const isWanted = globMatcher(listing.pathGlobFilter ?? "*");
  const visit = async (path: string, folders: readonly string[], depth: number): Promise<void> => {
    const found = await statOrNothing(path);
    if (found === undefined) throw notFound(path);
    if (found.isFile()) {
      if (isWanted(basename(path))) files.push({ path, size: found.size, modified: found.mtimeMs, folders });
      return;
    }
    if (!found.isDirectory()) {
      throw new UnsupportedError(`${path} is a pipe or a device, which cannot be read twice. Save it to a file first.`);
    }
    const isPartition = depth > 0 && !listing.recursiveFileLookup;
    if (depth > MOST_DEPTH || (isPartition && !/^[^=]+=/.test(basename(path)))) {
      throw new AnalysisError(
        `${dirname(path)} holds the folder ${basename(path)}, which is not named column=value. ` +
          'Name the files with a glob, or set the option "recursiveFileLookup".',
      );
    }
    const inside = isPartition ? [...folders, basename(path)] : folders;
    for (const name of await visibleNames(view, path)) await visit(join(path, name), inside, depth + 1);
  };
  for (const path of paths.map(localPath)) {
    const matches = await expand(view, path);
    if (matches.length === 0) throw notFound(path);
    for (const match of matches) {
      if (!(await view.counts(match))) throw notFound(match);
      await visit(match, [], 0);
    }
  }
  return files;
}

async function visibleNames(view: FolderView, folder: string): Promise<string[]> {
  return (await view.names(folder)).filter((name) => !/^(\.|_(?!.*=))/.test(name));
}

/** A path that exists is itself, though it has brackets in its name. */
async function expand(view: FolderView, path: string): Promise<string[]> {
  if ((await statOrNothing(path)) !== undefined) return [path];
  if (!GLOB.test(path)) return [];
  const fits = globMatcher(basename(path));
  const matches: string[] = [];
  for (const folder of await expand(view, dirname(path))) {
    if (!(await statOrNothing(folder))?.isDirectory()) continue;
    for (const name of await visibleNames(view, folder)) if (fits(name)) matches.push(join(folder, name));
  }
  return matches;
}
