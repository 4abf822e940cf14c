// A TCP proxy on loopback, which can stop a connection at chosen bytes and then break it in a chosen way.
import { EventEmitter, once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export type Direction = "request" | "reply";

/** Bytes on their way through. */
export interface Packet {
  readonly route: Route;
  readonly direction: Direction;
  readonly bytes: Buffer;
}

/** A packet that was stopped. Its connection carries nothing, either way, until `resume`, `cut` or `halfClose`. */
export interface HeldPacket extends Packet {
  /** Resolves when the client gives up the connection. */
  readonly abandoned: Promise<void>;
  /** Delivers the first bytes, or all. Whatever is not sent is lost. */
  send(count?: number): void;
  resume(): void;
  /** Resets both ends. */
  cut(): void;
  /** Ends the packet's direction, and leaves the other open. */
  halfClose(): void;
}

interface Trap {
  readonly matches: (packet: Packet) => boolean;
  readonly spring: (held: HeldPacket) => void;
}

/** Any number of routes. It emits `packet` for all that they carry. */
export class FaultProxy extends EventEmitter {
  /** Added to each reply, in milliseconds. */
  latency = 0;
  private readonly routes: Route[] = [];
  private readonly traps = new Set<Trap>();

  /** Listens on a free port of 127.0.0.1, and forwards to `host`: on the same port, unless another is given. */
  async route(host: string, port?: number): Promise<Route> {
    const route: Route = new Route((client) => {
      const server = connect({ host, port: port ?? route.port, allowHalfOpen: true, noDelay: true });
      this.link(route, client, server.unref());
    });
    await route.restore();
    this.routes.push(route);
    return route;
  }

  /** Stops the next packet that matches. */
  intercept(matches: (packet: Packet) => boolean): Promise<HeldPacket> {
    return new Promise((spring) => this.traps.add({ matches, spring }));
  }

  /** Resolves once a packet that matches has passed. */
  observe(matches: (packet: Packet) => boolean): Promise<void> {
    return new Promise((resolve) => {
      const look = (packet: Packet) => matches(packet) && resolve(void this.off("packet", look));
      this.on("packet", look);
    });
  }

  close(): void {
    for (const route of this.routes) route.refuse();
  }

  private link(route: Route, client: Socket, server: Socket): void {
    const abandoned = new Promise<void>((resolve) => client.once("end", resolve).once("close", resolve));
    let flowing = Promise.resolve();
    const relay = (direction: Direction, from: Socket, to: Socket): void => {
      let queue = Promise.resolve();
      const inTurn = (step: () => unknown): void => {
        queue = queue.then(() => flowing).then(async () => void (await step()));
      };
      const forward = async (bytes: Buffer): Promise<void> => {
        if (direction === "reply" && this.latency > 0) await sleep(this.latency).then(() => flowing);
        if (!to.writable) return;
        const packet = { route, direction, bytes };
        this.emit("packet", packet);
        const trap = [...this.traps].find(({ matches }) => matches(packet));
        if (trap === undefined) return void to.write(bytes);
        this.traps.delete(trap);
        flowing = new Promise((resume) => {
          const send = (count?: number) => to.write(bytes.subarray(0, count));
          const cut = () => resume(reset(client, server));
          trap.spring({ ...packet, abandoned, send, resume, cut, halfClose: () => resume(void to.end()) });
        });
      };
      from.on("data", (bytes) => inTurn(() => forward(bytes)));
      from.on("end", () => inTurn(() => to.end()));
      from.on("close", () => inTurn(() => (to.connecting ? to.destroy() : to.destroySoon())));
      from.on("error", () => {});
    };
    relay("request", client, server);
    relay("reply", server, client);
  }
}

/** One listening port. It keeps no process alive. */
export class Route {
  port = 0;
  private readonly listener: Server;
  private readonly clients = new Set<Socket>();
  private silent = false;

  constructor(forward: (client: Socket) => void) {
    this.listener = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
      this.clients.add(client.unref());
      client.on("close", () => this.clients.delete(client)).on("error", () => {});
      if (!this.silent) forward(client);
    }).unref();
  }

  /** As a host whose server has died: connections are reset, and new ones refused. */
  refuse(): void {
    this.listener.close();
    reset(...this.clients);
  }

  /** As a host that hangs: new connections are accepted, and never answered. */
  silence(): void {
    this.silent = true;
  }

  async restore(): Promise<void> {
    this.silent = false;
    if (this.listener.listening) return;
    await once(this.listener.listen(this.port, "127.0.0.1"), "listening");
    this.port = (this.listener.address() as AddressInfo).port;
  }
}

function reset(...sockets: Socket[]): void {
  // A socket that is already shutting down cannot be reset.
  for (const socket of sockets) socket.writable && !socket.connecting ? socket.resetAndDestroy() : socket.destroy();
}
