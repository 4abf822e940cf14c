// A cluster's servers: the connections to them, and the registry that names the master and the holder of meta.

import { NO_BYTES } from "../common/bytes.js";
import { asError, ConfigurationError, PhoenixFramesError } from "../common/errors.js";
import { describeServer, type HBaseAddress, type Server } from "./address.js";
import { type Call, Connection } from "./connection.js";
import { tableCounters } from "./counters.js";
import { needsRelocation, RetryableError } from "./exceptions.js";
import type { KeyRange } from "./key-range.js";
import type { Request, Service } from "./rpc-codec.js";
import { MetaLocations, ServerHolder } from "./rpc-messages.js";
import { readZnode } from "./zookeeper.js";

export interface Region extends KeyRange {
  /** As the HBase shell prints it. */
  readonly name: string;
  /** Left out while the region has no server. */
  readonly host?: string;
  /** When its table was last enabled, which tells the table from one that replaced it. Left out if meta does not say. */
  readonly enabledAt?: number;
}

/** A region and the server that had it when we last looked. */
export interface Location extends Region {
  readonly table: string;
  readonly nameBytes: Uint8Array;
  readonly server: Server;
}

type Role = "meta" | "master";

export class Cluster {
  private readonly connections = new Map<string, Connection>();
  private readonly holders = new Map<Role, Promise<Server>>();
  private readonly contact = { made: false };
  private registryAnswered = false;
  private nextRegistryServer: number;

  constructor(readonly address: HBaseAddress) {
    this.nextRegistryServer = Math.floor(Math.random() * address.servers.length);
  }

  call(server: Server, service: Service, request: Request): Call {
    return this.connection(server, service).call(request);
  }

  callRegion({ server, table, name }: Location, request: Request): Call {
    const counters = tableCounters(table);
    counters.regions.add(name);
    return this.connection(server, "ClientService").call(request, counters);
  }

  /** Makes one attempt at something that needs the master or the holder of meta. */
  async withServer<T>(role: Role, use: (server: Server) => Promise<T>): Promise<T> {
    const holder = this.holders.get(role) ?? this.askRegistry(role);
    this.holders.set(role, holder);
    let found = false;
    try {
      const server = await holder;
      found = true;
      return await use(server);
    } catch (error) {
      if ((!found || needsRelocation(error)) && this.holders.get(role) === holder) this.holders.delete(role);
      throw error;
    }
  }

  private connection(server: Server, service: Service): Connection {
    const key = `${service} ${describeServer(server)}`;
    let connection = this.connections.get(key);
    if (connection === undefined || connection.closed) {
      connection = new Connection(server, service, this.address, this.contact);
      this.connections.set(key, connection);
    }
    return connection;
  }

  private async askRegistry(role: Role): Promise<Server> {
    const { servers, registry } = this.address;
    const faults: string[] = [];
    for (let i = 0; i < servers.length; i++) {
      const position = (this.nextRegistryServer + i) % servers.length;
      const server = servers[position];
      let holder: Server | null | undefined;
      try {
        holder = await (registry === "zookeeper" ? this.askZooKeeper(server, role) : this.askServer(server, role));
      } catch (error) {
        if (error instanceof PhoenixFramesError && !(error instanceof RetryableError)) throw error;
        const { message } = asError(error);
        faults.push(registry === "zookeeper" ? `ZooKeeper at ${describeServer(server)}: ${message}.` : message);
        continue;
      }
      this.registryAnswered = true;
      this.nextRegistryServer = position;
      if (holder) return { host: holder.host, port: holder.port };
      throw new RetryableError(role === "meta" ? "No server holds hbase:meta." : "No master is active.", "relocate");
    }
    throw new RetryableError(faults.join(" "), this.registryAnswered ? "relocate" : "doubt");
  }

  private async askZooKeeper(server: Server, role: Role): Promise<Server | null> {
    const { rootNode, connectTimeout } = this.address;
    const path = `${rootNode}/${role === "meta" ? "meta-region-server" : "master"}`;
    const data = await readZnode(server, path, connectTimeout);
    if (data === undefined) {
      if ((await readZnode(server, `${rootNode}/hbaseid`, connectTimeout)) !== undefined) return null;
      throw new ConfigurationError(
        `ZooKeeper at ${describeServer(server)} has no HBase under ${rootNode || "/"}. Give the cluster's ` +
          'zookeeper.znode.parent at the end of the address, as in "host:2181:/hbase-unsecure".',
      );
    }
    // HBase may put its process's name first, behind FF and a length. Then comes "PBUF".
    const start = (data[0] === 0xff ? 5 + data.readInt32BE(1) : 0) + 4;
    return ServerHolder.decode(data.subarray(start)).server;
  }

  private async askServer(server: Server, role: Role): Promise<Server | null | undefined> {
    const method = role === "meta" ? "GetMetaRegionLocations" : "GetActiveMaster";
    const request = { method, body: NO_BYTES, timeout: this.address.connectTimeout };
    const { body } = await this.call(server, "ClientMetaService", request).reply;
    if (role === "master") return ServerHolder.decode(body).server;
    return MetaLocations.decode(body).locations.find(({ region }) => region?.replicaId === 0)?.server;
  }
}
