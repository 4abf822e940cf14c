// Writes docs/api.txt: what the package exports, and the types that those need, from the declarations in dist/.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const ENTRY = fileURLToPath(new URL("../dist/index.d.ts", import.meta.url));
export const API_LIST = fileURLToPath(new URL("../docs/api.txt", import.meta.url));

const DECLARATION = /^(export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const|enum) (\w+)/;
const LINKS = /^(import|export) (?:type )?\{([^}]*)\}(?: from "(.+)")?;/;
const STAR = /^export \* (?:as (\w+) )?from "(.+)";/;

const modules = new Map();

/** tsc starts each statement at the left margin, and indents what is inside it. */
function statementsOf(path) {
  const text = readFileSync(path, "utf8").replace(
    /^ *\/\*\*.*?\*\/\n|^\/\/\/[^\n]*\n|^ *(#private|private [^\n]*);\n/gms,
    "",
  );
  return text.trim().split(/\n(?=[a-z])/);
}

/** A file's names. Each leads to the text of its declarations, or to a name in another file. */
function moduleAt(path) {
  if (modules.has(path)) return modules.get(path);
  const module = { declared: new Map(), imported: new Map(), exported: new Map() };
  modules.set(path, module);
  for (const statement of statementsOf(path)) {
    const [declaration, links, star] = [DECLARATION, LINKS, STAR].map((form) => form.exec(statement));
    if (declaration) {
      const [, isExported, name] = declaration;
      const isTable = /settings.[\w-]+\.d\.ts$/.test(path) && /^[A-Z_]+$/.test(name);
      const text = isTable ? `const ${name}; // settings.md lists it` : statement.replace(/^(export )?(declare )?/, "");
      module.declared.set(name, [...(module.declared.get(name) ?? []), text]);
      if (isExported) module.exported.set(name, { path, name });
    } else if (links) {
      const [, verb, list, from] = links;
      if (from !== undefined && !from.startsWith(".")) continue;
      for (const [, name, as = name] of list.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g)) {
        const link = { path: from ? sibling(path, from) : path, name, onlyType: /^export type/.test(statement) };
        module[verb === "import" ? "imported" : "exported"].set(as, link);
      }
    } else if (star?.[1]) {
      module.declared.set(star[1], [`namespace ${star[1]}; // all that ${star[2]} exports`]);
      module.exported.set(star[1], { path, name: star[1] });
    } else if (star) {
      for (const entry of moduleAt(sibling(path, star[2])).exported) module.exported.set(...entry);
    } else if (!statement.startsWith("import ")) throw new Error(`${path} has an unknown statement: ${statement}`);
  }
  return module;
}

function sibling(path, specifier) {
  return join(dirname(path), specifier.replace(/\.js$/, ".d.ts"));
}

/** Where a name is declared. Undefined for one that is not ours. */
function resolve({ path, name }) {
  const { declared, imported, exported } = moduleAt(path);
  if (declared.has(name)) return { path, name, text: declared.get(name).join("\n") };
  const link = imported.get(name) ?? exported.get(name);
  return link && link.path !== path ? resolve(link) : undefined;
}

export function apiList() {
  const entries = new Map();
  for (const [name, link] of moduleAt(ENTRY).exported) {
    const found = resolve(link);
    if (found === undefined) throw new Error(`The export ${name} has no declaration.`);
    const notes = [name !== found.name && `as ${name}`, link.onlyType && found.text.startsWith("class") && "as a type"];
    const note = notes.filter(Boolean).join(", ");
    entries.set(`${found.path} ${found.name}`, { ...found, note, isExported: true });
  }
  // The loop also visits what it adds.
  for (const { path, text } of entries.values()) {
    for (const [, from, name] of text.matchAll(/(?:import\("(\.[^"]+)"\)\.)?\b([A-Z]\w*|(?<=typeof )\w+)/g)) {
      const found = resolve({ path: from ? sibling(path, from) : path, name });
      if (found && !entries.has(`${found.path} ${found.name}`)) entries.set(`${found.path} ${found.name}`, found);
    }
  }
  const sorted = [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
  const section = (some) =>
    some.map(
      ({ text, note }) => `${note ? `// Exported ${note}.\n` : ""}${text.replace(/import\("\.[^"]+"\)\./g, "")}`,
    );
  return [
    "// The public API of phoenix-frames. `npm run api` writes this file.\n",
    ...section(sorted.filter(({ isExported }) => isExported)),
    "\n// Not exported, but part of the types above.\n",
    ...section(sorted.filter(({ isExported }) => !isExported)),
    "",
  ].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(API_LIST, apiList());
