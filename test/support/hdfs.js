import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { freePort, siteXml, startJava } from "#sandbox";
import { FIXTURE_ROOT } from "./snapshots.js";

/**
 * The name service `prod`, with two NameNodes and the fixtures in /fixtures. `confDir` is as HADOOP_CONF_DIR on an edge
 * node, and `settings` are its files'. `order("stop-data-node", 0)` is one of TwoNameNodes.java's actions.
 */
export async function startNameService() {
  const settings = {
    "dfs.nameservices": "prod",
    "dfs.ha.namenodes.prod": "nn0,nn1",
    "dfs.client.failover.proxy.provider.prod":
      "org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider",
    "dfs.client.block.write.replace-datanode-on-failure.best-effort": true,
    "dfs.replication": 3,
  };
  for (const id of ["nn0", "nn1"]) {
    for (const kind of ["rpc", "http"])
      settings[`dfs.namenode.${kind}-address.prod.${id}`] = `127.0.0.1:${await freePort()}`;
  }
  const prepare = async (scratch) => {
    await writeFile(join(scratch, "core-site.xml"), siteXml({ "fs.defaultFS": "hdfs://prod" }));
    await writeFile(join(scratch, "hdfs-site.xml"), siteXml(settings));
  };
  const java = await startJava("hdfs.TwoNameNodes", { args: [FIXTURE_ROOT], heap: "1g", version: "5.2.1", prepare });
  const order = async (action, index) =>
    assert.ok((await fetch(`http://127.0.0.1:${java.ready}/${action}?${index}`)).ok);
  return { confDir: java.scratch, settings, order, stop: java.stop };
}
