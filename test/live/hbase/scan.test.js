import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { ALL_KEYS, containsKey, mergeRanges, pointRange } from "#dist/cells/key-range.js";
import { resetCounters, tableCounters } from "#dist/hbase/counters.js";
import { breakConnections, bytes, clientOf, column, range, readRows, text, textSink } from "#test/support/hbase.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";

const phoenix = await usePhoenix();
const { hbase, zkUrl } = phoenix;
const client = clientOf(zkUrl);
/** Every reply is a single cell, so every row comes in parts. */
const cellByCell = clientOf(zkUrl, { "hbase.client.scanner.max.result.size": "1" });
const smallReplies = clientOf(zkUrl, { "hbase.client.scanner.max.result.size": "5000" });

const families = [{ name: bytes("f") }, { name: bytes("g") }];
const keyOf = (i) => String(i).padStart(4, "0");
const KEYS = Array.from({ length: 1000 }, (_, i) => keyOf(i + 1));
const rowOf = (key) => `${key} 0:a=a${key} 0:b=${key.at(-1)} 1:c=c${key}`;
const ALL_ROWS = KEYS.map(rowOf);
const everything = { ranges: [ALL_KEYS], families };

async function createTable(name, splits) {
  await hbase.createTable(name, { families: { f: {}, g: {} }, splits });
  const cells = KEYS.flatMap((row) => [
    { row, family: "f", qualifier: "a", value: `a${row}` },
    { row, family: "f", qualifier: "b", value: row.at(-1) },
    { row, family: "g", qualifier: "c", value: `c${row}` },
  ]);
  await hbase.put(name, cells);
  return name;
}

// A boundary need not be a whole key.
const table = await createTable(`${uniqueName("NS")}:SCAN`, ["025", "0500", "0750\0"]);
const counters = tableCounters(table);
const keysWith = async (filter, ranges = [ALL_KEYS]) =>
  (await readRows(client.scan(table, { ranges, families, filter }))).map((row) => row.slice(0, 4));

test("regions and descriptors are those that HBase's client sees", async () => {
  const theirs = (await hbase.regions(table)).map(({ start, end }) => [text(start), text(end), "localhost"]);
  const ours = async (ranges) =>
    (await client.regions(table, ranges)).map(({ start, stop, host }) => [text(start), text(stop), host]);
  assert.deepEqual(await ours(), theirs);
  assert.deepEqual(await ours([range("03", "0500")]), [theirs[1]]);
  assert.deepEqual(await ours([range("0500", "0500\0")]), [theirs[2]]);
  assert.deepEqual(await ours([range("", "01"), range("09", "")]), [theirs[0], theirs[3]]);
  assert.deepEqual(await ours([]), []);
  const descriptor = await client.descriptor(table);
  assert.equal(descriptor.name, table);
  assert.deepEqual(
    descriptor.families.map(({ name, attributes }) => name + attributes.VERSIONS),
    ["f1", "g1"],
  );
});

test("a scan crosses regions, and takes only the chosen columns", async () => {
  assert.deepEqual(await readRows(client.scan(table, everything)), ALL_ROWS);
  const chosen = [
    { name: bytes("g"), qualifiers: [] },
    { name: bytes("f"), qualifiers: [bytes("b"), bytes("none")] },
  ];
  const rows = await readRows(client.scan(table, { ranges: [range("0249", "0251")], families: chosen }));
  assert.deepEqual(rows, ["0249 1:b=9", "0250 1:b=0"]);
});

test("any ranges, points and limits give their rows, and leave other regions alone", async () => {
  const random = seededRandom(3);
  const regions = await client.regions(table);
  for (let round = 0; round < 60; round++) {
    const pointsOnly = random.chance(0.3);
    const ranges = mergeRanges(
      random.array(random.pick([1, 2, 5, 30]), () => {
        const first = random.int(0, 1010);
        if (pointsOnly || random.chance(0.3)) return pointRange(bytes(keyOf(first)));
        const stop = first > 990 ? "" : keyOf(first + random.int(1, 9)) + random.pick(["", "\0"]);
        return range(first < 10 ? "" : keyOf(first) + random.pick(["", "\0"]), stop);
      }),
    );
    const limit = random.pick([undefined, undefined, 0, 1, 7]);
    const scan = { ranges, families, limit, firstRows: random.pick([undefined, 1]) };
    resetCounters();
    const rows = await readRows(random.pick([client, cellByCell, smallReplies]).scan(table, scan));
    const keys = KEYS.filter((key) => ranges.some((within) => containsKey(within, bytes(key))));
    assert.deepEqual(rows, keys.slice(0, limit).map(rowOf), `round ${round}`);
    const wanted = (await client.regions(table, ranges)).map(({ name }) => name);
    for (const { name } of regions) assert.ok(wanted.includes(name) || !counters.regions.has(name));
    if (pointsOnly) assert.equal(counters.scans, 0);
  }
});

