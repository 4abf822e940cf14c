// Runs the suites under test/: all of them, or the folders and files named. Those that need Phoenix share one sandbox.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function testFiles(name) {
  const path = existsSync(join("test", name)) ? join("test", name) : name;
  if (!statSync(path).isDirectory()) return [path];
  const entries = readdirSync(path, { recursive: true });
  return entries.filter((entry) => entry.endsWith(".test.js")).map((entry) => join(path, entry));
}

const names = process.argv.slice(2);
const files = (names.length > 0 ? names : ["."]).flatMap(testFiles).sort();
if (files.length === 0) throw new Error(`There are no tests in ${names.join(", ")}.`);

const child = spawn(process.execPath, ["--test", "--test-reporter=spec", ...files], { stdio: "inherit" });
const [status] = await once(child, "exit");
process.exitCode = status ?? 1;
