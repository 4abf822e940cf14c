// Injects faults one at a time, each into a read and two saves, and keeps count.
import { rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { startDistributed } from "#sandbox";
import { seededRandom } from "#test/support/random.js";
import { isWrite, KINDS } from "./kinds.js";
import { SCANNER_LEASE, Workload } from "./workload.js";

export const LOG_DIR = fileURLToPath(new URL("../../.cache/faults", import.meta.url));
const FAULT_TIMEOUT = 5 * 60_000;
/** Keeps a scan in flight at little cost in CPU. */
const LATENCY = 10;

/** Each kind once, and then kinds drawn by weight. */
export function drawFaults(seed, count) {
  const random = seededRandom(seed);
  const names = Object.keys(KINDS);
  const urn = names.flatMap((name) => Array(KINDS[name].weight).fill(name));
  const first = random.shuffle(names);
  return random.array(count, (i) => first[i] ?? random.pick(urn));
}

export class Trial {
  /** The count of each kind of fault. */
  injected = new Map();
  /** The count of each exception that servers sent to the client. */
  exceptions = new Map();
  /** The errors of jobs. */
  failures = [];
  runs = [];
  /** The longest that jobs went on once their fault was over, in milliseconds. */
  slowestRecovery = 0;

  static async start(seed, onProgress) {
    await rm(LOG_DIR, { recursive: true, force: true });
    const regionServerSettings = { "hbase.client.scanner.timeout.period": SCANNER_LEASE };
    const trial = new Trial(await startDistributed({ regionServerSettings, logDir: LOG_DIR, onProgress }), seed);
    await trial.workload.createTables();
    return trial;
  }

  constructor(cluster, seed) {
    this.cluster = cluster;
    this.seed = seed;
    this.workload = new Workload(cluster);
    cluster.proxy.latency = LATENCY;
    cluster.proxy.on("packet", ({ route, direction, bytes }) => {
      if (cluster.zooKeeperRoutes.includes(route)) this.lastZooKeeper = route;
      if (direction !== "reply") return;
      const name = /org\.apache\.[\w.]+\.(\w+Exception)/.exec(bytes.toString("latin1", 0, 400))?.[1];
      if (name !== undefined) count(this.exceptions, name);
    });
  }

  /** Resolves to what the fault did, once its jobs have ended and been judged. */
  async inject(kind) {
    const { cluster, workload } = this;
    const run = this.nextRun();
    const random = seededRandom(this.seed * 100_003 + run);
    const underWay = cluster.proxy.observe(isWrite);
    const jobs = workload.start(run);
    let detail;
    try {
      const context = { cluster, workload, random, run, lastZooKeeper: () => this.lastZooKeeper };
      detail = await inTime(kind, () => underWay.then(() => KINDS[kind].inject(context)));
    } finally {
      const over = performance.now();
      this.failures.push(...(await inTime(`The jobs under "${kind}"`, jobs.finish)));
      this.slowestRecovery = Math.max(this.slowestRecovery, performance.now() - over);
    }
    count(this.injected, kind);
    await workload.judge([run]);
    return detail;
  }

  /** A number that no saved key has yet. */
  nextRun() {
    return this.runs[this.runs.push(this.runs.length + 1) - 1];
  }

  /** A later fault could lose what an earlier save stored, so all is judged again at the end. */
  judgeAll() {
    return this.workload.judge(this.runs);
  }

  async stop() {
    await this.workload.spark.stop();
    await this.cluster.stop();
  }
}

function count(counts, name) {
  counts.set(name, (counts.get(name) ?? 0) + 1);
}

function inTime(what, work) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${what} did not end in ${FAULT_TIMEOUT} ms.`)), FAULT_TIMEOUT);
  });
  return Promise.race([work(), late]).finally(() => clearTimeout(timer));
}
