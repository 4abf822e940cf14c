// Lists the files that a user's module needs: itself, the files that it imports, and the npm packages that they import.
import { existsSync, readFileSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, posix, relative, resolve } from "node:path";
import { UnsupportedError } from "../../../common/errors.js";
import { addFolder, addPackages, type Dependent, dependenciesOf, type Files } from "./packages.js";

/** It may also match inside a comment or a string, which at worst sends a file too many. */
const SPECIFIER = /\b(?:from|import|require|new\s+URL)\s*\(?\s*(["'`])([^"'`\n]+)\1/g;
const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*/;
const INSIDE_PACKAGE = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/;

/** A module that imports this library gets the worker's own copy, whose folder lies beside the module's. */
export const LIBRARY_ALIAS = {
  "node_modules/phoenix-frames/package.json": JSON.stringify({ type: "module", exports: "./index.js" }),
  "node_modules/phoenix-frames/index.js": 'export * from "../../../phoenix-frames-worker/dist/index.js";',
};

/** Each file keeps its path from the root of the file system, and so its relative imports. */
export function moduleFiles(entry: string): { files: Files; entry: string } {
  const files: Files = {};
  const dependents: Dependent[] = [];
  const target = (path: string): string => relative("/", path);
  const installed = INSIDE_PACKAGE.exec(entry)?.[0];
  if (installed !== undefined) {
    addFolder(files, installed, target(installed));
    dependents.push({ source: installed, target: target(installed), names: dependenciesOf(installed) });
  }
  const queue = new Set(installed === undefined ? [entry] : []);
  for (const path of queue) {
    if (/\.[cm]?tsx?$/.test(path)) {
      throw new UnsupportedError(
        `Executors run plain Node, which cannot load ${path}. Compile it, and send the JavaScript.`,
      );
    }
    files[target(path)] = path;
    if (!/\.[cm]?js$/.test(path)) continue;
    const folder = dirname(path);
    const manifest = nearestManifest(folder);
    if (manifest !== undefined) files[target(manifest)] = manifest;
    const names: string[] = [];
    for (const [, , specifier] of readFileSync(path, "utf8").matchAll(SPECIFIER)) {
      if (specifier.startsWith(".")) {
        const imported = findFile(resolve(folder, specifier));
        if (imported !== undefined) queue.add(imported);
      } else if (!isBuiltin(specifier)) names.push(...(PACKAGE_NAME.exec(specifier) ?? []));
    }
    dependents.push({ source: folder, target: posix.normalize(target(folder)), names });
  }
  addPackages(files, dependents);
  return { files, entry: target(entry) };
}

/** As `require` looks for it. */
function findFile(path: string): string | undefined {
  const candidates = [path, `${path}.js`, `${path}.json`, join(path, "index.js")];
  return candidates.find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
}

/** It says whether a .js file is a module. */
function nearestManifest(folder: string): string | undefined {
  const manifest = join(folder, "package.json");
  if (existsSync(manifest)) return manifest;
  return dirname(folder) === folder ? undefined : nearestManifest(dirname(folder));
}
