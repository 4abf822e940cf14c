// Kerberos on one connection: the SASL exchange, and then the wrapping of all that follows it.
import { NO_BYTES } from "../common/bytes.js";
import { AccessDeniedError, ConfigurationError } from "../common/errors.js";
import { CONFIDENTIALITY, type GssContext, INTEGRITY, MUTUAL, REPLAY, SEQUENCE } from "../security/gssapi.js";
import { beginContext } from "../security/kerberos.js";
import type { KerberosSettings } from "../security/settings.js";
import { FrameReader, type Receiver } from "./frames.js";
import { lengthOf, preamble } from "./rpc-codec.js";
import { type Challenge, decodeChallenge, decodeOffer, encodeChoice } from "./sasl-codec.js";

/** Room for a token's header, checksum and padding. */
const TOKEN_OVERHEAD = 1024;

/** Stands between a socket and its frames. */
export class SaslLayer implements Receiver {
  private readonly scratch = Buffer.allocUnsafe(4096);
  private unread: Buffer = Buffer.alloc(0);
  private wake = (): void => {};
  /** Set once the exchange is over. */
  private onward: FrameReader | undefined;
  private context: GssContext | undefined;
  /** Set if messages are wrapped. */
  private encrypts: boolean | undefined;

  /** @param signal aborts when the socket closes */
  constructor(
    private readonly settings: KerberosSettings,
    private readonly frames: FrameReader,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener("abort", () => {
      this.context?.release();
      this.wake();
    });
  }

  nextBuffer(): Buffer {
    return this.onward?.nextBuffer() ?? this.scratch;
  }

  received(count: number, buffer: Uint8Array): void {
    if (buffer !== this.scratch) this.onward?.received(count, buffer);
    else if (this.onward !== undefined) this.onward.push(this.scratch.subarray(0, count));
    else {
      this.unread = Buffer.concat([this.unread, this.scratch.subarray(0, count)]);
      if (this.unread.length > 4 << 20) throw new RangeError("it does not speak SASL");
      this.wake();
    }
  }

  /** What to write for one message. */
  encode(pieces: readonly Uint8Array[]): readonly Uint8Array[] {
    if (this.encrypts === undefined || this.context === undefined) return pieces;
    return framed(this.context.wrap(Buffer.concat(pieces), this.encrypts));
  }

  /** Resolves to false if the server has no Kerberos, and the settings allow that. */
  async authenticate(name: string, principal: string, write: (pieces: Uint8Array[]) => void): Promise<boolean> {
    const flags = MUTUAL | REPLAY | SEQUENCE | CONFIDENTIALITY | INTEGRITY;
    const { context, token } = await beginContext(this.settings.login, principal, flags, this.signal);
    this.context = context;
    if (this.signal.aborted) context.release();
    this.signal.throwIfAborted();

    write([preamble("kerberos"), ...framed(token)]);
    const proof = await this.challenge();
    if (proof.kind === "simple") {
      if (!this.settings.fallBackToSimple) {
        throw new ConfigurationError(
          `${name} does not use Kerberos, which was asked for. Check the address. To connect without authentication, set hbase.ipc.client.fallback-to-simple-auth-allowed to true.`,
        );
      }
      this.proceed(this.frames);
      return false;
    }
    context.finish(tokenOf(proof, name, principal));
    write(framed(NO_BYTES));

    const offered = context.unwrap(tokenOf(await this.challenge(), name, principal), false, decodeOffer);
    const { protections } = this.settings;
    const protection = protections.find((wanted) => offered.includes(wanted));
    if (protection === undefined) {
      throw new ConfigurationError(
        `${name} offers the protection ${offered.join(", ")}, but hbase.rpc.protection asks for ${protections.join(", ")}. Set it as the cluster does.`,
      );
    }
    // Success has no reply.
    write(framed(context.wrap(encodeChoice(protection), false)));
    if (protection !== "authentication") this.encrypts = protection === "privacy";
    this.proceed(this.encrypts === undefined ? this.frames : this.unwrapper(context, this.encrypts));
    return true;
  }

  /** Servers wrap a whole reply as one token, whatever size was agreed. */
  private unwrapper(context: GssContext, encrypted: boolean): FrameReader {
    return new FrameReader(this.frames.maxLength + TOKEN_OVERHEAD, (token) => {
      context.unwrap(token.bytes, encrypted, (message) => this.frames.push(message));
      token.release();
    });
  }

  private proceed(onward: FrameReader): void {
    this.onward = onward;
    onward.push(this.unread);
  }

  private async challenge(): Promise<Challenge> {
    for (;;) {
      const challenge = decodeChallenge(this.unread);
      // A server hangs up straight after a refusal.
      if (challenge?.kind !== "refusal") this.signal.throwIfAborted();
      if (challenge !== undefined) {
        this.unread = this.unread.subarray(challenge.length);
        return challenge;
      }
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }
}

function tokenOf(challenge: Challenge, name: string, principal: string): Buffer {
  if (challenge.kind === "token") return challenge.token;
  if (challenge.kind === "simple") throw new RangeError("it gave up Kerberos half way");
  throw new AccessDeniedError(
    `${name} refused our Kerberos ticket for ${principal}: ${challenge.reason}. Check that this is its principal, in hbase.master.kerberos.principal or hbase.regionserver.kerberos.principal, and that the clocks agree.`,
  );
}

function framed(token: Uint8Array): Uint8Array[] {
  return [lengthOf(token.length), token];
}
