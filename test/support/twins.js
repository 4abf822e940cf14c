// Runs DDL twice, through us and through Phoenix's driver, under two names, and compares what each leaves behind.
import assert from "node:assert/strict";
import { inspect } from "node:util";

import { ALL_KEYS } from "#dist/cells/key-range.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { hbaseClient } from "#dist/hbase/client.js";
import { uniqueName } from "#test/support/phoenix.js";
import { seededRandom } from "#test/support/random.js";
import { randomDdl } from "#test/support/random-ddl.js";

export const NO_WAIT = { "phoenix.index.population.wait.time": 0 };

const REFUSALS = ["ERR_PARSE", "ERR_ANALYSIS", "ERR_UNSUPPORTED"];
const TIMES = ["LAST_DDL_TIMESTAMP", "SYNC_INDEX_CREATED_DATE", "ASYNC_CREATED_DATE"];
const latin1 = (bytes, start, end) => Buffer.from(bytes.subarray(start, end)).toString("latin1");

/** In a statement, `$` stands for the start of a name. `separator` is that of the system's namespace. */
export function twinsOf(phoenix, spark, separator = ".") {
  const { zkUrl } = phoenix;
  const client = hbaseClient(resolveAddress({ zkUrl, conf: {} }));
  const stem = uniqueName("D");
  const [ours, theirs] = [`${stem}A`, `${stem}B`];
  const twins = {
    ours,
    theirs,
    execute: (sql, prefix = ours, tenantId) =>
      spark.phoenix({ zkUrl, tenantId, conf: NO_WAIT }).execute(sql.replaceAll("$", prefix)),
    driver: (sql, prefix = theirs, TenantId) =>
      phoenix.sql(sql.replaceAll("$", prefix), [], { properties: TenantId && { TenantId } }),
    /** Both succeed, with the same result, or both refuse. Says which. */
    async both(sql, tenantId) {
      const [we, they] = await Promise.allSettled([
        twins.execute(sql, ours, tenantId),
        twins.driver(sql, theirs, tenantId),
      ]);
      // Any other error is the server's, which may have stored the change before it failed.
      if (we.status === "rejected" && !REFUSALS.includes(we.reason.code)) throw we.reason;
      assert.equal(we.status, they.status, `${sql}\n${we.reason?.stack ?? they.reason?.message}`);
      if (we.status === "rejected") return false;
      const [left, right] = await Promise.all([twins.stored(ours), twins.stored(theirs)]);
      const differences = [...new Set([...Object.keys(left), ...Object.keys(right)])]
        .filter((key) => left[key] !== right[key])
        .map((key) => `${key}: ours ${inspect(left[key])}, theirs ${inspect(right[key])}`);
      assert.ok(differences.length === 0, `${sql}\n${differences.join("\n")}`);
      return true;
    },
    /** The cells of the system's tables, the descriptors and the regions of all that has the prefix in its name. */
    async stored(prefix) {
      const facts = {};
      const note = (key, value) => {
        facts[key.replaceAll(prefix, "$").replaceAll("\0", "|")] = value.replaceAll(prefix, "$");
      };
      const tables = new Set();
      for (const table of ["CATALOG", "CHILD_LINK", "MUTEX"]) {
        for (const [row, name, value] of await cellsOf(`SYSTEM${separator}${table}`, prefix)) {
          note(`${table} ${row} ${name}`, TIMES.includes(name) ? "a time" : value);
          const [, schema, own, column] = row.split("\0");
          if (name !== "TABLE_TYPE" || column !== undefined) continue;
          const physical = schema ? `${schema}${separator}${own}` : own;
          tables.add(physical).add(physical.includes(":") ? physical.replace(":", ":_IDX_") : `_IDX_${physical}`);
        }
      }
      for (const descriptor of await Promise.all([...tables].map((name) => client.descriptor(name)))) {
        if (descriptor === undefined) continue;
        const { name, attributes, families } = descriptor;
        for (const [key, value] of Object.entries(attributes)) {
          // Their numbers mean nothing.
          note(`${name} ${key.startsWith("coprocessor$") ? value : key}`, value);
        }
        for (const family of families) {
          for (const [key, value] of Object.entries(family.attributes)) {
            note(`${name} ${family.name} ${key}`, key === "KEEP_DELETED_CELLS" ? value.toUpperCase() : value);
          }
        }
        const starts = (await client.regions(name)).map(({ start }) => Buffer.from(start).toString("hex"));
        note(`${name} regions`, starts.join());
      }
      return facts;
    },
    hasHBaseTable: async (name) => (await client.descriptor(name)) !== undefined,
  };

  async function cellsOf(table, prefix) {
    const cells = [];
    let row;
    const filter = { kind: "row", op: "=", comparator: { kind: "regex", pattern: prefix } };
    const attributes = { _ClientVersion: Uint8Array.of(0, 4, 4, 0) };
    const steps = client.scan(table, {
      ranges: [ALL_KEYS],
      families: [{ name: Buffer.from("0") }],
      filter,
      attributes,
    })({
      startRow(key, start, end) {
        row = latin1(key, start, end);
      },
      cell: (_, name, from, to, value, start, end) =>
        cells.push([row, latin1(name, from, to), latin1(value, start, end)]),
      endRow() {},
    });
    for await (const _ of steps);
    return cells;
  }
  return twins;
}

/** Afterwards the driver uses, alters and drops our table, and we drop its own. */
export async function checkRandomDdl(phoenix, twins, seed, schema = seed % 2 ? "" : "S") {
  const random = seededRandom(seed);
  const minor = Number(phoenix.version.split(".")[1]);
  let made;
  do made = randomDdl(random, { schema, minor });
  while (!(await twins.both(made.steps[0][0])));
  const { table, steps } = made;
  try {
    for (const step of steps.slice(1)) await twins.both(...step);
  } catch (error) {
    error.message += `\nafter\n${steps.map(([sql]) => sql).join("\n")}`;
    throw error;
  }
  await twins.driver(`ALTER TABLE ${table} ADD LATER VARCHAR`, twins.ours);
  assert.deepEqual((await twins.driver(`SELECT COUNT(LATER) FROM ${table}`, twins.ours)).rows, [[0n]]);
  const drop = `DROP TABLE ${table} CASCADE`;
  await Promise.all([twins.driver(drop, twins.ours), twins.execute(drop, twins.theirs)]);
  assert.deepEqual(await twins.stored(twins.theirs), {});
}
