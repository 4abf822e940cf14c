import { randomBytes } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type Call, type Endpoint, formatEndpoint, openChannel, parseEndpoint } from "./channel.js";
import { HBaseAdmin } from "./hbase-admin.js";
import { hbaseSite, type Settings, siteXml } from "./hbase-site.js";
import { freePort, startJava } from "./java-process.js";
import { type BuildOptions, buildJava } from "./toolchain.js";

export interface SandboxOptions extends BuildOptions {
  /** One by default. */
  readonly regionServers?: number;
  /** Added to hbase-site.xml, for the servers and the driver alike. */
  readonly settings?: Settings;
  /** For core-site.xml, where alone Hadoop looks for its own security settings. */
  readonly coreSettings?: Settings;
  /** As for `-Xmx`; 3g by default. */
  readonly heap?: string;
}

export interface SqlOptions {
  /** Of the JDBC connection: `TenantId`, `CurrentSCN`, or any `phoenix.*` setting of the driver. */
  readonly properties?: Settings;
  /** The parameters' Phoenix types, as `"DECIMAL"` or `"INTEGER ARRAY"`, where the driver cannot infer them. */
  readonly types?: readonly string[];
}

export interface SqlResult {
  readonly columns: { name: string; type: string }[];
  readonly rows: unknown[][];
  /** Of rows returned or changed. */
  readonly count: number;
}

interface Description {
  readonly zkUrl: string;
  readonly rootDir: string;
  readonly scannerLeaseMillis: number;
}

/** A running HBase with Phoenix. Values cross exactly, in both directions, as the types that DataFrames use. */
export class Sandbox {
  readonly zkUrl: string;
  /** HBase's root folder, as a local path. */
  readonly rootDir: string;
  /** Holds the cluster's hbase-site.xml, and its log, java.log. */
  readonly confDir: string;
  readonly scannerLeaseMillis: number;
  /** Of Phoenix. */
  readonly version: string;
  /** The value of `PHOENIX_SANDBOX` with which other processes attach. */
  readonly address: string;
  readonly hbase: HBaseAdmin;

  /** @param stop ends the cluster and deletes its data; it does nothing in a process that only attached */
  constructor(
    endpoint: Endpoint,
    description: Description,
    readonly call: Call,
    readonly stop: () => Promise<void>,
  ) {
    this.zkUrl = description.zkUrl;
    this.rootDir = description.rootDir;
    this.confDir = dirname(description.rootDir);
    this.scannerLeaseMillis = description.scannerLeaseMillis;
    this.version = endpoint.version;
    this.address = formatEndpoint(endpoint);
    this.hbase = new HBaseAdmin(call);
  }

  /** Runs one statement and commits. */
  sql(sql: string, parameters: readonly unknown[] = [], options: SqlOptions = {}): Promise<SqlResult> {
    return this.batch(sql, [parameters], options);
  }

  /** Runs one statement for each list of parameters, and commits. */
  batch(sql: string, rows: readonly (readonly unknown[])[], options: SqlOptions = {}): Promise<SqlResult> {
    return this.call("Sql.execute", { sql, rows, ...options });
  }

  /** A query's rows, as objects keyed by column label. */
  async query(sql: string, parameters?: readonly unknown[], options?: SqlOptions): Promise<Record<string, unknown>[]> {
    const { columns, rows } = await this.sql(sql, parameters, options);
    return rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])));
  }
}

/** Starts a cluster of this process's own, on free loopback ports. It ends with this process at the latest. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { regionServers = 1, settings = {}, coreSettings, heap = "3g", onProgress } = options;
  const { version } = await buildJava(options);
  const token = randomBytes(16).toString("hex");
  onProgress?.(`Starting HBase with Phoenix ${version}`);
  const java = await startJava("cluster.Cluster", {
    version,
    heap,
    args: [String(regionServers)],
    env: { SANDBOX_TOKEN: token },
    prepare: async (scratch) => {
      if (coreSettings) await writeFile(join(scratch, "core-site.xml"), siteXml(coreSettings));
      await writeFile(join(scratch, "hbase-site.xml"), hbaseSite(scratch, await freePort(), regionServers, settings));
    },
  });
  return connect({ version, port: Number(java.ready), token }, java.stop);
}

/** Attaches to the cluster of another process, given its `address`. */
export async function attachSandbox(address: string): Promise<Sandbox> {
  return connect(parseEndpoint(address), async () => {});
}

async function connect(endpoint: Endpoint, stop: () => Promise<void>): Promise<Sandbox> {
  const { commands } = await buildJava({ version: endpoint.version });
  const call = openChannel(endpoint, commands);
  return new Sandbox(endpoint, await call<Description>("Info.describe"), call, stop);
}
