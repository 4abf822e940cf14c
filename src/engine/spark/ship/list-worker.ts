// Prints the files of the worker as JSON, for python/phoenix_frames/archive.py to pack.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { addFolder, addPackages, dependenciesOf, type Files } from "./packages.js";

/** Only the local engine uses these. */
const LOCAL_ONLY = /^(@duckdb\/|danfojs)/;
/** Sources and declarations, which Node never loads. */
const OTHER_BUILDS = /^node_modules\/.*\.ts$/;

const root = fileURLToPath(new URL("../../../..", import.meta.url));
const files: Files = { "package.json": join(root, "package.json") };
addFolder(files, join(root, "dist"), "dist");
addPackages(files, [
  { source: root, target: ".", names: dependenciesOf(root).filter((name) => !LOCAL_ONLY.test(name)) },
]);
console.log(JSON.stringify(Object.fromEntries(Object.entries(files).filter(([name]) => !OTHER_BUILDS.test(name)))));
