// WebHDFS, on a real NameNode and DataNode.
import assert from "node:assert/strict";
import { userInfo } from "node:os";
import { dirname } from "node:path";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startJava } from "#sandbox";
import { FIXTURE_ROOT, readCells } from "#test/support/snapshots.js";
import { testStore } from "#test/support/stores.js";

describe("HDFS", () => {
  let hdfs;
  before(async () => {
    hdfs = await startJava("hdfs.Main", { args: [FIXTURE_ROOT], heap: "512m", version: "5.2.1" });
  });
  after(() => hdfs?.stop());

  /** As the user who runs HDFS. The reader is another, who may only read. */
  async function call(method, path, query) {
    const parameters = new URLSearchParams({ ...query, "user.name": userInfo().username });
    const response = await fetch(`http://127.0.0.1:${hdfs.ready}/webhdfs/v1/hbase/${path}?${parameters}`, { method });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text && JSON.parse(text);
  }

  const store = () => ({
    rootDir: `webhdfs://127.0.0.1:${hdfs.ready}/hbase`,
    conf: { "hadoop.user.name": "reader" },
    async move(from, to) {
      await call("PUT", dirname(to), { op: "MKDIRS" });
      assert.deepEqual(await call("PUT", from, { op: "RENAME", destination: `/hbase/${to}` }), { boolean: true });
    },
    async truncate(path, newlength) {
      await call("POST", path, { op: "TRUNCATE", newlength });
      // The DataNode cuts the block later, and until then HDFS reports either length.
      const isCut = async () => {
        const { LocatedBlocks } = await call("GET", path, { op: "GET_BLOCK_LOCATIONS" });
        return !LocatedBlocks.isUnderConstruction;
      };
      for (let tries = 0; tries < 600 && !(await isCut()); tries++) await sleep(100);
    },
  });

  testStore(store);

  test("a user who may not read is told so", async () => {
    await call("PUT", ".hbase-snapshot/tagged", { op: "SETPERMISSION", permission: "700" });
    const { rootDir, conf } = store();
    await assert.rejects(
      readCells(rootDir, "tagged", { conf }),
      /HDFS denied access to webhdfs:.*\.snapshotinfo for the user reader/,
    );
  });
});
