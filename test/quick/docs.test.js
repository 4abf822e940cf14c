// Compiles the TypeScript blocks of the README and docs/. docs/development.md says what a block may take for granted.
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import * as library from "phoenix-frames";
import { compilerErrors } from "#test/support/tsc.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const GIVEN = {
  spark: 'import("phoenix-frames").SparkSession',
  sc: 'import("phoenix-frames").SparkContext',
  df: 'import("phoenix-frames").DataFrame',
  zkUrl: "string",
  user: "string",
  password: "string",
};

/** A module for each block, whose lines have the numbers that they have in the page. */
function modulesOf(page, text) {
  const earlier = new Map();
  return [...text.matchAll(/^( *)```(?:ts|typescript)\n(.*?)^\1```/gms)].map(({ 2: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    const file = `${page.replace("/", "+")}@${line}`;
    const declared = [...code.matchAll(/^(?:const|let|function|class|interface|type) (\w+)/gm)].map(([, name]) => name);
    const imported = [...code.matchAll(/^import (.*?) from /gms)].flatMap(([, names]) => names.match(/\w+/g));
    const offers = new Map();
    if (!code.includes('from "phoenix-frames"')) {
      for (const name of Object.keys(library)) offers.set(name, `import { ${name} } from "phoenix-frames";`);
    }
    // The README is a new user's first program, and must be whole.
    if (page !== "README.md") {
      for (const [name, type] of Object.entries(GIVEN)) offers.set(name, `declare const ${name}: ${type};`);
    }
    for (const [name, from] of earlier) offers.set(name, `import { ${name} } from "./${from}.js";`);
    for (const name of [...declared, ...imported]) offers.delete(name);
    for (const name of declared) earlier.set(name, file);
    const exports = `export { ${[...new Set(declared)].join(", ")} };`;
    return [`${file}.ts`, `${[...offers.values()].join(" ")}${"\n".repeat(line)}${code}${exports}\n`];
  });
}

test("the code in the README and the docs compiles", (t) => {
  const docs = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
  const pages = ["README.md", ...docs.map((name) => `docs/${name}`)];
  const modules = pages.flatMap((page) => modulesOf(page, readFileSync(join(ROOT, page), "utf8")));
  assert.ok(modules.length > 10, "the blocks were not found");

  // Inside the package, where its own name resolves.
  mkdirSync(join(ROOT, ".cache"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".cache", "docs-"));
  t.after(() => rmSync(folder, { recursive: true }));
  for (const [file, text] of modules) writeFileSync(join(folder, file), text);
  const compilerOptions = { skipLibCheck: true };
  const config = { extends: join(ROOT, "test/quick/typings/tsconfig.json"), compilerOptions, include: ["."] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  const errors = compilerErrors(folder).replace(/^\S*\/([^/@]+)@\d+\.ts/gm, (_, page) => page.replace("+", "/"));
  assert.equal(errors, "");
});
