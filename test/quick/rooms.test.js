// The floor plan of docs/architecture.md, whose table is read from there.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path/posix";
import { test } from "node:test";

const SOURCE = new URL("../../src/", import.meta.url);
const API = ["session", "dataframe", "rdd", "graph"];

const page = readFileSync(new URL("../../docs/architecture.md", import.meta.url), "utf8");
const table = page.split("\n## ").find((section) => section.startsWith("Rooms"));
const floors = [...table.matchAll(/^\| (`.*?) \|/gm)].map(([, names]) => names.match(/[\w-]+/g));
const floorOf = (room) => floors.findIndex((floor) => floor.includes(room));
const roomOf = (file) => file.split("/")[0];

const files = readdirSync(SOURCE, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts") && file !== "index.ts")
  .map((file) => ({ file, room: roomOf(file), text: readFileSync(new URL(file, SOURCE), "utf8") }));

/** Those that leave their room, type imports and lazy ones too. */
const imports = files.flatMap(({ file, room, text }) =>
  [...text.matchAll(/(?:from |^import |import\(\s*)"(\.[^"]+)"/gm)]
    .map(([, specifier]) => normalize(join(dirname(file), specifier)))
    .map((target) => ({ from: room, to: roomOf(target), shown: `${file} imports ${target}` }))
    .filter(({ to }) => to !== room && (to === "index.js" || floorOf(to) >= 0)),
);
const listed = (wrong) => imports.filter(wrong).map(({ shown }) => shown);

test("every folder of the source is a room, and every room a folder", () => {
  assert.deepEqual([...new Set(files.map(({ room }) => room))].sort(), floors.flat().sort());
  assert.ok(imports.length > 1000);
});

test("no import points up", () => {
  assert.deepEqual(
    listed(({ from, to }) => from !== "cli" && floorOf(to) < floorOf(from)),
    [],
  );
});

test("only the API's rooms import each other in a circle", () => {
  const isMutual = ({ from, to }) => imports.some((other) => other.from === to && other.to === from);
  assert.deepEqual(
    listed((one) => !API.includes(one.from) && floorOf(one.from) === floorOf(one.to) && isMutual(one)),
    [],
  );
});

test("the command line does its work through the public API", () => {
  assert.deepEqual(
    listed(({ from, to }) => from === "cli" && to !== "index.js" && to !== "common"),
    [],
  );
});

test("no room holds more than a fifth of the source", () => {
  const lines = (some) => some.reduce((sum, { text }) => sum + text.split("\n").length, 0);
  const isLarge = (room) => lines(files.filter((file) => file.room === room)) > lines(files) / 5;
  assert.deepEqual(floors.flat().filter(isLarge), []);
});

test("a switch over a plan's kinds has no default, so that a new kind fails to compile where it is not handled", () => {
  const switches = files.flatMap(({ file, text }) =>
    [...text.matchAll(/^( *)switch \((?:plan|node)\.kind\) \{$.*?^\1\}$/gms)].map(([body, indent]) => ({
      file,
      body,
      indent,
    })),
  );
  const hasDefault = ({ body, indent }) =>
    new RegExp(`^${indent}  default:(?!\\s+\\w+ satisfies never)`, "m").test(body);
  const overPlans = switches.filter(({ body }) => /case "(scan|project|join)"/.test(body));
  assert.ok(overPlans.length >= 11);
  assert.deepEqual(
    overPlans.filter(hasDefault).map(({ file }) => file),
    [],
  );
});
