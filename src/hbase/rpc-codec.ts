// The framing of HBase's requests and replies.
import protobuf from "protobufjs/light.js";
import { NO_BYTES } from "../common/bytes.js";
import type { Decoded } from "./protobuf.js";
import { ConnectionHeader, RequestHeader, ResponseHeader } from "./rpc-messages.js";

export type Service = "ClientService" | "MasterService" | "ClientMetaService";

export interface Request {
  readonly method: string;
  readonly body: Uint8Array;
  /** KeyValues, each behind its length. They must not change until the call has settled. */
  readonly cells?: Uint8Array;
  readonly timeout: number;
}

export interface Response {
  readonly header: Decoded<typeof ResponseHeader>;
  readonly body: Uint8Array;
  readonly cells: Buffer;
}

/** The first bytes of a connection: `HBas`, version 0, and how it authenticates. */
export function preamble(authentication: "simple" | "kerberos"): Buffer {
  return Buffer.from(authentication === "simple" ? "HBas\x00\x50" : "HBas\x00\x51", "latin1");
}

/** Servers choose what they may answer by the client's version. */
const VERSION = { version: "2.4.0", major: 2, minor: 4, url: "", revision: "", user: "", date: "", checksum: "" };

/** @param effectiveUser left out where the server knows who we are */
export function encodeGreeting(service: Service, effectiveUser: string | undefined): Uint8Array[] {
  const cellCodec = "org.apache.hadoop.hbase.codec.KeyValueCodec";
  const user = effectiveUser === undefined ? undefined : { effectiveUser };
  const header = ConnectionHeader.encode({ user, service, cellCodec, version: VERSION });
  return [lengthOf(header.length), header];
}

/** The pieces to write, in order. The body and the cells are not copied. */
export function encodeRequest(callId: number, { method, body, cells = NO_BYTES, timeout }: Request): Uint8Array[] {
  const cellBlock = cells.length > 0 ? { length: cells.length } : undefined;
  const header = RequestHeader.encode({ callId, method, hasBody: true, cellBlock, timeout });
  const head = protobuf.Writer.create().bytes(header).uint32(body.length).finish();
  return [lengthOf(head.length + body.length + cells.length), head, body, cells];
}

export function decodeResponse(frame: Buffer): Response {
  const reader = protobuf.Reader.create(frame);
  const header = ResponseHeader.decode(reader.bytes());
  const cellsStart = frame.length - (header.cellBlock?.length ?? 0);
  const body = reader.pos < cellsStart ? reader.bytes() : NO_BYTES;
  if (reader.pos !== cellsStart) throw new RangeError("its parts do not add up to its length");
  return { header, body, cells: frame.subarray(cellsStart) };
}

export function lengthOf(length: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(length);
  return bytes;
}
