// Instances of the kernel, whose source is in ../assembly. One serves one read at a time, and is then kept for the next.
import { readFileSync } from "node:fs";
import { packageFile } from "../../common/package-file.js";
import type { Checksum, Codec, Encoding, Fault, NumberCode, Sign } from "./codes.js";
import { errorOf } from "./faults.js";

/** Each is described where it is defined. An address is a position in `Kernel.bytes`. A flag that is returned is 0 or 1. */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  startScan(lanes: number, families: number): void;
  startBatch(): void;
  allocate(size: number): number;
  allocateForBatch(size: number): number;
  free(address: number): void;
  checksum(type: Checksum, start: number, length: number): number;
  inflate(codec: Codec, start: number, end: number, size: number): number;

  addFamily(cells: number, whole: boolean, oldest: number): void;
  addListedCell(qualifier: number, length: number, lane: number, substantial: boolean): void;
  keepUnlisted(): void;
  addRange(start: number, startLength: number, stopLength: number): void;
  setRowTtl(millis: number, now: number, family: number, qualifier: number, length: number, uncertain: boolean): void;
  addFile(
    family: number,
    encoding: Encoding,
    hasTags: boolean,
    compressedTags: boolean,
    hasSequenceIds: boolean,
    sequenceId: number,
    now: number,
  ): number;

  mergeRows(mostRows: number): number;
  takeBlock(cursor: number, block: number, start: number, end: number): void;
  endFile(cursor: number): void;
  blockAtFault(): number;
  pushCell(family: number, qualifier: number, qualifierLength: number, value: number, valueLength: number): void;
  pushRow(key: number, keyLength: number): void;

  rowsInBatch(): number;
  laneAt(lane: number): number;
  hollowRows(): number;
  unlistedCount(): number;
  unlistedCell(index: number): number;
  startKeys(saltSize: number): void;
  splitPart(lane: number, width: number, separator: number, isLast: boolean, required: boolean): number;
  keysAreUsedUp(): number;
  checkPacked(lane: number, maxSlots: number): number;
  unpackSlot(lane: number, slot: number, target: number): number;
  fillAbsent(lane: number, start: number, length: number): void;
  markNulls(lane: number): number;
  decodeNumbers(lane: number, code: NumberCode, sign: Sign, descending: boolean, out: number, nanos: number): number;
  decodeText(lane: number, isText: boolean, padded: boolean, descending: boolean, offsets: number): number;
  decodeDecimals(lane: number, precision: number, scale: number, descending: boolean, offsets: number): number;
}

/** The compiler has this only among the browser's types. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/** Replies to many look-ups come at once, and each takes an instance. Making one costs more than its look-up. */
const MOST_IDLE = 128;
const MOST_IDLE_BYTES = 128 << 20;
/** Its memory cannot shrink, so an instance that has grown past this is dropped. */
const KEPT_BYTES = 32 << 20;

let compiled: object | undefined;
const idle: Kernel[] = [];
let idleBytes = 0;

export class Kernel {
  readonly call: Exports;
  #bytes: Buffer = Buffer.alloc(0);
  #words = new Int32Array(0);

  private constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(packageFile("dist/cells/kernel/kernel.wasm")));
    const raise = (fault: Fault, ...details: number[]): never => {
      throw errorOf(fault, this.bytes, details);
    };
    this.call = new WebAssembly.Instance(compiled, { host: { raise } }).exports;
  }

  static acquire(lanes: number, families: number): Kernel {
    idleBytes -= idle.at(-1)?.bytes.length ?? 0;
    const kernel = idle.pop() ?? new Kernel();
    kernel.call.startScan(lanes, families);
    return kernel;
  }

  /** Nothing may use it or its memory afterwards. */
  release(): void {
    const { length } = this.bytes;
    if (idle.length === MOST_IDLE || length > KEPT_BYTES || idleBytes + length > MOST_IDLE_BYTES) return;
    idle.push(this);
    idleBytes += length;
  }

  /** Its whole memory. A call that allocates may grow that, which empties every view of it. */
  get bytes(): Buffer {
    if (this.#bytes.length === 0) this.#bytes = Buffer.from(this.call.memory.buffer);
    return this.#bytes;
  }

  get words(): Int32Array {
    if (this.#words.length === 0) this.#words = new Int32Array(this.call.memory.buffer);
    return this.#words;
  }

  /** Returns the address of a copy, which stays until it is freed or the scan ends. */
  copyIn(bytes: Uint8Array): number {
    const address = this.call.allocate(bytes.length);
    this.bytes.set(bytes, address);
    return address;
  }

  /** As `copyIn`, until the batch ends. */
  copyForBatch(bytes: Uint8Array): number {
    const address = this.call.allocateForBatch(bytes.length);
    this.bytes.set(bytes, address);
    return address;
  }
}

export function checksumOf(type: Checksum, bytes: Uint8Array): number {
  const kernel = Kernel.acquire(1, 0);
  const checksum = kernel.call.checksum(type, kernel.copyIn(bytes), bytes.length);
  kernel.release();
  return checksum >>> 0;
}
