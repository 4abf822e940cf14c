import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as library from "phoenix-frames";
import { API_LIST, apiList } from "../../scripts/api.js";

test("docs/api.txt is up to date: if the change to the API is meant, run `npm run api`", () => {
  assert.deepEqual(apiList().split("\n"), readFileSync(API_LIST, "utf8").split("\n"));
});

test("the list has every value that the package exports", () => {
  const [exported] = apiList().split("// Not exported");
  const isListed = (name) =>
    new RegExp(`^(class|function|const|namespace|// Exported as) ${name}\\b`, "m").test(exported);
  assert.deepEqual(
    Object.keys(library).filter((name) => !isListed(name)),
    [],
  );
});
