import assert from "node:assert/strict";
import { test } from "node:test";
import { splitStatements } from "#build/sandbox/statements.js";

test("a semicolon in text, a name or a comment ends no statement", () => {
  const script = `-- first; of three\nSELECT 'a;''b\\';' FROM "T;" /* ; */;; SELECT /*+ NO_INDEX */ 1 // two;\n; SELECT 'open;`;
  assert.deepEqual(splitStatements(script), {
    statements: [`SELECT 'a;''b\\';' FROM "T;" /* ; */`, "SELECT /*+ NO_INDEX */ 1 // two;"],
    rest: "SELECT 'open;",
  });
});

test("comments, blank lines and a byte order mark are not a statement", () => {
  assert.deepEqual(splitStatements("\uFEFFSELECT 1;\r\n-- done\r\n/* all */\n"), {
    statements: ["SELECT 1"],
    rest: "",
  });
});

test("an open comment waits for its end", () => {
  const { statements, rest } = splitStatements("/* one;\n");
  assert.deepEqual(statements, []);
  assert.deepEqual(splitStatements(`${rest}two; */ SELECT 1;`).statements, ["SELECT 1"]);
});
