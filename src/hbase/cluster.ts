// A cluster's servers: the connections to them, and which of them are the master and the holder of meta.

import type { KeyRange } from "../cells/key-range.js";
import { CorruptDataError } from "../common/errors.js";
import { describeServer, type HBaseAddress, type Server } from "./address.js";
import { type Call, Connection } from "./connection.js";
import { tableCounters } from "./counters.js";
import { needsRelocation } from "./exceptions.js";
import { Registry, type Role } from "./registry.js";
import type { Request, Service } from "./rpc-codec.js";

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

export class Cluster {
  private readonly connections = new Map<string, Connection>();
  private readonly holders = new Map<Role, Promise<Server>>();
  /** Whether any of its servers is known to have replied. */
  readonly contact = { made: false };
  private readonly registry: Registry;

  constructor(readonly address: HBaseAddress) {
    this.registry = new Registry(address, this.contact, (server, request) =>
      this.call(server, "ClientMetaService", request),
    );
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
    const holder = this.holders.get(role) ?? this.registry.find(role);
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
      if (server.port > 65535)
        throw new CorruptDataError(`HBase names the impossible server ${describeServer(server)}.`);
      connection = new Connection(server, service, this.address, this.contact);
      this.connections.set(key, connection);
    }
    return connection;
  }
}
