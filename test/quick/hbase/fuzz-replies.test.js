// What servers send, damaged. The cluster is an object with no sockets, so a damaged address leads nowhere.
import assert from "node:assert/strict";
import { test } from "node:test";
import protobuf from "protobufjs/light.js";
import { ALL_KEYS, pointRange } from "#dist/cells/key-range.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { HBaseClient } from "#dist/hbase/client.js";
import { RetryableError, remoteError } from "#dist/hbase/exceptions.js";
import { decodeResponse } from "#dist/hbase/rpc-codec.js";
import * as messages from "#dist/hbase/rpc-messages.js";
import { RegionInfo } from "#dist/hbase/schema-messages.js";
import { readTable } from "#dist/phoenix/catalog/read-table.js";
import { tableLayout } from "#dist/phoenix/layout.js";
import { conditionOf } from "#dist/phoenix/pushdown/condition.js";
import { keyBoxes, primaryKeyTests } from "#dist/phoenix/pushdown/key-boxes.js";
import { planKeys } from "#dist/phoenix/pushdown/key-plan.js";
import { viewFilters } from "#dist/phoenix/sql/view.js";
import { hex, memoryReader } from "#test/support/cells.js";
import { damageBytes, fuzz } from "#test/support/fuzz.js";
import { bytes, keyValue, readRows, writeRow } from "#test/support/hbase.js";
import { seededRandom } from "#test/support/random.js";

const address = resolveAddress({
  zkUrl: "127.0.0.1",
  conf: { "hbase.client.pause": "0", "hbase.client.retries.number": "0" },
});
const server = { host: "localhost", port: 1 };

function frame(body, cells = []) {
  const block = Buffer.concat(cells);
  const header = messages.ResponseHeader.encode({ callId: 1, cellBlock: { length: block.length } });
  return Buffer.concat([protobuf.Writer.create().bytes(header).bytes(body).finish(), block]);
}

function scanned(...rows) {
  const cellsPerResult = rows.map((cells) => cells.length);
  const partialFlags = rows.map((_, i) => i === 0);
  const response = { cellsPerResult, partialFlags, scannerId: 7, moreResults: true, moreResultsInRegion: false };
  return frame(messages.ScanResponse.encode(response), rows.flat());
}

const region = Buffer.concat([
  bytes("PBUF"),
  RegionInfo.encode({ regionId: 1, startKey: bytes(""), endKey: bytes("") }),
]);
const cell = keyValue("r", "f", "q", "value");
const schema = {
  tableName: { qualifier: bytes("T") },
  families: [{ name: bytes("f"), configuration: [{ name: "TTL", value: "1" }] }],
};
const REPLIES = {
  "hbase:meta Scan": scanned(
    [keyValue("T", "table", "state", "\b\0")],
    [
      keyValue("T,,1", "info", "regioninfo", region.toString("latin1")),
      keyValue("T,,1", "info", "server", "localhost:1"),
    ],
  ),
  "T Scan": scanned([cell], [keyValue("r", "f", "s", "")], [keyValue("s", "f", "q", "v")]),
  "T Multi": frame(
    messages.MultiResponse.encode({ regions: [{ outcomes: [{ index: 0, result: { cellCount: 1 } }] }] }),
    [cell],
  ),
  "master GetTableDescriptors": frame(messages.DescriptorsResponse.encode({ schemas: [schema] })),
};

/** Runs every kind of request against servers that give `replies`, each once and then the sound one. */
async function converse(replies) {
  const given = new Map();
  const answer = (table, { method }) => {
    const kind = `${table} ${method}`;
    given.set(kind, (given.get(kind) ?? 0) + 1);
    assert.ok(given.get(kind) < 50, "The client asks without end.");
    const reply = (async () => {
      let response;
      try {
        response = decodeResponse(Buffer.from((given.get(kind) <= 2 && replies[kind]) || REPLIES[kind]));
      } catch (cause) {
        // A connection closes on whatever this throws.
        throw new RetryableError("Its answer makes no sense.", "relocate", { cause });
      }
      const { exception } = response.header;
      if (exception) throw remoteError("A server", exception.className, exception.stackTrace, exception.doNotRetry);
      return { ...response, release() {} };
    })();
    reply.catch(() => {});
    return { reply, unref() {} };
  };
  const client = new HBaseClient({
    address,
    withServer: (_role, use) => use(server),
    call: (_server, _service, request) => answer("master", request),
    callRegion: ({ table }, request) => answer(table, request),
  });
  const read = (range) => readRows(client.scan("T", { ranges: [range], families: [{ name: bytes("f") }] }));
  const results = [(await client.descriptor("T"))?.name, await read(ALL_KEYS), await read(pointRange(bytes("r")))];
  await client.mutate("T", {}, (mutator) => writeRow(mutator, "r", { q: "v" }));
  return results;
}

