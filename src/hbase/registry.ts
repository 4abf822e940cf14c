// Who knows where meta and the master are: ZooKeeper, or HBase's own servers.

import { onAbort } from "../common/abort.js";
import { NO_BYTES } from "../common/bytes.js";
import { asError, ConfigurationError, PhoenixFramesError } from "../common/errors.js";
import { LONGEST_TIMER } from "../common/limits.js";
import { describeServer, type HBaseAddress, type Server } from "./address.js";
import type { Call } from "./connection.js";
import { RetryableError } from "./exceptions.js";
import type { Request } from "./rpc-codec.js";
import { MetaLocations, ServerHolder } from "./rpc-messages.js";
import { readZnode } from "./zookeeper.js";

export type Role = "meta" | "master";

/** Every server has been asked by then, however many are silent. */
const ALL_ASKED_MILLIS = 1500;

export class Registry {
  private answered = false;
  private preferred: number;

  constructor(
    private readonly address: HBaseAddress,
    private readonly contact: { readonly made: boolean },
    private readonly call: (server: Server, request: Request) => Call,
  ) {
    this.preferred = Math.floor(Math.random() * address.servers.length);
  }

  /** One attempt. */
  async find(role: Role): Promise<Server> {
    const holder = await this.firstAnswer(role);
    this.answered = true;
    if (holder) return { host: holder.host, port: holder.port };
    throw new RetryableError(role === "meta" ? "No server holds hbase:meta." : "No master is active.", "relocate");
  }

  /** The next server is asked as soon as one fails, or is slow. */
  private firstAnswer(role: Role): Promise<Server | null | undefined> {
    const { servers } = this.address;
    const first = this.preferred;
    const settled = new AbortController();
    const faults = new Map<Server, Error>();
    let asked = 0;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Server | null | undefined>((resolve, reject) => {
      const askNext = (): void => {
        clearTimeout(timer);
        if (asked === servers.length || settled.signal.aborted) return;
        const position = (first + asked++) % servers.length;
        timer = setTimeout(askNext, ALL_ASKED_MILLIS / servers.length);
        this.ask(servers[position], role, settled.signal).then(
          (holder) => {
            if (!settled.signal.aborted) this.preferred = position;
            resolve(holder);
          },
          (error) => {
            faults.set(servers[position], asError(error));
            if (error instanceof PhoenixFramesError && !(error instanceof RetryableError)) reject(error);
            else if (faults.size === servers.length) reject(this.unreachable(faults));
            else askNext();
          },
        );
      };
      askNext();
    }).finally(() => {
      clearTimeout(timer);
      settled.abort();
    });
  }

  private unreachable(faults: ReadonlyMap<Server, Error>): Error {
    const zooKeeper = this.address.registry === "zookeeper";
    const reasons = [...faults].map(([server, { message }]) =>
      zooKeeper ? `ZooKeeper at ${describeServer(server)}: ${message}.` : message,
    );
    const port = zooKeeper ? "ZooKeeper's client port (usually 2181)" : "an RPC port of HBase (usually 16000 or 16020)";
    const advice = `Check that the address names a running server and ${port}, and that no firewall is between.`;
    const [cause] = faults.values();
    if (this.answered) return new RetryableError(reasons.join(" "), "relocate", { cause });
    return new RetryableError([...reasons, advice].join(" "), this.contact.made ? "relocate" : "doubt", { cause });
  }

  private ask(server: Server, role: Role, signal: AbortSignal): Promise<Server | null | undefined> {
    if (this.address.registry === "zookeeper") return this.askZooKeeper(server, role, signal);
    return this.askServer(server, role, signal);
  }

  private async askZooKeeper(server: Server, role: Role, signal: AbortSignal): Promise<Server | null> {
    const { rootNode, connectTimeout } = this.address;
    const read = (name: string) => readZnode(server, `${rootNode}/${name}`, connectTimeout, signal);
    const data = await read(role === "meta" ? "meta-region-server" : "master");
    if (data === undefined) {
      if ((await read("hbaseid")) !== undefined) return null;
      throw new ConfigurationError(
        `ZooKeeper at ${describeServer(server)} has no HBase under ${rootNode || "/"}. Give the cluster's ` +
          'zookeeper.znode.parent at the end of the address, as in "host:2181:/hbase-unsecure".',
      );
    }
    // HBase may put its process's name first, behind FF and a length. Then comes "PBUF".
    const start = (data[0] === 0xff ? 5 + data.readInt32BE(1) : 0) + 4;
    return ServerHolder.decode(data.subarray(start)).server;
  }

  private async askServer(server: Server, role: Role, signal: AbortSignal): Promise<Server | null | undefined> {
    const method = role === "meta" ? "GetMetaRegionLocations" : "GetActiveMaster";
    const { connectTimeout, kerberos, tls } = this.address;
    // A handshake has a limit of its own, and can say which step was late.
    const timeout = Math.min(kerberos || tls ? connectTimeout + 1000 : connectTimeout, LONGEST_TIMER);
    const call = this.call(server, { method, body: NO_BYTES, timeout });
    onAbort(signal, call.unref);
    const { body } = await call.reply;
    if (role === "master") return ServerHolder.decode(body).server;
    return MetaLocations.decode(body).locations.find(({ region }) => region?.replicaId === 0)?.server;
  }
}
