// A real NameNode and DataNode that hold one snapshot, as after ExportSnapshot.
import { copyFile, cp, mkdir, mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { startJava } from "#sandbox";

const BLOCK_BYTES = 128 << 20;

/** HBase's root folder, by each protocol. */
export interface HdfsRoot {
  readonly webhdfs: string;
  readonly hdfs: string;
}

/** @param snapshot of a table in the default namespace, which has not been compacted since */
export async function withHdfs<T>(
  rootDir: string,
  table: string,
  snapshot: string,
  body: (root: HdfsRoot) => Promise<T>,
): Promise<T> {
  const copy = await mkdtemp(join(tmpdir(), "phoenix-bench-"));
  try {
    const [folder, data] = [join(".hbase-snapshot", snapshot), join("data/default", table)];
    await cp(join(rootDir, folder), join(copy, folder), { recursive: true });
    const manifest = await readFile(join(copy, folder, "data.manifest"));
    for (const file of await readdir(join(rootDir, data), { recursive: true })) {
      if (!/^\w+.\w+.[\da-f]{32}$/.test(file) || !manifest.includes(basename(file))) continue;
      await mkdir(dirname(join(copy, data, file)), { recursive: true });
      await copyFile(join(rootDir, data, file), join(copy, data, file));
    }
    const server = await startJava("hdfs.Main", { args: [copy, String(BLOCK_BYTES)] });
    try {
      const hdfs = await readFile(join(server.scratch, "url"), "utf8");
      return await body({ webhdfs: `webhdfs://127.0.0.1:${server.ready}/hbase`, hdfs: `${hdfs}/hbase` });
    } finally {
      await server.stop();
    }
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
}
