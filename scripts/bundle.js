// Bundles src/ into dist/chunks/. Each module's own place in dist/ re-exports it from there, so that threads, tests
// and `import()` find it by its path, and all get the one copy that is shipped.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix, relative } from "node:path";
import { build } from "esbuild";
import { placeOf, planChunks } from "./chunks.js";

/** Packages of many files that every read loads, and their exports. The rest stay in node_modules. */
const INLINED = { "protobufjs/light.js": ["default"] };
/** These are copied into the chunk that imports them, at the versions of the lock file. */
const COPIED = /^@aws-sdk\//;
const NOTICES = "dist/THIRD-PARTY-LICENSES.txt";

const OPTIONS = { format: "esm", platform: "node", target: "node20", outdir: ".", write: false, metafile: true };

const fromRoot = (path) => relative(".", path).replaceAll("\\", "/");
const specifier = (from, to) => posix.relative(posix.dirname(from), to).replace(/^(?!\.\.\/)/, "./");

/** Undefined for a package that is not bundled. */
function moduleOf(path, importer) {
  if (path.startsWith(".")) return posix.join(posix.dirname(importer), path).replace(/\.js$/, ".ts");
  return Object.hasOwn(INLINED, path) ? path : undefined;
}

async function readGraph(modules) {
  const { metafile } = await build({ ...OPTIONS, entryPoints: modules });
  const graph = new Map(
    Object.entries(INLINED).map(([name, exports]) => [name, { imports: [], loads: [], packages: [], exports }]),
  );
  for (const { entryPoint, imports, exports } of Object.values(metafile.outputs)) {
    const ofKind = (wanted) =>
      imports.flatMap(({ kind, path }) => (kind === wanted && moduleOf(path, entryPoint)) || []);
    const packages = imports
      .filter(({ kind, path }) => kind === "import-statement" && !isBuiltin(path) && !moduleOf(path, entryPoint))
      .map(({ path }) => path);
    graph.set(entryPoint, { imports: ofKind("import-statement"), loads: ofKind("dynamic-import"), packages, exports });
  }
  const exportsOf = (module) => [
    ...graph.get(module).exports,
    ...[...readFileSync(module, "utf8").matchAll(/^export \* from "(.+)"/gm)].flatMap(([, path]) =>
      exportsOf(moduleOf(path, module)),
    ),
  ];
  for (const module of modules) graph.get(module).exports = [...new Set(exportsOf(module))];
  return graph;
}

/** For each module, its chunk, and the name under which that gives each of its exports. */
function linkChunks(graph, chunks) {
  const links = new Map();
  for (const [chunk, modules] of chunks) {
    const taken = new Set(["default"]);
    for (const [i, module] of modules.entries()) {
      const names = graph.get(module).exports.map((name) => [name, taken.has(name) ? `${name}$${i}` : name]);
      for (const [name] of names) taken.add(name);
      links.set(module, { chunk, names });
    }
  }
  return links;
}

const reexport = (pairs, from) =>
  `export { ${pairs.map(([a, b]) => (a === b ? a : `${a} as ${b}`)).join(", ")} } from ${JSON.stringify(from)};\n`;

/** What stands for a module in the file `importer`, which is not its chunk. */
function standIn({ chunk, names }, importer) {
  return reexport(
    names.map(([name, inChunk]) => [inChunk, name]),
    specifier(importer, chunk),
  );
}

/** In a chunk, a module keeps its own `import.meta.url`, and its classes their names, which errors show. */
function sourceOf(module, chunk) {
  const text = readFileSync(module, "utf8");
  const names = [...text.matchAll(/^(?:export )?(?:abstract )?class (\w+)/gm)].map(
    ([, name]) => `if (${name}.name !== "${name}") Object.defineProperty(${name}, "name", { value: "${name}" });\n`,
  );
  const url = `new URL("${specifier(chunk, placeOf(module))}", import.meta.url).href`;
  return text.replaceAll("import.meta.url", url) + names.join("");
}

function chunkPlugin(chunks, links) {
  const setup = ({ onResolve, onLoad }) => {
    onResolve({ filter: /./ }, ({ path, importer, kind, namespace }) => {
      if (kind === "entry-point")
        return path.startsWith("chunk:") ? { path: path.slice(6), namespace: "chunk" } : undefined;
      if (namespace === "stand-in") return { path, external: true };
      const from = fromRoot(importer);
      if (namespace === "chunk" || !links.has(from)) return undefined;
      const module = moduleOf(path, from);
      if (module === undefined) return COPIED.test(path) ? undefined : { path, external: true };
      const { chunk } = links.get(from);
      if (kind === "dynamic-import") return { path: specifier(chunk, placeOf(module)), external: true };
      if (links.get(module).chunk === chunk) return undefined;
      return { path: `${module} in ${chunk}`, namespace: "stand-in", pluginData: standIn(links.get(module), chunk) };
    });
    onLoad({ filter: /./, namespace: "stand-in" }, ({ pluginData }) => ({ contents: pluginData }));
    onLoad({ filter: /./, namespace: "chunk" }, ({ path }) => {
      const lines = chunks.get(path).map((one) => reexport(links.get(one).names, one in INLINED ? one : `./${one}`));
      return { contents: lines.join(""), resolveDir: process.cwd() };
    });
    onLoad({ filter: /\.ts$/, namespace: "file" }, ({ path }) => ({
      contents: sourceOf(fromRoot(path), links.get(fromRoot(path)).chunk),
      loader: "ts",
    }));
  };
  return { name: "chunks", setup };
}

function licences(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const texts = [...folders].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    return `${name}\n\n${existsSync(`${folder}/LICENSE`) ? readFileSync(`${folder}/LICENSE`) : license}`;
  });
  return ["The bundle holds copies of these packages.\n", ...texts].join(`\n${"-".repeat(80)}\n`);
}

/** @param modules paths from the package's root, which is the working directory */
export async function bundle(modules) {
  const graph = await readGraph(modules);
  const chunks = planChunks(graph);
  const links = linkChunks(graph, chunks);
  const entryPoints = [...chunks].map(([path, [first]]) => ({
    in: path === placeOf(first) ? `./${first}` : `chunk:${path}`,
    out: path.replace(/\.js$/, ""),
  }));
  const plugins = [chunkPlugin(chunks, links)];
  // The SDK warns that its later releases will leave Node 20, which is nothing to a copy.
  const define = { "process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED": '"true"' };
  const bundling = { bundle: true, sourcemap: true, mainFields: ["module", "main"], define };
  const { outputFiles, metafile } = await build({ ...OPTIONS, ...bundling, entryPoints, plugins });

  const files = new Map([
    ...modules.map((module) => [placeOf(module), standIn(links.get(module), placeOf(module))]),
    ...outputFiles.map(({ path, text }) => [fromRoot(path), text]),
    [NOTICES, licences(Object.keys(metafile.inputs))],
  ]);
  mkdirSync("dist/chunks", { recursive: true });
  // A running program may be about to load a file, so one that has not changed is left alone.
  for (const [path, text] of files)
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
  for (const file of readdirSync("dist", { recursive: true })) {
    const path = fromRoot(`dist/${file}`);
    if (/\.js(\.map)?$/.test(path) && !files.has(path)) rmSync(path);
  }
}
