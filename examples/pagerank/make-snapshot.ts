// Has real Phoenix write the snapshot that the example ranks where there is no Java:
// node build/examples/pagerank/make-snapshot.js
import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { startSandbox } from "#sandbox";
import { generateEdges } from "./generate.js";
import { SHIPPED } from "./tables.js";

const { table, snapshot, rootDir, ddl } = SHIPPED.options;
const phoenix = await startSandbox();
await phoenix.sql(`${ddl} COMPRESSION='GZ'`);
await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?)`, generateEdges(SHIPPED.size));
await phoenix.hbase.snapshot(table, snapshot);
await rm(rootDir, { recursive: true, force: true });
for (const folder of [join(".hbase-snapshot", snapshot), join("data", "default", table)]) {
  const filter = (path: string): boolean => !/\.(crc|tabledesc|regioninfo|tmp|filelist)$|recovered\.edits$/.test(path);
  await cp(join(phoenix.rootDir, folder), join(rootDir, folder), { recursive: true, filter });
}
await phoenix.stop();
