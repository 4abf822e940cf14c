import type { Socket } from "node:net";
import { describeServer, type HBaseAddress, type Server } from "./address.js";
import type { TableCounters } from "./counters.js";
import { RetryableError, remoteError } from "./exceptions.js";
import type { Frame } from "./frames.js";
import { decodeResponse, encodeGreeting, encodeRequest, type Request, type Service } from "./rpc-codec.js";
import { connectFramed, describeFault } from "./socket.js";

const MAX_REPLY = 1 << 30;

export interface Reply {
  readonly body: Uint8Array;
  readonly cells: Buffer;
  /** Gives up `body`, `cells` and whatever shares their memory. */
  release(): void;
}

export interface Call {
  /** It may be left unawaited. */
  readonly reply: Promise<Reply>;
  /** Lets the process exit before the reply comes. */
  unref(): void;
}

interface Pending {
  readonly resolve: (reply: Reply) => void;
  readonly reject: (error: Error) => void;
  readonly timer: NodeJS.Timeout;
  readonly counters: TableCounters | undefined;
}

/** One socket to one service of a server, shared by any number of calls. Once closed, it stays closed. */
export class Connection {
  private readonly name: string;
  private readonly socket: Socket;
  private readonly pending = new Map<number, Pending>();
  private lastCallId = 0;
  private fault: NodeJS.ErrnoException | undefined;
  private refusal: Error | undefined;

  /** @param contact shared by a cluster's connections: whether any server has ever replied */
  constructor(
    server: Server,
    service: Service,
    { user, connectTimeout }: HBaseAddress,
    private readonly contact: { made: boolean },
  ) {
    this.name = `The HBase server ${describeServer(server)}`;
    const socket = connectFramed(server, MAX_REPLY, (frame) => this.receive(frame));
    const giveUp = () => socket.connecting && socket.destroy(new Error(`no connection in ${connectTimeout} ms`));
    setTimeout(giveUp, connectTimeout).unref();
    socket.on("error", (error) => {
      this.fault ??= error;
    });
    socket.on("close", () => this.failAll());
    socket.write(encodeGreeting(service, user));
    this.socket = socket;
  }

  get closed(): boolean {
    return !this.socket.writable;
  }

  call(request: Request, counters?: TableCounters): Call {
    const { socket } = this;
    this.lastCallId = (this.lastCallId % 0x7fffffff) + 1;
    const callId = this.lastCallId;
    const pieces = encodeRequest(callId, request);
    const bytesRead = socket.bytesRead;
    // Replies that arrived while the event loop was busy are read before the immediate runs.
    const timer = setTimeout(
      () => setImmediate(() => this.expire(callId, request.timeout, bytesRead)),
      request.timeout,
    );
    const reply = new Promise<Reply>((resolve, reject) =>
      this.pending.set(callId, { resolve, reject, timer, counters }),
    );
    reply.catch(() => {});
    socket.cork();
    for (const piece of pieces) socket.write(piece);
    socket.uncork();
    if (counters !== undefined) {
      counters.requests++;
      for (const piece of pieces) counters.bytesSent += piece.length;
    }
    return { reply, unref: () => timer.unref() };
  }

  private receive(frame: Frame): void {
    const { header, body, cells } = decodeResponse(frame.bytes);
    const { exception, callId } = header;
    const error = exception && remoteError(this.name, exception.className, exception.stackTrace, exception.doNotRetry);
    this.contact.made = true;
    // A negative id answers the greeting, and the server hangs up after it.
    if (error !== null && callId > 0x7fffffff) {
      this.refusal = error;
      this.socket.destroy();
    }
    const call = this.take(callId);
    if (call?.counters !== undefined) call.counters.bytesReceived += 4 + frame.bytes.length;
    if (error !== null) call?.reject(error);
    else call?.resolve({ body, cells, release: () => frame.release() });
  }

  private expire(callId: number, timeout: number, bytesRead: number): void {
    const call = this.take(callId);
    if (call === undefined) return;
    const remedy = this.contact.made ? "relocate" : "doubt";
    call.reject(new RetryableError(`${this.name} did not answer in ${timeout} ms.`, remedy));
    // After so long a silence the peer may be gone without a word.
    if (this.socket.bytesRead === bytesRead) this.socket.destroy(new Error("it has stopped answering"));
  }

  private take(callId: number): Pending | undefined {
    const call = this.pending.get(callId);
    this.pending.delete(callId);
    clearTimeout(call?.timer);
    return call;
  }

  private failAll(): void {
    const { fault } = this;
    const reason = describeFault(fault);
    // A refused connection is a server that has died, whose regions will move. Other faults at first contact rarely pass.
    const passing = this.contact.made || fault?.code === "ECONNREFUSED";
    const hint = !passing && reason.includes("closed") ? " It may require TLS, which is not supported." : "";
    const message = `${this.name} cannot be reached: ${reason}.${hint}`;
    const error =
      this.refusal ?? new RetryableError(message, passing ? "relocate" : "doubt", fault && { cause: fault });
    for (const callId of this.pending.keys()) this.take(callId)?.reject(error);
  }
}
