// For tests on a Spark cluster of two executor processes.
import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { uniqueName } from "./phoenix.js";
import { ensurePython } from "./python.js";

export const MASTER = "local-cluster[2,1,1024]";

/** The environment of a Spark that lives for a minute: compiling its code well would cost more than it saves. */
export async function sparkEnv() {
  return { PYSPARK_PYTHON: await ensurePython(), JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1 -XX:-UsePerfData" };
}

/** Only a hang takes this long. */
export const SPARK_TIMEOUT = 20 * 60_000;

/** A table of 200 users with 10 plays each, in four regions. */
export async function createPlays(phoenix) {
  const table = uniqueName("PLAYS");
  await phoenix.sql(`CREATE TABLE ${table} (USER_ID BIGINT NOT NULL, VIDEO_ID INTEGER NOT NULL, COUNTRY VARCHAR,
    SECONDS INTEGER CONSTRAINT PK PRIMARY KEY (USER_ID, VIDEO_ID)) SPLIT ON (50, 100, 150)`);
  const rows = Array.from({ length: 2000 }, (_, i) => {
    return [
      BigInt(Math.floor(i / 10)),
      (i * 7) % 50,
      ["BR", "DE", "JP", "US", null][(i * i + (i >> 3)) % 5],
      (i * 37) % 600,
    ];
  });
  await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, ?)`, rows);
  return table;
}

/** Every process but the zombies, with its parent and command line. */
function processes() {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  return [...lines.matchAll(/^\s*(\d+)\s+(\d+)\s+[^Z\s]\S*\s+(.*)$/gm)].map(([, pid, parent, command]) => {
    return { pid: Number(pid), parent: Number(parent), command };
  });
}

export function descendantsOf(pid, all = processes()) {
  return all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** The Spark driver that a process has started, and all that the driver has. */
export function driverProcessesOf(pid) {
  const driver = descendantsOf(pid).find(({ command }) => command.includes("run_driver.py"));
  return driver === undefined ? [] : [driver, ...descendantsOf(driver.pid)];
}

export const isExecutor = ({ command }) => command.includes("CoarseGrainedExecutorBackend");

export async function waitUntil(what, condition) {
  const deadline = Date.now() + 300_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await setTimeout(100);
  }
}

export function waitUntilGone(started) {
  const isStarted = ({ pid, command }) => started.some((each) => each.pid === pid && each.command === command);
  return waitUntil("the driver's processes have ended", () => !processes().some(isStarted));
}
