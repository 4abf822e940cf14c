// Runs the suites under test/: all of them, or the folders and files named. Those that need Phoenix share one sandbox.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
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

const env = { ...process.env };
let sandbox;
if (!env.PHOENIX_SANDBOX && files.some((file) => !file.startsWith(join("test", "quick")))) {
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
const concurrency = Math.min(availableParallelism() + 1, 6);
const flags = ["--test", "--test-reporter=spec", `--test-concurrency=${concurrency}`];
const [status] = await once(spawn(process.execPath, [...flags, ...files], { stdio: "inherit", env }), "exit");
await sandbox?.stop();
process.exitCode = status ?? 1;
