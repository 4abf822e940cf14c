import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { functionNames } from "#dist/functions/index.js";
import { FUNCTIONS_PAGE, functionsPage } from "../../../scripts/functions.js";

test("docs/functions.md lists every function: run `npm run api`", () => {
  const page = readFileSync(FUNCTIONS_PAGE, "utf8");
  assert.equal(page, functionsPage());
  assert.deepEqual(
    functionNames().filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});
