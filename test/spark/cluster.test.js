// The suites of suites/ share one driver, and judge it by the local engine and by Phoenix.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { SparkSession } from "phoenix-frames";
import { usePhoenix } from "#test/support/phoenix.js";
import { needsPython } from "#test/support/python.js";
import { scratchFolder } from "#test/support/snapshots.js";
import {
  createPlays,
  driverProcessesOf,
  isExecutor,
  MASTER,
  SPARK_TIMEOUT,
  sparkEnv,
  waitUntilGone,
} from "#test/support/spark.js";
import { dataFrames } from "./suites/data-frames.js";
import { dialect } from "./suites/dialect.js";
import { differential } from "./suites/differential.js";
import { files } from "./suites/files.js";
import { jobs } from "./suites/jobs.js";
import { rdds } from "./suites/rdds.js";
import { retries } from "./suites/retries.js";

const SECRET = "k3y-that-must-n0t-leak";

/** A Node that can read nothing but these folders. */
function confinedNode(scratch, folders) {
  const permission = ["--permission", "--experimental-permission"].find((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  const flags = [permission, "--allow-addons", "--no-warnings", `--allow-fs-write=${scratch}/*`];
  if (process.allowedNodeEnvironmentFlags.has("--allow-net")) flags.push("--allow-net");
  flags.push(...[scratch, ...folders].map((folder) => `--allow-fs-read=${folder}/*`));
  const words = [process.execPath, ...flags].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  writeFileSync(join(scratch, "node"), `#!/bin/sh\nexec ${words.join(" ")} "$@"\n`, { mode: 0o755 });
  return join(scratch, "node");
}

function filesUnder(folder, pattern) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name));
  return names.map((name) => readFileSync(join(folder, name), "utf8"));
}

describe("on two executors", { skip: needsPython(), timeout: SPARK_TIMEOUT }, () => {
  const shared = {};

  before(async () => {
    const phoenix = await usePhoenix();
    const scratch = realpathSync(scratchFolder());
    mkdirSync(join(scratch, "events"));
    Object.assign(process.env, await sparkEnv(), { TMPDIR: scratch });
    const settings = {
      "phoenix.zkUrl": phoenix.zkUrl,
      "fs.s3a.secret.key": SECRET,
      "spark.hadoop.fs.s3a.secret.key": SECRET,
    };
    const session = (master, more) =>
      SparkSession.builder()
        .master(master)
        .config({ ...settings, ...more })
        .create();
    const spark = session(MASTER, {
      "spark.phoenix.node": confinedNode(scratch, [phoenix.rootDir]),
      "spark.sql.shuffle.partitions": 4,
      "spark.task.maxFailures": 2,
      "spark.locality.wait": "100ms",
      "spark.eventLog.enabled": true,
      "spark.eventLog.compress": false,
      "spark.eventLog.dir": join(scratch, "events"),
    });
    const [plays] = await Promise.all([createPlays(phoenix), spark.range(1).count()]);
    Object.assign(shared, { phoenix, scratch, spark, plays, local: session("local[2]") });
  });

  after(() => Promise.all([shared.spark?.stop(), shared.local?.stop()]));

  describe("DataFrames", () => dataFrames(shared));
  describe("Phoenix's dialect", () => dialect(shared));
  describe("the differential cases", () => differential(shared));
  describe("jobs", () => jobs(shared));
  describe("files", () => files(shared));
  describe("RDDs", () => rdds(shared));

  describe("the cluster", () => {
    it("runs workers that cannot read the checkout", async () => {
      const sc = shared.spark.sparkContext;
      const fs = await sc.addModule("node:fs");
      const manifest = fileURLToPath(new URL("../../package.json", import.meta.url));
      const read = sc.parallelize([manifest], 1).map((path) => fs.value.readFileSync(path).length);
      await assert.rejects(read.collect(), { code: "ERR_ACCESS_DENIED" });
    });

    it("prefers a partition's host", async () => {
      const plan = await shared.spark.table(shared.plays).plan();
      const planScan = async (request) => {
        const scan = await plan.source.planScan(request);
        assert.deepEqual(scan.partitions[0].hosts, ["localhost"]);
        // Executors go by their address here.
        return { ...scan, partitions: scan.partitions.map((partition) => ({ ...partition, hosts: ["127.0.0.1"] })) };
      };
      let rows = 0;
      for await (const batch of shared.spark.state.run({ ...plan, source: { ...plan.source, planScan } }))
        rows += batch.length;
      assert.equal(rows, 2000);
    });
  });

  // Last, since a new executor is slow at first.
  describe("retries", () => retries(shared));

  describe("the driver", () => {
    it("shows no secret, ends its jobs and leaves nothing behind when it stops", async () => {
      const started = driverProcessesOf(process.pid);
      assert.equal(started.filter(isExecutor).length, 2);
      const [home] = readdirSync(shared.scratch).filter((name) => existsSync(join(shared.scratch, name, "spark")));
      const logs = filesUnder(join(shared.scratch, home, "spark/work"), /std(out|err)$/);
      assert.match(logs.join(""), /Exception in task/);
      const endless = shared.spark.range(1e15).filter("hash(id) % 100000 = 0");
      const out = join(shared.scratch, "stopped");
      const ended = [endless.write.csv(out), endless.rdd.count(), endless.toStream().toArray()].map((action) =>
        assert.rejects(action, /session was stopped/),
      );
      await sleep(1000);
      await shared.spark.stop();
      await Promise.all(ended);
      await waitUntilGone(started);
      assert.deepEqual(existsSync(out) ? filesUnder(out, /\.csv$/) : [], []);
      assert.ok(!readdirSync(shared.scratch).includes(home));

      const events = filesUnder(join(shared.scratch, "events"), /\/events_/).join("");
      assert.match(events, /phoenix_frames\(/);
      assert.match(events, /"Locality":"NODE_LOCAL"/);
      for (const text of [events, ...logs, ...started.map(({ command }) => command)]) assert.ok(!text.includes(SECRET));
    });
  });
});
