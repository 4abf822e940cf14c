import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { moduleFiles } from "#dist/engine/spark/ship/modules.js";
import { scratchFolder } from "#test/support/snapshots.js";

function folderOf(files) {
  const folder = realpathSync(scratchFolder());
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

function unpacked(files) {
  const folder = scratchFolder();
  for (const [name, source] of Object.entries(files)) cpSync(source, join(folder, name));
  return folder;
}

test("a module runs from its shipped files alone, and each package keeps its own version of another", async () => {
  const source = folderOf({
    "package.json": '{ "type": "module" }',
    "src/main.js": `import a from "a"; import b from "@x/b/lib.js"; import { readFileSync } from "node:fs";
      export { default as old } from "../old.cjs";
      export const all = [a, b, readFileSync(new URL("./words.txt", import.meta.url), "utf8")]; // from "no-such-package"`,
    "src/words.txt": "words",
    "src/unused.js": "",
    "old.cjs": 'module.exports = require("./data");',
    "data.json": "7",
    "node_modules/a/package.json": '{ "dependencies": { "c": "1" }, "optionalDependencies": { "absent": "1" } }',
    "node_modules/a/index.js": 'module.exports = require("c");',
    "node_modules/@x/b/package.json": '{ "dependencies": { "c": "2" } }',
    "node_modules/@x/b/lib.js": 'module.exports = require("c");',
    "node_modules/@x/b/node_modules/c/package.json": "{}",
    "node_modules/@x/b/node_modules/c/index.js": "module.exports = 2;",
    "node_modules/c/package.json": "{}",
    "node_modules/c/index.js": "module.exports = 1;",
  });
  const { files, entry } = moduleFiles(join(source, "src/main.js"));
  const copy = unpacked(files);
  rmSync(source, { recursive: true });
  assert.deepEqual({ ...(await import(pathToFileURL(join(copy, entry)))) }, { all: [1, 2, "words"], old: 7 });
  assert.ok(!Object.keys(files).some((name) => name.endsWith("unused.js")));
});

test("a TypeScript module is refused", () => {
  const path = join(folderOf({ "geo.ts": "" }), "geo.ts");
  assert.throws(() => moduleFiles(path), { name: "UnsupportedError", message: /geo\.ts\. Compile it/ });
});

test("the worker's files hold every format, codec and store, and no DuckDB", () => {
  const lister = fileURLToPath(import.meta.resolve("#dist/engine/spark/ship/list-worker.js"));
  const files = JSON.parse(execFileSync(process.execPath, [lister], { encoding: "utf8", maxBuffer: 1 << 26 }));
  assert.ok(!Object.keys(files).some((name) => name.startsWith("node_modules/@duckdb")));
  const modules = [
    ...["index", "jdbc-split/index", "hfile/index"].map((name) => `./dist/${name}.js`),
    ...["datasource", "write"].flatMap((side) => [`./dist/${side}/phoenix/index.js`, `./dist/${side}/hbase/index.js`]),
    ...[
      "./dist/storage/s3.js",
      "./dist/storage/webhdfs.js",
      "@node-rs/crc32",
      "lz4-napi",
      "snappy",
      "zstddec",
      "pg",
      "zod",
    ],
    ...["@hpcc-js/wasm-zstd", "./dist/files/parquet/index.js", "./dist/files/parquet/write.js"],
  ];
  const load = "for (const name of process.argv.slice(1)) await import(name); console.log('loaded');";
  const options = { cwd: unpacked(files), encoding: "utf8" };
  assert.equal(
    execFileSync(process.execPath, ["--no-warnings", "--input-type=module", "-e", load, ...modules], options),
    "loaded\n",
  );
});
