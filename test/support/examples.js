import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Runs an example as a program, and resolves to its `stdout` and `stderr`. */
export function runExample(name, args = [], env = {}) {
  const main = fileURLToPath(new URL(`../../build/examples/${name}/main.js`, import.meta.url));
  return promisify(execFile)(process.execPath, [main, ...args], { env: { ...process.env, ...env }, timeout: 600_000 });
}

/** The `[id, rank]` pairs that the PageRank example printed. */
export function printedRanks(stdout) {
  return [...stdout.matchAll(/^ *(\d+) +(\S+)$/gm)].map(([, id, rank]) => [BigInt(id), Number(rank)]);
}
