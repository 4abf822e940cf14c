// Each peer runs in a process of its own, and reports its rounds for `bestReported`.
import { execFile } from "node:child_process";
import { copyFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { buildJava, type JavaOptions, type Sandbox, siteXml, startJava } from "#sandbox";
import { ROUNDS } from "./measure.js";

export function jdbcPeer({ zkUrl }: Sandbox, job: string, table: string, count = 0, rounds = ROUNDS): Promise<string> {
  // A JVM starts sooner without its optimising compiler.
  const env = job === "start" ? { JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1" } : undefined;
  return javaPeer("peers.JdbcPeer", [zkUrl, job, table, String(count)], { env }, rounds);
}

export function lookUpPeer({ zkUrl }: Sandbox, name: string, table: string, count: number, callers: number) {
  return javaPeer("peers.LookUpPeer", [zkUrl, name, table, String(count), String(callers)], {});
}

export function snapshotPeer({ confDir }: Sandbox, snapshot: string): Promise<string> {
  const prepare = (scratch: string) => copyFile(join(confDir, "hbase-site.xml"), join(scratch, "hbase-site.xml"));
  return javaPeer("peers.SnapshotPeer", [snapshot], { prepare });
}

/** It reads by HDFS's own protocol. */
export function hdfsSnapshotPeer(root: string, snapshot: string): Promise<string> {
  const prepare = (scratch: string) => writeFile(join(scratch, "hbase-site.xml"), siteXml({ "hbase.rootdir": root }));
  return javaPeer("peers.SnapshotPeer", [snapshot], { prepare });
}

async function javaPeer(
  mainClass: string,
  args: readonly string[],
  options: JavaOptions,
  rounds = ROUNDS,
): Promise<string> {
  const peer = await startJava(mainClass, { ...options, heap: "4g", args: [String(rounds), ...args] });
  await peer.stop();
  return peer.ready;
}

export function graphxPeer(edgeFile: string): Promise<string> {
  return sparkPeer(["graphx", edgeFile]);
}

export async function sparkJdbcPeer({ zkUrl }: Sandbox, table: string): Promise<string> {
  const jars = (await buildJava()).classpath.filter((path) => path.endsWith(".jar"));
  return sparkPeer(["jdbc", `jdbc:phoenix:${zkUrl}`, table, ...jars]);
}

async function sparkPeer(args: readonly string[]): Promise<string> {
  const script = fileURLToPath(new URL("../../bench/spark_peer.py", import.meta.url));
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" };
  const python = process.env.PYSPARK_PYTHON ?? "python3";
  return (await promisify(execFile)(python, [script, String(ROUNDS), ...args], { env, maxBuffer: 1 << 28 })).stdout;
}
