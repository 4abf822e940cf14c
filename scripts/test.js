// Runs the suites under test/: all of them, or the folders and files named. Those that need Phoenix share one sandbox.
import { existsSync, readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, relative } from "node:path";
import { pipeline } from "node:stream/promises";
import { run } from "node:test";
import { spec } from "node:test/reporters";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const PYTHON_SUITES = ["differential", "spark", "storage"];

function testFiles(name) {
  const path = existsSync(join("test", name)) ? join("test", name) : name;
  if (!statSync(path).isDirectory()) return [path];
  const entries = readdirSync(path, { recursive: true });
  return entries.filter((entry) => entry.endsWith(".test.js")).map((entry) => join(path, entry));
}

const names = process.argv.slice(2);
const files = (names.length > 0 ? names : ["."]).flatMap(testFiles).sort();
if (files.length === 0) throw new Error(`There are no tests in ${names.join(", ")}.`);

const { env } = process;
let sandbox;
if (!env.PHOENIX_SANDBOX && files.some((file) => !/^test[\\/](quick|faults)[\\/]/.test(file))) {
  const { startTestSandbox } = await import("#test/support/phoenix.js");
  sandbox = await startTestSandbox({ heap: "4g", onProgress: console.error }).catch((error) => {
    console.error(`${error.message}\n\nThe tests that need no server run with: npm run test:quick`);
    process.exit(1);
  });
  env.PHOENIX_SANDBOX = sandbox.address;
}
// Installed here, once, so that two suites cannot do it at the same time.
if (files.some((file) => PYTHON_SUITES.some((suite) => file.startsWith(join("test", suite))))) {
  const { ensurePython, needsPython } = await import("#test/support/python.js");
  if (!needsPython()) await ensurePython();
}

// Most tests wait for a server much of the time, so even two cores have room for three files.
const tests = run({ files, concurrency: Math.min(availableParallelism() + 1, 6) });
const seconds = new Map();
tests.on("test:complete", ({ name, details }) => {
  const file = relative(".", name);
  if (files.includes(file)) seconds.set(file, details.duration_ms / 1000);
});
tests.on("test:fail", ({ todo }) => {
  if (!todo) process.exitCode = 1;
});
await pipeline(tests, new spec(), process.stdout, { end: false });
await sandbox?.stop();

const slowest = [...seconds].filter(([, time]) => time >= 10).sort((a, b) => b[1] - a[1]);
if (slowest.length > 0) console.log("\nThe slowest files:");
for (const [file, time] of slowest) console.log(`${time.toFixed(0).padStart(5)} s  ${file}`);
