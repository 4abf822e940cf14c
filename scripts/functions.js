// Writes the list in docs/functions.md from the functions' records.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { FAMILIES } from "../dist/functions/families/index.js";
import { functionNames } from "../dist/functions/index.js";

export const FUNCTIONS_PAGE = new URL("../docs/functions.md", import.meta.url);

export function functionsPage() {
  const callable = new Set(functionNames());
  const rows = Object.entries(FAMILIES).map(([heading, family]) => {
    const names = Object.entries(family).flatMap(([name, { aliases = [] }]) => [name, ...aliases]);
    const shown = names.filter((name) => callable.has(name)).map((name) => `\`${name}\``);
    return `| ${heading} | ${shown.join(" ")} |\n`;
  });
  const list = /(?<=^\| Family \| Functions \|\n.*\n)(\|.*\n)+/m;
  return readFileSync(FUNCTIONS_PAGE, "utf8").replace(list, () => rows.join(""));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(FUNCTIONS_PAGE, functionsPage());
