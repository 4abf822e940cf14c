import { type EndRequest, watchesRequests, watchRequest } from "../common/diagnostics.js";
import { asError, PhoenixFramesError } from "../common/errors.js";
import { MAX_REPLY_BYTES, tooLarge } from "../common/limits.js";
import { tlsFailure } from "../security/tls-faults.js";
import { describeServer, type HBaseAddress, type Server, serverName } from "./address.js";
import type { TableCounters } from "./counters.js";
import { RetryableError, remoteError } from "./exceptions.js";
import { type Frame, FrameLengthError, FrameReader } from "./frames.js";
import { decodeResponse, encodeGreeting, encodeRequest, preamble, type Request, type Service } from "./rpc-codec.js";
import { connectWire, describeFault, type Link, writePieces } from "./socket.js";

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
  readonly report: EndRequest | undefined;
  /** The request, while it waits for a handshake. */
  unsent: readonly Uint8Array[] | undefined;
}

/** One socket to one service of a server, shared by any number of calls. Once closed, it stays closed. */
export class Connection {
  private readonly name: string;
  /** Undefined during a handshake. */
  private link: Link | undefined;
  private failed = false;
  private answered = false;
  private readonly pending = new Map<number, Pending>();
  private lastCallId = 0;
  private fault: NodeJS.ErrnoException | undefined;
  private refusal: Error | undefined;

  /** @param contact shared by a cluster's connections: whether any server has ever replied */
  constructor(
    private readonly server: Server,
    service: Service,
    private readonly address: HBaseAddress,
    private readonly contact: { made: boolean },
  ) {
    this.name = serverName(server);
    const frames = new FrameReader(MAX_REPLY_BYTES, (frame) => this.receive(frame));
    if (address.kerberos === undefined && address.tls === undefined) {
      this.open(this.connectPlainly(server, frames), service);
      return;
    }
    import("./handshake.js")
      .then(({ openSecured }) => openSecured(server, service, address, frames))
      .then((link) => this.open(link, service))
      .catch((error) => this.giveUp(asError(error)));
  }

  get closed(): boolean {
    return this.failed || this.link?.socket.writable === false;
  }

  call(request: Request, counters?: TableCounters): Call {
    const { link } = this;
    this.lastCallId = (this.lastCallId % 0x7fffffff) + 1;
    const callId = this.lastCallId;
    const pieces = encodeRequest(callId, request);
    const bytesRead = link?.socket.bytesRead ?? 0;
    // Replies that arrived while the event loop was busy are read before the immediate runs.
    const timer = setTimeout(
      () => setImmediate(() => this.expire(callId, request.timeout, bytesRead)),
      request.timeout,
    );
    const bytesSent = pieces.reduce((sum, { length }) => sum + length, 0);
    const report = watchesRequests()
      ? watchRequest(
          { server: describeServer(this.server), method: request.method, ...(counters && { table: counters.table }) },
          bytesSent,
        )
      : undefined;
    const reply = new Promise<Reply>((resolve, reject) =>
      this.pending.set(callId, { resolve, reject, timer, counters, report, unsent: link ? undefined : pieces }),
    );
    reply.catch((error) => report?.(0, error));
    this.send(pieces);
    if (counters !== undefined) {
      counters.requests++;
      counters.bytesSent += bytesSent;
    }
    return { reply, unref: () => timer.unref() };
  }

  private connectPlainly(server: Server, frames: FrameReader): Link {
    const { user, connectTimeout } = this.address;
    const { socket, reset } = connectWire(server, frames);
    const giveUp = () => socket.connecting && this.giveUp(new Error(`no connection in ${connectTimeout} ms`));
    setTimeout(giveUp, connectTimeout).unref();
    socket.write(preamble("simple"));
    return { socket, reset, user, send: (pieces) => writePieces(socket, pieces) };
  }

  private open(link: Link, service: Service): void {
    this.link = link;
    link.socket.on("error", (error) => {
      this.fault ??= error;
    });
    link.socket.on("close", () => this.failAll());
    this.send(encodeGreeting(service, link.user));
    for (const call of this.pending.values()) {
      if (call.unsent !== undefined) this.send(call.unsent);
      call.unsent = undefined;
    }
  }

  private send(pieces: readonly Uint8Array[]): void {
    try {
      this.link?.send(pieces);
    } catch (error) {
      this.giveUp(asError(error));
    }
  }

  private giveUp(fault: Error): void {
    this.fault ??= fault;
    if (this.link === undefined) this.failAll();
    else this.link.reset();
  }

  private receive(frame: Frame): void {
    const { header, body, cells } = decodeResponse(frame.bytes);
    const { exception, callId } = header;
    const error = exception && remoteError(this.name, exception.className, exception.stackTrace, exception.doNotRetry);
    this.contact.made = this.answered = true;
    // A negative id answers the greeting, and the server hangs up after it.
    if (error !== null && callId > 0x7fffffff) {
      this.refusal = error;
      this.link?.socket.destroy();
    }
    const call = this.take(callId);
    if (call?.counters !== undefined) call.counters.bytesReceived += 4 + frame.bytes.length;
    if (error !== null) return void call?.reject(error);
    call?.report?.(4 + frame.bytes.length);
    call?.resolve({ body, cells, release: () => frame.release() });
  }

  private expire(callId: number, timeout: number, bytesRead: number): void {
    const call = this.take(callId);
    if (call === undefined) return;
    const remedy = this.contact.made ? "relocate" : "doubt";
    call.reject(new RetryableError(`${this.name} did not answer in ${timeout} ms.`, remedy));
    // After so long a silence the peer may be gone without a word.
    if (this.link?.socket.bytesRead === bytesRead) this.giveUp(new Error("it has stopped answering"));
  }

  private take(callId: number): Pending | undefined {
    const call = this.pending.get(callId);
    this.pending.delete(callId);
    clearTimeout(call?.timer);
    return call;
  }

  private failAll(): void {
    this.failed = true;
    const error = this.refusal ?? this.failure();
    for (const callId of this.pending.keys()) this.take(callId)?.reject(error);
  }

  private failure(): Error {
    const { fault, name, address } = this;
    if (fault instanceof PhoenixFramesError) return fault;
    if (this.answered && fault?.cause instanceof FrameLengthError) {
      return tooLarge(`A reply of ${name}`, fault.cause.length, MAX_REPLY_BYTES, "Select fewer columns.");
    }
    const lasting = address.tls && fault && !this.answered ? tlsFailure(name, fault) : undefined;
    if (lasting) return lasting;
    const reason = describeFault(fault);
    // A refused connection is a server that has died, whose regions will move. Other faults at first contact rarely pass.
    const passing = this.contact.made || fault?.code === "ECONNREFUSED";
    const mismatch = address.tls
      ? " Check that it has TLS, and trusts the certificate of hbase.rpc.tls.keystore.location."
      : " It may require TLS: set hbase.client.netty.tls.enabled.";
    const message = `${name} cannot be reached: ${reason}.${!passing && reason.includes("closed") ? mismatch : ""}`;
    return new RetryableError(message, passing ? "relocate" : "doubt", fault && { cause: fault });
  }
}
