// Lists the files that npm packages need in order to run on another machine.
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join, posix } from "node:path";

/** The source of each file in an archive, by its name there. */
export type Files = Record<string, string>;

/** Types, source maps and documents. */
const UNUSED = /\.(d\.[cm]?ts|map|md|tsbuildinfo)$/;

export function addFolder(files: Files, source: string, target: string): void {
  for (const entry of readdirSync(source, { withFileTypes: true })) {
    const [from, to] = [join(source, entry.name), posix.join(target, entry.name)];
    if (entry.isDirectory()) {
      if (entry.name !== "node_modules" && !entry.name.startsWith(".")) addFolder(files, from, to);
    } else if (entry.isFile() && !UNUSED.test(entry.name)) files[to] = from;
  }
}

/** The folder of a package, found from `folder` as Node finds it. */
function findPackage(name: string, folder: string): string | undefined {
  const candidate = join(folder, "node_modules", name);
  if (existsSync(join(candidate, "package.json"))) return realpathSync(candidate);
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder));
}

export function dependenciesOf(folder: string): string[] {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies, ...manifest.peerDependencies });
}

/** A folder here, its place in the archive, and the packages that its code imports. */
export interface Dependent {
  readonly source: string;
  readonly target: string;
  readonly names: readonly string[];
}

/**
 * Adds the packages and all that they depend on, in a node_modules where each finds the version that it finds here.
 * One that is not installed, such as another platform's native code, is passed over.
 */
export function addPackages(files: Files, dependents: readonly Dependent[]): void {
  const placed = new Map<string, string>();
  const visible = (name: string, folder: string): string | undefined =>
    placed.get(posix.join(folder, "node_modules", name)) ??
    (folder === "." ? undefined : visible(name, posix.dirname(folder)));
  const queue = [...dependents];
  for (const dependent of queue) {
    for (const name of dependent.names) {
      // The worker is this library.
      if (name === "phoenix-frames") continue;
      const source = findPackage(name, dependent.source);
      const found = visible(name, dependent.target);
      if (source === undefined || source === found) continue;
      const target = posix.join(found === undefined ? "." : dependent.target, "node_modules", name);
      placed.set(target, source);
      addFolder(files, source, target);
      queue.push({ source, target, names: dependenciesOf(source) });
    }
  }
}
