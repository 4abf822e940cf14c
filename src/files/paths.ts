// Finds the files that paths, folders and globs name.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { AnalysisError, ConfigurationError, UnsupportedError } from "../common/errors.js";
import { checkUrl, defaultOrigin, storeOf, storeSettings, withHost } from "../storage/open.js";
import { basename, dirname, join, originOf } from "../storage/paths.js";
import type { Conf } from "../storage/storage.js";
import { type FolderView, viewCommitted } from "./commit/view.js";
import { notFound } from "./errors.js";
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

/**
 * An absolute path or a URL, which means the same on an executor. One with no scheme is this machine's, unless the
 * session itself sets `fs.defaultFS`.
 */
export function fullPath(path: string, conf: Conf): string {
  if (typeof path !== "string") throw new TypeError("A path must be a string. Options go in option() or options().");
  if (path.trim() === "") throw new ConfigurationError("The path is empty.");
  if (/^file:/i.test(path)) return resolve(fileURLToPath(path));
  if (originOf(path) !== "" || /^hdfs:\//i.test(path)) {
    const url = withHost(path, storeSettings(conf));
    checkUrl(url);
    return join(url);
  }
  const origin = defaultOrigin(conf);
  if (origin === "") return resolve(path);
  if (path.startsWith("/")) return join(origin, path);
  throw new ConfigurationError(`fs.defaultFS is set, so the path ${path} must start with a slash, or with file:.`, {
    file: path,
  });
}

/** What a reader or a task needs to reach these paths. It may hold secrets. */
export function accessTo(paths: readonly string[], conf: Conf): Conf {
  return paths.some((path) => originOf(path) !== "") ? storeSettings(conf) : {};
}

/** In the order of the paths, and by name within a folder. As in Spark, names that start with `_` or `.` are hidden. */
export async function listFiles(paths: readonly string[], access: Conf, listing: Listing = {}): Promise<DataFile[]> {
  const files: DataFile[][] = [];
  for (const origin of new Set(paths.map(originOf))) {
    const positions = [...paths.keys()].filter((i) => originOf(paths[i]) === origin);
    await viewCommitted(await storeOf(paths[positions[0]], access), async (view) => {
      for (const i of positions) files[i] = await findFiles(view, paths[i], listing);
    });
  }
  return files.flat();
}

async function findFiles(view: FolderView, given: string, listing: Listing): Promise<DataFile[]> {
  const files: DataFile[] = [];
  const isWanted = globMatcher(listing.pathGlobFilter ?? "*");
  const visit = async (path: string, folders: readonly string[], depth: number): Promise<void> => {
    const found = await view.stat(path);
    if (found === undefined) throw notFound(path);
    if (found.kind === "file") {
      if (isWanted(basename(path))) files.push({ path, size: found.size, modified: found.modified, folders });
      return;
    }
    if (found.kind !== "folder") {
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
  const matches = await expand(view, given);
  if (matches.length === 0) throw notFound(given);
  for (const match of matches) {
    if (!(await view.counts(match))) throw notFound(match);
    await visit(match, [], 0);
  }
  return files;
}

async function visibleNames(view: FolderView, folder: string): Promise<string[]> {
  return (await view.names(folder)).filter((name) => !/^(\.|_(?!.*=))/.test(name));
}

/** A path that exists is itself, though it has brackets in its name. */
async function expand(view: FolderView, path: string): Promise<string[]> {
  if ((await view.stat(path)) !== undefined) return [path];
  if (!GLOB.test(path)) return [];
  const fits = globMatcher(basename(path));
  const matches: string[] = [];
  for (const folder of await expand(view, dirname(path))) {
    if ((await view.stat(folder))?.kind !== "folder") continue;
    for (const name of await visibleNames(view, folder)) if (fits(name)) matches.push(join(folder, name));
  }
  return matches;
}