test("many keys are batched gets, unless the scan has attributes; a limit takes one request", async () => {
  const ranges = KEYS.map((key) => pointRange(bytes(key)));
  resetCounters();
  assert.deepEqual(await readRows(client.scan(table, { ranges, families })), ALL_ROWS);
  assert.deepEqual([counters.gets, counters.scans, counters.requests], [1000, 0, 8]);
  resetCounters();
  assert.deepEqual(await readRows(client.scan(table, { ranges, families, attributes: { a: bytes("1") } })), ALL_ROWS);
  assert.deepEqual([counters.gets, counters.scans], [0, 4]);
  resetCounters();
  assert.deepEqual(await readRows(client.scan(table, { ...everything, limit: 3 })), ALL_ROWS.slice(0, 3));
  assert.equal(counters.requests, 1);
});

test("stock filters", async () => {
  const compare = (op, kind, value) => ({ op, comparator: { kind, value: bytes(value) } });
  const row = (...args) => ({ kind: "row", ...compare(...args) });
  const cell = (qualifier, filterIfMissing, ...args) => ({
    kind: "singleColumnValue",
    ...column("f", qualifier),
    ...compare(...args),
    filterIfMissing,
  });
  const list = (operator, ...filters) => ({ kind: "list", operator, filters });
  const cases = [
    [row("<", "binary", "0005"), (key) => key < "0005"],
    [row("<=", "binary", "0005"), (key) => key <= "0005"],
    [row(">", "binary", "0998"), (key) => key > "0998"],
    [{ kind: "row", op: "=", comparator: { kind: "regex", pattern: "^.3.3$" } }, (key) => /^.3.3$/.test(key)],
    [cell("b", true, ">=", "binary", "8"), (key) => key[3] >= "8"],
    [cell("none", true, "!=", "binary", "8"), () => false],
    [cell("none", false, "=", "binary", "8"), () => true],
    [
      list("or", cell("b", true, "=", "binary", "1"), cell("a", true, "<", "binary", "a003")),
      (key) => key.endsWith("1") || key < "003",
    ],
    [
      list("and", cell("b", true, "!=", "binary", "1"), row("<", "binary", "0100")),
      (key) => key[3] !== "1" && key < "0100",
    ],
  ];
  const ranges = [range("0002", "0030"), range("0070", "0080"), range("0240", "0380"), range("0515", "0777")];
  const points = ["0001", "0005", "0021", "0077", "0303", "0512", "1000"].map((key) => pointRange(bytes(key)));
  for (const [i, [filter, passes]] of cases.entries()) {
    for (const chosen of [[ALL_KEYS], ranges, points]) {
      const expected = KEYS.filter((key) => passes(key) && chosen.some((within) => containsKey(within, bytes(key))));
      assert.deepEqual(await keysWith(filter, chosen), expected, `filter ${i}, ${chosen.length} ranges`);
    }
  }
  const filter = list("and", { kind: "firstKeyOnly" }, { kind: "keyOnly" });
  const keysOnly = await readRows(
    client.scan(table, { ranges: [range("", "0003"), range("0009", "0010")], families, filter }),
  );
  assert.deepEqual(keysOnly, ["0001 0:a=", "0002 0:a=", "0009 0:a="]);
});

test("a reader that stalls past its lease, with half a row received, gets each row once and whole", async () => {
  resetCounters();
  const reader = cellByCell.scan(table, { ranges: [range("0390", "0410")], families });
  const rows = await readRows(reader, async (seen) => {
    // The first cell of row 400 has been asked for ahead.
    while (seen.at(-1) === rowOf("0399") && counters.scans === 1) {
      await sleep(20);
      if ((await phoenix.call("Scanners.expire", { table })) > 0) break;
    }
  });
  assert.deepEqual(rows, ALL_ROWS.slice(389, 409));
  assert.equal(counters.scans, 2);
});

test("leaving, failing and aborting close the scanner", async () => {
  const stop = new AbortController();
  const ways = [
    async (steps) => {
      for await (const _ of steps) break;
    },
    (steps) =>
      assert.rejects(
        steps.next().then(() => steps.throw(new Error("mine"))),
        /mine/,
      ),
    (steps) =>
      assert.rejects(
        steps.next().then(() => stop.abort(new Error("mine")) ?? steps.next()),
        /mine/,
      ),
  ];
  for (const leave of ways) {
    resetCounters();
    await leave(smallReplies.scan(table, everything)(textSink(), stop.signal));
    while (counters.openScanners > 0) await sleep(10);
    // The first reply, the one asked for ahead, and the closing.
    assert.equal(counters.requests, 3);
    assert.equal(await phoenix.call("Scanners.count", { table }), 0);
  }
});

