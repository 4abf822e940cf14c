// The package as a user gets it: installed into an empty folder, away from this one and its devDependencies.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe, it } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { printedRanks } from "#test/support/examples.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { scratchFolder } from "#test/support/snapshots.js";
import { compilerErrors } from "#test/support/tsc.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const scratch = scratchFolder();

// `npm test` sets variables that describe this package. The user's own settings stay.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config)|npm_config_local_prefix|NODE_TEST)/.test(name),
);
const env = {
  ...Object.fromEntries(inherited),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  XDG_CACHE_HOME: join(scratch, "cache"),
};

async function run(cwd, command, args, more = {}) {
  return (await promisify(execFile)(command, args, { cwd, env: { ...env, ...more }, timeout: 600_000 })).stdout;
}

const SOURCES = {
  async "npm pack"() {
    // `npm test` has built it, and other suites are reading that build.
    const printed = await run(ROOT, "npm", ["pack", "--ignore-scripts", "--json", "--pack-destination", scratch]);
    return join(scratch, JSON.parse(printed)[0].filename);
  },
  /** A repository of the working tree, so that changes count before they are committed. */
  async "a git URL"() {
    const repository = join(scratch, "repository.git");
    await run(scratch, "git", ["init", "--quiet", "--bare", repository]);
    const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"].flatMap((one) => [
      "-c",
      one,
    ]);
    const git = (...args) => run(ROOT, "git", ["--git-dir", repository, "--work-tree", ROOT, ...settings, ...args]);
    await git("add", "--all");
    await git("commit", "--quiet", "--no-verify", "--message", "The working tree");
    return `git+${pathToFileURL(repository)}`;
  },
};

for (const [source, locate] of Object.entries(SOURCES)) {
  describe(`installed from ${source}`, () => {
    const app = join(scratch, source.replaceAll(" ", "-"));
    const cli = (args, more) => run(app, join(app, "node_modules/.bin/phoenix-frames"), args, more);
    const table = uniqueName();
    let phoenix;

    before(async () => {
      mkdirSync(app);
      writeFileSync(join(app, "package.json"), "{}");
      await run(app, "npm", ["install", await locate()]);
      phoenix = await usePhoenix();
      await phoenix.sql(`CREATE TABLE ${table} (K INTEGER PRIMARY KEY, S VARCHAR)`);
    });

    it("has its licence and the Spark bridge, and neither its tests nor its optional peer", () => {
      const has = (path) => existsSync(join(app, "node_modules/phoenix-frames", path));
      const paths = ["LICENSE", "python/run_driver.py", "sandbox/pom.xml", "test", "src", "../danfojs-node"];
      assert.deepEqual(paths.filter(has), paths.slice(0, 3));
    });

    it("compiles a user's program, by import and by require", () => {
      cpSync(fileURLToPath(new URL("app", import.meta.url)), app, { recursive: true });
      assert.equal(compilerErrors(app), "");
    });

    for (const program of ["by-import.mjs", "by-require.cjs"]) {
      const skip = program.endsWith(".cjs") && !process.features.require_module && "needs Node 20.19 or 22.12";
      it(`runs ${program}, with reader threads and the engine's`, { skip }, async () => {
        const printed = await run(app, process.execPath, [join("out", program), phoenix.zkUrl, table]);
        assert.deepEqual(JSON.parse(printed), { saved: 100, read: 100, total: 300_000, readers: true, engine: true });
      });
    }

    it("runs the command line", async () => {
      const query = `SELECT max(K) AS N FROM ${table}`;
      const printed = await cli(["sql", query, "--zk-url", phoenix.zkUrl, "--format", "csv"]);
      assert.deepEqual(printed.trim().split(/\r?\n/), ["N", "99"]);
    });

    it("runs the demo where there is no Java, on the snapshot that comes with it", async () => {
      const path = join(app, "only-node");
      mkdirSync(path);
      symlinkSync(process.execPath, join(path, "node"));
      const ranks = printedRanks(await cli(["demo"], { PATH: path, PHOENIX_SANDBOX: "" }));
      assert.equal(ranks.length, 5);
      assert.ok(ranks[0][1] > ranks[4][1]);
    });
  });
}
