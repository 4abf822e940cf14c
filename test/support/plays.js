import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";
import { loadPlays, playsDdl } from "#build/bench/plays.js";
import { usePhoenix } from "./phoenix.js";

const TABLE = "SHARED_PLAYS";
const SNAPSHOT = "shared_plays";
const PATIENCE_MILLIS = 30 * 60_000;

/**
 * The benchmark's table, at its full size, and a snapshot of it: the options that read that snapshot. The first caller
 * on a cluster loads it, and the others wait. Nobody may change or drop it.
 */
export async function sharedPlays() {
  const phoenix = await usePhoenix();
  const [lock, done] = ["lock", "done"].map((suffix) => join(phoenix.confDir, `${SNAPSHOT}.${suffix}`));
  for (const deadline = Date.now() + PATIENCE_MILLIS; !existsSync(done); await sleep(200)) {
    if (Date.now() > deadline) throw new Error(`${TABLE} is still being loaded by another process.`);
    if (!tryLock(lock)) continue;
    try {
      if (existsSync(done)) break;
      await phoenix.sql(`DROP TABLE IF EXISTS ${TABLE}`);
      await loadPlays(SparkSession.builder().getOrCreate(), phoenix, TABLE);
      await phoenix.hbase.snapshot(TABLE, SNAPSHOT);
      writeFileSync(done, "");
    } finally {
      rmSync(lock);
    }
  }
  return { table: TABLE, snapshot: SNAPSHOT, rootDir: phoenix.rootDir, ddl: playsDdl(TABLE) };
}

/** The lock holds its owner's process id from the start, so that one left by a dead process can be cleared. */
function tryLock(lock) {
  const draft = `${lock}.${process.pid}`;
  writeFileSync(draft, String(process.pid));
  try {
    linkSync(draft, lock);
    return true;
  } catch {
    try {
      process.kill(Number(readFileSync(lock, "utf8")), 0);
    } catch (error) {
      if (error.code === "ESRCH") rmSync(lock, { force: true });
    }
    return false;
  } finally {
    rmSync(draft);
  }
}
