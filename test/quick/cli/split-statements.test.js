import assert from "node:assert/strict";
import { test } from "node:test";
import { splitStatements } from "#dist/cli/split-statements.js";

function split(text, dialect) {
  const { statements, rest } = splitStatements(text, dialect);
  return { statements: statements.map(({ text }) => text), rest: rest?.text ?? "" };
}

test("a semicolon in text, a name or a comment ends no statement", () => {
  const script = `-- first; of three\nSELECT 'a;''b\\';' FROM "T;" /* ; */;; SELECT /*+ NO_INDEX */ 1 // two;\n; SELECT 'open;`;
  assert.deepEqual(split(script), {
    statements: [`SELECT 'a;''b\\';' FROM "T;" /* ; */`, "SELECT /*+ NO_INDEX */ 1 // two;"],
    rest: "SELECT 'open;",
  });
});

test("Spark's dialect has backticks, raw strings, nested comments, and no //", () => {
  const statements = ["SELECT `a;b`, r'\\'", 'SELECT "\\";" /* /* ; */ ; */', "SELECT 4 // 2"];
  assert.deepEqual(split(`${statements.join(";")};`, "spark"), { statements, rest: "" });
});

test("comments, blank lines and a byte order mark are not a statement", () => {
  assert.deepEqual(split("\uFEFFSELECT 1;\r\n-- done\r\n/* all */\n"), { statements: ["SELECT 1"], rest: "" });
});

test("an open comment waits for its end", () => {
  const { statements, rest } = split("/* one;\n");
  assert.deepEqual(statements, []);
  assert.deepEqual(split(`${rest}two; */ SELECT 1;`).statements, ["SELECT 1"]);
});

test("a statement's line is that of its first word", () => {
  const { statements, rest } = splitStatements("A; B\r\n;\n/* \n */ -- c\r\rC\n'\n';\nD");
  assert.deepEqual(
    [...statements, rest].map(({ line }) => line),
    [1, 1, 6, 9],
  );
});
