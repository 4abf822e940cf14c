// Installs the npm dependencies if they are missing, then compiles the package to dist/ and the tools to build/.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(command, args) {
  const shell = process.platform === "win32" && command === "npm";
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (Object.keys({ ...dependencies, ...devDependencies }).some((name) => !existsSync(`node_modules/${name}`))) {
  console.error("Installing npm dependencies...");
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

// An incremental build would not notice that its output is gone.
if (!existsSync("dist")) rmSync("build/src.tsbuildinfo", { force: true });
// Nor does it remove the output of a source that is gone, which would then be packed.
for (const file of existsSync("dist") ? readdirSync("dist", { recursive: true }) : []) {
  const source = file.replace(/\.(js|d\.ts)$/, ".ts");
  if (source !== file && !existsSync(`src/${source}`)) rmSync(`dist/${file}`);
}
for (const project of ["tsconfig.json", "tsconfig.tools.json"]) {
  run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", project]);
}

const [source, wasm] = ["src/hfile/format/assembly/differences.ts", "dist/hfile/format/differences.wasm"];
if (!existsSync(wasm) || statSync(wasm).mtimeMs < statSync(source).mtimeMs) {
  const flags = ["-O3", "--runtime", "stub", "--noAssert", "--initialMemory", "1"];
  run(process.execPath, ["node_modules/assemblyscript/bin/asc.js", source, "-o", wasm, ...flags]);
}
