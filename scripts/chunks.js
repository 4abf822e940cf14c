// Decides which modules share a file of the bundle. Node spends more on finding and linking a file than on its code.

/**
 * What must start quickly, each as the modules that it is sure to load. Modules that the same programs need share a
 * chunk, so each line added here may cut the others' chunks in two.
 */
const PROGRAMS = {
  app: ["src/index.ts", "src/datasource/phoenix/index.ts"],
  reader: ["src/formats/reader-thread.ts", "src/datasource/phoenix/index.ts"],
  snapshot: ["src/datasource/cells/snapshot.ts", "src/datasource/phoenix/snapshots.ts"],
  duckdb: ["src/engine/duckdb/thread/main.ts"],
};

/** Where a module is in dist/, whether its code is there or only its exports. */
export const placeOf = (module) => module.replace(/^src/, "dist").replace(/\.ts$/, ".js");

/**
 * Returns each chunk's modules, by its path. A module is in one chunk only, so there is one copy of each class. What it
 * imports is needed by all who need it, so chunks import each other in no circle. A chunk's modules all lead to the same
 * packages, so none is loaded before its use.
 *
 * @param graph for each module, those that it `imports`, those that it `loads` with `import()`, and its `packages`
 */
export function planChunks(graph) {
  const imported = new Set([...graph.values()].flatMap(({ imports }) => imports));
  const lazy = new Set([...graph.values()].flatMap(({ loads }) => loads));
  // Loading one may run it, so it shares its file with nothing.
  const scripts = new Set([...graph.keys()].filter((module) => !imported.has(module) && !lazy.has(module)));

  /** In the order in which Node meets them, which decides who goes first in a circle. */
  const reach = (roots, found = new Set()) => {
    for (const root of roots) {
      if (!graph.has(root)) throw new Error(`There is no module ${root}. Has it moved? See scripts/chunks.js.`);
      if (!found.has(root)) reach(graph.get(root).imports, found.add(root));
    }
    return found;
  };
  const programs = Object.entries(PROGRAMS).map(([name, roots]) => ({ name, needs: reach(roots) }));
  const others = [...lazy, ...scripts].map((root) => ({ name: root, needs: reach([root]) }));

  const chunks = new Map();
  const paths = new Map();
  for (const module of new Set([...programs, ...others].flatMap(({ needs }) => [...needs]))) {
    const usersAmong = (some) => some.flatMap(({ name, needs }) => (needs.has(module) ? name : [])).join("-");
    const shared = usersAmong(programs);
    const packages = [...new Set([...reach([module])].flatMap((one) => graph.get(one).packages))].sort();
    const users = `${shared || usersAmong(others)} ${packages}`;
    const name = shared && packages.length === 0 ? shared : module.replace(/^src\/|\.[jt]s$/g, "").replaceAll("/", ".");
    if (!scripts.has(module) && !paths.has(users)) paths.set(users, `dist/chunks/${name}.js`);
    const path = scripts.has(module) ? placeOf(module) : paths.get(users);
    chunks.set(path, [...(chunks.get(path) ?? []), module]);
  }
  return chunks;
}
