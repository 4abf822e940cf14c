// The bytes of HBase's SASL exchange, and of the GSSAPI mechanism's last step (RFC 4752).
import { PROTECTIONS, type Protection } from "../security/settings.js";

const SWITCH_TO_SIMPLE = -88;
const MAX_CHALLENGE = 1 << 20;

/** `length` is of the whole message. */
export type Challenge = { readonly length: number } & (
  | { readonly kind: "token"; readonly token: Buffer }
  | { readonly kind: "simple" }
  | { readonly kind: "refusal"; readonly reason: string }
);

/** The server's first message in `bytes`, or undefined while it is not whole. */
export function decodeChallenge(bytes: Buffer): Challenge | undefined {
  if (bytes.length < 8) return undefined;
  const status = bytes.readInt32BE(0);
  if (status === 0 && bytes.readInt32BE(4) === SWITCH_TO_SIMPLE) return { kind: "simple", length: 8 };
  if (status !== 0 && status !== 1) throw new RangeError("it does not speak SASL");
  const first = field(bytes, 4);
  if (first === undefined) return undefined;
  if (status === 0) return { kind: "token", token: first, length: 8 + first.length };
  // An exception's class, and then its message.
  const message = field(bytes, 8 + first.length);
  if (message === undefined) return undefined;
  const reason = String(message.length > 0 ? message : first).slice(0, 500);
  return { kind: "refusal", reason, length: 12 + first.length + message.length };
}

/** Java's null has the length -1. */
function field(bytes: Buffer, at: number): Buffer | undefined {
  if (bytes.length < at + 4) return undefined;
  const length = bytes.readInt32BE(at);
  if (length < -1 || length > MAX_CHALLENGE) throw new RangeError(`it announced a SASL message of ${length} bytes`);
  const end = at + 4 + Math.max(length, 0);
  return end <= bytes.length ? bytes.subarray(at + 4, end) : undefined;
}

export function decodeOffer(offer: Uint8Array): Protection[] {
  if (offer.length !== 4) throw new RangeError("its offer of protection is malformed");
  return PROTECTIONS.filter((_, bit) => offer[0] & (1 << bit));
}

/** The level, and the longest token that we take: none without wrapping, and otherwise all that the field can say. */
export function encodeChoice(protection: Protection): Uint8Array {
  const size = protection === "authentication" ? 0 : 0xff;
  return Uint8Array.of(1 << PROTECTIONS.indexOf(protection), size, size, size);
}
