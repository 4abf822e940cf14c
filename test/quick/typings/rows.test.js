import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { compilerErrors } from "#test/support/tsc.js";

test("row types follow each step, and misspelt columns fail to compile", () => {
  assert.equal(compilerErrors(fileURLToPath(new URL(".", import.meta.url))), "");
});