// The next two tests may leave scanners to their leases, so they come after those that count them.
test("a heartbeat with no rows is not the end", async () => {
  // The pattern backtracks, so that the server's time for a reply, half the timeout, runs out between rows.
  const slow = { kind: "row", op: "=", comparator: { kind: "regex", pattern: "^(?:.?){11}(?:.?){11}x|^1000" } };
  const filter = { kind: "list", operator: "or", filters: [slow] };
  const hasty = clientOf(zkUrl, { "hbase.client.scanner.timeout.period": "600" });
  resetCounters();
  while (counters.heartbeats === 0 && filter.filters.length < 1000) {
    filter.filters.push(...filter.filters, ...filter.filters);
    const rows = await readRows(hasty.scan(table, { ranges: [range("0751", "")], families, filter }));
    assert.deepEqual(rows, [rowOf("1000")]);
  }
  assert.ok(counters.heartbeats > 0);
});

test("a scan goes on when its connections break", async () => {
  const own = clientOf(zkUrl, { "hbase.client.scanner.max.result.size": "20000" });
  resetCounters();
  assert.deepEqual(await readRows(own.scan(table, everything), () => breakConnections(own)), ALL_ROWS);
  assert.ok(counters.scans > 8);
});

test("a missing table or family, and a wrong root znode, fail at once", async () => {
  for (const name of [table.slice(0, -1), "NO_SUCH_NAMESPACE:T", `${table},0500`, ""]) {
    const error = { name: "TableNotFoundError", message: `The HBase table ${name} does not exist.` };
    await assert.rejects(client.regions(name), error);
    await assert.rejects(readRows(client.scan(name, everything)), error);
    assert.equal(await client.descriptor(name), undefined);
  }
  for (const ranges of [[ALL_KEYS], [pointRange(bytes("0001"))]]) {
    const reading = readRows(client.scan(table, { ranges, families: [{ name: bytes("nope") }] }));
    await assert.rejects(reading, { name: "AnalysisError", message: /family nope does not exist/ });
  }
  const elsewhere = clientOf(zkUrl.replace("/hbase", "/other"));
  await assert.rejects(elsewhere.regions(table), { name: "ConfigurationError", message: /no HBase under \/other/ });
});

const beforeHBase25 = phoenix.version.startsWith("5.1") && "region servers are a registry only from HBase 2.5";

test("HBase's own registry serves in place of ZooKeeper", { skip: beforeHBase25 }, async () => {
  const [host, port] = (await hbase.regions(table))[0].server.split(/[,:]/);
  const direct = clientOf(`jdbc:phoenix+rpc:${host}:${port}`);
  assert.deepEqual(await readRows(direct.scan(table, everything)), ALL_ROWS);
  assert.equal((await direct.descriptor(table)).name, table);
});

test("a process exits by itself, even with a scan abandoned", async () => {
  const program = `
        import { bytes, clientOf, range, textSink } from ${JSON.stringify(import.meta.resolve("#test/support/hbase.js"))};
        const [zkUrl, table] = process.argv.slice(1);
        const client = clientOf(zkUrl, { "hbase.client.scanner.max.result.size": "5000" });
        const sink = textSink();
        await client.scan(table, { ranges: [range("", "")], families: [{ name: bytes("g") }] })(sink).next();
        console.log(sink.rows[0]);`;
  const args = ["--input-type=module", "--eval", program, zkUrl, table];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 50_000 });
  assert.equal(stdout, "0001 0:c=c0001\n");
});

test("a scan goes on through a move, a split and a merge, and stops at a disabled or dropped table", async () => {
  const moving = await createTable(uniqueName("MOVING"), ["0100", "0700"]);
  await hbase.flush(moving);
  const planned = await client.regions(moving);
  await cellByCell.regions(moving);
  const events = [
    [10, () => hbase.merge(moving, 0)],
    [300, () => hbase.move(moving, 0)],
    [720, () => hbase.split(moving, "0900")],
  ];
  const during = (seen) => seen.length > events[0]?.[0] && events.shift()[1]();
  assert.deepEqual(await readRows(smallReplies.scan(moving, everything), during), ALL_ROWS);
  assert.equal(events.length, 0);
  assert.ok(tableCounters(moving).scans >= 6);

  // These two clients still have the first regions in their caches.
  const parts = await Promise.all(
    planned.map((region) => readRows(client.scan(moving, { ranges: [region], families }))),
  );
  assert.deepEqual(parts.flat(), ALL_ROWS);
  const points = KEYS.map((key) => pointRange(bytes(key)));
  assert.deepEqual(await readRows(cellByCell.scan(moving, { ranges: points, families })), ALL_ROWS);
  assert.deepEqual(
    (await client.regions(moving)).map(({ start }) => text(start)),
    ["", "0700", "0900"],
  );

  await hbase.setEnabled(moving, false);
  await assert.rejects(readRows(client.scan(moving, everything)), {
    name: "AnalysisError",
    message: /is disabled/,
  });
  await hbase.dropTable(moving);
  await assert.rejects(readRows(smallReplies.scan(moving, everything)), { name: "TableNotFoundError" });
});
