import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { needs } from "./needs.js";

const venv = fileURLToPath(new URL("../../.cache/venv", import.meta.url));
const requirements = fileURLToPath(new URL("../requirements.txt", import.meta.url));
const python = `${venv}/bin/python`;
const stamp = `${venv}/installed.txt`;

const isInstalled = () => existsSync(stamp) && readFileSync(stamp, "utf8") === readFileSync(requirements, "utf8");

/** The `skip` option for a suite that calls `ensurePython`. */
export function needsPython() {
  const check = "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))";
  return needs("Python 3.11 or later, with venv", isInstalled() || spawnSync("python3", ["-c", check]).status === 0);
}

/** The Python of a private environment with PySpark, moto, ruff and mypy, which is installed on first use. */
export async function ensurePython() {
  if (isInstalled()) return python;
  console.error("Installing PySpark and moto into .cache/venv...");
  run("python3", ["-m", "venv", venv]);
  run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements]);
  writeFileSync(stamp, readFileSync(requirements));
  return python;
}

function run(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed.`, { cause: error });
}
