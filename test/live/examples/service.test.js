import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { usePhoenix } from "#test/support/phoenix.js";

let phoenix;
let service;
let origin;
let table;

before(async () => {
  phoenix = await usePhoenix();
  const main = fileURLToPath(import.meta.resolve("#build/examples/service/main.js"));
  const env = { ...process.env, PHOENIX_SANDBOX: phoenix.address };
  service = spawn(process.execPath, [main], { env, stdio: ["ignore", "pipe", "inherit"] });
  table = `EXAMPLE_${service.pid}.POSTS`;
  const { value } = await createInterface(service.stdout)[Symbol.asyncIterator]().next();
  [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(value);
});
after(() => service?.kill("SIGKILL"));

const get = async (path) => (await fetch(origin + path)).json();

async function phoenixPosts(order) {
  const rows = await phoenix.query(`SELECT /*+ NO_INDEX */ * FROM ${table} ORDER BY ${order}`);
  return rows.map((row) => ({ ...row, ID: String(row.ID), POSTED: row.POSTED.toISOString() }));
}

test("the pages hold every post once, in Phoenix's order", async () => {
  const pages = [];
  for (let next = "/posts?limit=125"; next !== null; next = pages.at(-1).next) pages.push(await get(next));
  assert.equal(pages.length, 8);
  assert.deepEqual(
    pages.flatMap(({ posts }) => posts),
    await phoenixPosts("AUTHOR, ID"),
  );
});

test("the top ten are Phoenix's", async () => {
  assert.deepEqual((await get("/top")).posts, await phoenixPosts("LIKES DESC LIMIT 10"));
});

test("a wrong request is refused", async () => {
  const paths = ["/posts?limit=0", "/posts?author=bo", "/posts?id=1", `/posts?author=bo&id=${2n ** 63n}`, "/other"];
  const statuses = await Promise.all(paths.map(async (path) => (await fetch(origin + path)).status));
  assert.deepEqual(statuses, [400, 400, 400, 400, 404]);
});

test("on SIGTERM it answers the request under way, and then exits", { timeout: 120_000 }, async () => {
  const socket = connect(Number(new URL(origin).port), "127.0.0.1");
  await once(socket, "connect");
  socket.write("GET /top HTTP/1.1\r\nHost: localhost\r\n");
  // By the time a later request is answered, it has read those lines.
  await get("/top");
  const exited = once(service, "exit");
  service.kill("SIGTERM");
  while (await fetch(`${origin}/other`).catch(() => false));
  socket.write("\r\n");
  assert.match(await text(socket), /^HTTP\/1\.1 200 .*"LIKES":999/s);
  assert.deepEqual(await exited, [0, null]);
});
