// Installs the npm dependencies if they are missing, then builds the package in dist/ and the tools in build/.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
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
const declared = () =>
  (existsSync("dist") ? readdirSync("dist", { recursive: true }) : [])
    .filter((file) => file.endsWith(".d.ts"))
    .map((file) => file.replaceAll("\\", "/").slice(0, -".d.ts".length));
for (const name of declared()) if (!existsSync(`src/${name}.ts`)) rmSync(`dist/${name}.d.ts`);
for (const project of ["tsconfig.json", "tsconfig.tools.json"]) {
  run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", project]);
}

// The stamp lists what the last bundle was made from.
const modules = declared().map((name) => `src/${name}.ts`);
const inputs = [...modules.sort(), "scripts/bundle.js", "scripts/chunks.js", "package.json", "tsconfig.json"];
const [stampFile, stamp] = ["build/bundle.stamp", inputs.map((file) => `${file} ${statSync(file).mtimeMs}\n`).join("")];
if (!existsSync("dist/chunks") || !existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) {
  rmSync(stampFile, { force: true });
  await (await import("./bundle.js")).bundle(modules);
  writeFileSync(stampFile, stamp);
}

const wasm = "dist/cells/kernel/kernel.wasm";
const kernel = [
  "src/cells/kernel/codes.ts",
  ...readdirSync("src/cells/assembly").map((file) => `src/cells/assembly/${file}`),
];
if (!existsSync(wasm) || kernel.some((file) => statSync(file).mtimeMs > statSync(wasm).mtimeMs)) {
  // In pages of 64 KB. Below 2 GB, an address is a positive number in JavaScript too.
  const memory = ["--initialMemory", "16", "--maximumMemory", "32767"];
  const flags = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", ...memory];
  run(process.execPath, [
    "node_modules/assemblyscript/bin/asc.js",
    "src/cells/assembly/index.ts",
    "-o",
    wasm,
    ...flags,
  ]);
}
