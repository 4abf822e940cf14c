// A cluster whose master and region servers can be killed, and which clients reach through a proxy.
//
// Servers register as localhost. To their JVMs that name means 127.0.0.2, where they listen; to everyone else it means
// 127.0.0.1, where the proxy listens on the same ports. So only clients meet the proxy's faults, with no setting.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { cp, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { formatEndpoint } from "./channel.js";
import { hbaseSite, type Settings } from "./hbase-site.js";
import { type JavaOptions, type JavaProcess, startJava } from "./java-process.js";
import { FaultProxy, type Route } from "./proxy.js";
import { attachSandbox, type Sandbox } from "./sandbox.js";
import { type BuildOptions, buildJava } from "./toolchain.js";

const BEHIND_PROXY = "127.0.0.2";

const DISTRIBUTED: Settings = {
  "hbase.cluster.distributed": true,
  "hbase.zookeeper.quorum": BEHIND_PROXY,
  "hbase.master.ipc.address": BEHIND_PROXY,
  "hbase.regionserver.ipc.address": BEHIND_PROXY,
  "fs.file.impl": "cluster.WriteThroughFileSystem",
  // So that recovery, and a second split of a region, take seconds.
  "hbase.master.wait.on.regionservers.mintostart": 1,
  "hbase.regionserver.msginterval": 300,
  "hbase.server.thread.wakefrequency": 200,
  "hbase.hfile.compaction.discharger.interval": 300,
  "phoenix.log.saltBuckets": 0,
  "hbase.client.retries.number": 60,
  "hbase.client.sync.wait.timeout.msec": 120_000,
};

/** These JVMs are started often and live briefly. */
const QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote";

export interface DistributedOptions extends BuildOptions {
  /** Two by default. */
  readonly regionServers?: number;
  /** Added to the region servers' hbase-site.xml. */
  readonly regionServerSettings?: Settings;
  /** A folder to which each server's log is copied when its process ends. */
  readonly logDir?: string;
}

export interface DistributedSandbox {
  /** SQL and HBase's client, which bypass the proxy. Of `hbase`'s region commands, only `regions` and `move` work. */
  readonly phoenix: Sandbox;
  /** Three addresses, each a route to the one ZooKeeper. */
  readonly zkUrl: string;
  readonly zooKeeperRoutes: readonly Route[];
  readonly proxy: FaultProxy;
  readonly master: ServerProcess;
  readonly regionServers: readonly ServerProcess[];
  stop(): Promise<void>;
}

/** Whether this system lets a server listen on a second loopback address, as Linux does. */
export async function hasSecondLoopback(): Promise<boolean> {
  const server = createServer().listen(0, BEHIND_PROXY);
  const listening = once(server, "listening").then(Boolean, () => false);
  return listening.finally(() => server.close());
}

