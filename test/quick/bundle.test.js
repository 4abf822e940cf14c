// What scripts/bundle.js makes of the source, and what an application's own bundler makes of that.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import * as api from "phoenix-frames";
import { ValueError } from "#dist/common/errors.js";
import { scratchFolder } from "#test/support/snapshots.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const node = async (args, cwd = ROOT) => (await promisify(execFile)(process.execPath, args, { cwd })).stdout;
const evaluate = (code, flags = []) => node([...flags, "--input-type=module", "-e", code]);
const GROUPED = "SELECT sum(id % 7) AS n FROM range(10) GROUP BY id > 20";

async function filesLoaded(code) {
  const printed = await evaluate(`${code}
    const session = new (await import("node:inspector")).Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => console.log(params.url));
    session.post("Debugger.enable");`);
  return printed.split("\n").filter((url) => /\.[cm]?js$/.test(url));
}
const isPackage = (url) => url.includes("/node_modules/");

test("a module's own path gives the copy that the package uses, and classes keep their names", () => {
  assert.equal(ValueError, api.ValueError);
  const classes = Object.entries(api).filter(([, value]) => typeof value === "function" && /^class\b/.test(value));
  assert.ok(classes.length > 15);
  assert.deepEqual(
    classes.map(([, { name }]) => name),
    classes.map(([name]) => name),
  );
});

test("a read of a table loads a few files, and no other package", async () => {
  const files = await filesLoaded('import "phoenix-frames"; await import("#dist/datasource/phoenix/index.js");');
  assert.ok(files.length > 2 && files.length <= 20, String(files));
  assert.deepEqual(files.filter(isPackage), []);
});

test("DuckDB is loaded by its own thread alone", async () => {
  const files = await filesLoaded(`import { SparkSession } from "phoenix-frames";
    await SparkSession.builder().getOrCreate().sql("${GROUPED}").collect();`);
  assert.ok(files.some((url) => url.includes("duckdb")));
  assert.deepEqual(
    files.filter((url) => isPackage(url) && url.includes("duckdb")),
    [],
  );
});

test("source maps lead to the line of TypeScript", async () => {
  const stack = await evaluate(
    'import { Timestamp } from "phoenix-frames"; try { new Timestamp(0, -1) } catch (error) { console.log(error.stack) }',
    ["--enable-source-maps"],
  );
  const [, file, line] = /(src.columnar.timestamp\.ts):(\d+)/.exec(stack);
  assert.match(readFileSync(join(ROOT, file), "utf8").split("\n")[line - 1], /throw new ValueError/);
});

test("the packages that are bundled in keep their licences", () => {
  const notices = readFileSync(join(ROOT, "dist/THIRD-PARTY-LICENSES.txt"), "utf8");
  assert.match(notices, /^protobufjs\n.*Redistribution and use/ms);
  assert.match(notices, /^long\n.*Apache License/ms);
});

describe("an application that is bundled with esbuild", () => {
  const app = scratchFolder();
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  for (const name of ["phoenix-frames", ...Object.keys(dependencies)]) {
    const link = join(app, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(name === "phoenix-frames" ? ROOT : join(ROOT, "node_modules", name), link, "junction");
  }
  writeFileSync(
    join(app, "app.js"),
    `import { SparkSession } from "phoenix-frames";
    SparkSession.builder().getOrCreate().sql("${GROUPED}").first()
      .then(({ n }) => console.log(n), (error) => console.log(error.name, error.message));`,
  );

  async function bundled(file, external) {
    const format = file.endsWith(".cjs") ? "cjs" : "esm";
    const options = { bundle: true, platform: "node", format, external, logLevel: "error" };
    await build({ ...options, entryPoints: [join(app, "app.js")], outfile: join(app, file) });
    return node([file], app);
  }

  for (const file of ["whole.mjs", "whole.cjs"]) {
    test(`is told to mark the package external: ${file}`, async () => {
      // esbuild itself insists on leaving out the packages with native code.
      const printed = await bundled(file, Object.keys(dependencies));
      assert.match(printed, /^ConfigurationError .*thread\/main\.js.*--external:phoenix-frames/);
    });
  }

  test("runs once it has done so", async () => {
    assert.equal(await bundled("apart.mjs", ["phoenix-frames"]), "24n\n");
  });
});