test("a damaged reply gives a result or one of our errors", async () => {
  assert.deepEqual(await converse({}), ["T", ["r 0:q=value 0:s=", "s 0:q=v"], ["r 0:q=value"]]);
  const random = seededRandom(1);
  const damaged = () => {
    const kind = random.pick(Object.keys(REPLIES));
    const sound = REPLIES[kind];
    const reply = damageBytes(random, sound);
    // A frame of another length seldom gets past its header.
    return { [kind]: random.chance(0.8) ? Buffer.concat([reply, sound.subarray(reply.length)], sound.length) : reply };
  };
  await fuzz(1500, damaged, converse);
});

const int = (value) => hex((value + 2 ** 31).toString(16));
const column = (ordinal, type, more) => ({
  ORDINAL_POSITION: int(ordinal),
  DATA_TYPE: int(type),
  NULLABLE: int(1),
  ...more,
});
const CATALOG = {
  T: {
    TABLE_TYPE: "u",
    SALT_BUCKETS: int(2),
    ENCODING_SCHEME: hex("82"),
    IMMUTABLE_STORAGE_SCHEME: hex("82"),
    TTL: "60",
  },
  "T\0\0I": { LINK_TYPE: hex("01") },
  "T\0K": column(1, 1, { COLUMN_SIZE: int(3), SORT_ORDER: int(1) }),
  "T\0P\0F": column(2, 3, {
    COLUMN_SIZE: int(9),
    DECIMAL_DIGITS: int(2),
    COLUMN_DEF: "1.5",
    COLUMN_QUALIFIER: hex("800b"),
  }),
  "T\0C\0F": column(3, 1, { COLUMN_SIZE: int(4), COLUMN_DEF: "'a'", COLUMN_QUALIFIER: hex("800c") }),
  I: { TABLE_TYPE: "i", INDEX_TYPE: hex("01"), INDEX_STATE: "a", VIEW_INDEX_ID: hex("800100") },
  "I\0:K": column(1, 12),
  W: {
    TABLE_TYPE: "v",
    VIEW_TYPE: hex("03"),
    VIEW_STATEMENT: "SELECT * FROM T WHERE K = 'a'",
    BASE_COLUMN_COUNT: int(3),
  },
  "W\0\0T": { LINK_TYPE: hex("02") },
  "W\0X\0F": column(4, 3004, { COLUMN_QUALIFIER: hex("800d") }),
};

/** All that a read makes of the catalog before its first row. An edit is a row, a cell of it, and its new value. */
async function openView(edits) {
  const rows = Object.entries(CATALOG).map(([key, sound]) => {
    const own = edits.filter(([row]) => row === key).map(([, ...edit]) => edit);
    const { key: newKey = `\0\0${key}`, ...cells } = { ...sound, ...Object.fromEntries(own) };
    return { key: newKey, cells: Object.entries(cells).map((entry) => ["0", ...entry]) };
  });
  const table = await readTable((selection) => memoryReader(rows, selection), "W");
  const condition = conditionOf({ kind: "and", children: viewFilters(table) });
  planKeys(table, keyBoxes(primaryKeyTests(table), condition), false);
  return tableLayout(table, [...table.columns.keys()], {});
}

test("a damaged SYSTEM.CATALOG gives a table or one of our errors", async () => {
  assert.equal((await openView([])).types.length, 4);
  const random = seededRandom(2);
  const edit = () => {
    const row = random.pick(Object.keys(CATALOG));
    const [name, value] = random.pick([["key", `\0\0${row}`], ...Object.entries(CATALOG[row])]);
    const number = int(random.pick([-1, 0, 1, 2, 3, 12, 300, 3001, 2 ** 31 - 1]));
    return [row, name, random.pick([damageBytes(random, Buffer.from(value)), number, ""])];
  };
  await fuzz(1000, () => random.array(random.int(1, 2), edit), openView);
});