/** ZooKeeper and the JDBC driver share one process, and each HBase server has its own. All end with this process. */
export async function startDistributed(options: DistributedOptions = {}): Promise<DistributedSandbox> {
  const { regionServers: count = 2, regionServerSettings = {}, logDir, onProgress } = options;
  const { version } = await buildJava(options);
  onProgress?.(`Starting ZooKeeper, a master and ${count} region servers, with Phoenix ${version}`);
  const proxy = new FaultProxy();
  const first = await proxy.route(BEHIND_PROXY);
  const zooKeeperRoutes = [first];
  while (zooKeeperRoutes.length < 3) zooKeeperRoutes.push(await proxy.route(BEHIND_PROXY, first.port));
  const site = (home: string, extra: Settings) => hbaseSite(home, first.port, count, { ...DISTRIBUTED, ...extra });

  const token = randomBytes(16).toString("hex");
  const home = await startBehindProxy("cluster.Cluster", (scratch) => site(scratch, {}), {
    version,
    heap: "640m",
    args: ["0"],
    env: { SANDBOX_TOKEN: token },
  });
  const servers: ServerProcess[] = [];
  const stop = async (): Promise<void> => {
    proxy.close();
    await Promise.all(servers.map((server) => server.stop()));
    await home.stop();
  };
  try {
    const phoenix = await attachSandbox(formatEndpoint({ version, port: Number(home.ready), token }));
    for (let i = 0; i <= count; i++) {
      const [role, own] = i === 0 ? (["master", {}] as const) : (["regionserver", regionServerSettings] as const);
      const route = await proxy.route(BEHIND_PROXY);
      const settings = { ...own, [`hbase.${role}.port`]: route.port };
      const siteWith = (extra: Settings) => site(home.scratch, { ...settings, ...extra });
      servers.push(new ServerProcess(role, route, phoenix, siteWith, logDir));
    }
    await Promise.all(servers.map((server) => server.start()));
    // The first connection creates the SYSTEM tables.
    await phoenix.sql("SELECT 1");
    const zkUrl = `${zooKeeperRoutes.map(({ port }) => `127.0.0.1:${port}`).join(",")}/hbase`;
    return { phoenix, zkUrl, zooKeeperRoutes, proxy, master: servers[0], regionServers: servers.slice(1), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** A master or a region server, which keeps its port through restarts. */
export class ServerProcess {
  private java: JavaProcess | undefined;

  constructor(
    private readonly role: "master" | "regionserver",
    readonly route: Route,
    private readonly phoenix: Sandbox,
    private readonly site: (extra: Settings) => string,
    private readonly logDir?: string,
  ) {}

  /** Resolves when it serves. */
  async start(): Promise<void> {
    const { role, phoenix } = this;
    await this.route.restore();
    const heap = role === "master" ? "512m" : "896m";
    this.java = await startBehindProxy("cluster.Server", () => this.site({}), {
      version: phoenix.version,
      heap,
      args: [role],
    });
  }

  /** SIGKILL. Its ZooKeeper session then expires at once, so that no time-out need be short. */
  async kill(): Promise<void> {
    process.kill(this.running.pid, "SIGKILL");
    await this.expireSession();
  }

  /** Resolves when the process has ended, as a server does that has lost its session. */
  async expireSession(): Promise<void> {
    const { pid, ready: name } = this.running;
    const znode = this.role === "master" ? "/hbase/master" : `/hbase/rs/${name}`;
    await this.phoenix.call("Distributed.expire", { znode });
    while (isAlive(pid)) await sleep(20);
    this.route.refuse();
    await this.stop();
  }

  /** For the settings that HBase takes while it runs. */
  async reconfigure(settings: Settings): Promise<void> {
    const { scratch } = this.running;
    const request = join(scratch, "reconfigure");
    await writeFile(join(scratch, "hbase-site.xml"), this.site(settings));
    await writeFile(request, "");
    while (existsSync(request)) await sleep(20);
  }

  async stop(): Promise<void> {
    const { java, logDir } = this;
    this.java = undefined;
    if (java === undefined) return;
    if (logDir !== undefined) await cp(join(java.scratch, "java.log"), join(logDir, `${this.role}-${java.ready}.log`));
    await java.stop();
  }

  private get running(): JavaProcess {
    if (this.java === undefined) throw new Error(`The ${this.role} of port ${this.route.port} is not running.`);
    return this.java;
  }
}

function startBehindProxy(mainClass: string, site: (scratch: string) => string, options: JavaOptions) {
  const env: Record<string, string> = { ...options.env };
  const prepare = async (scratch: string): Promise<void> => {
    const hosts = join(scratch, "hosts");
    env.JDK_JAVA_OPTIONS = `${QUICK_START} "-Djdk.net.hosts.file=${hosts}"`;
    await writeFile(hosts, `${BEHIND_PROXY} localhost ${hostname()}\n`);
    await writeFile(join(scratch, "hbase-site.xml"), site(scratch));
  };
  return startJava(mainClass, { ...options, env, prepare });
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
