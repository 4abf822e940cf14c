// From a file's bytes to its text: the one place that knows of gzip and of encodings.
import { isAscii, isUtf8 } from "node:buffer";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { ConfigurationError, UnsupportedError, ValueError } from "../../common/errors.js";
import { storeOf } from "../../storage/open.js";
import { readThrough } from "../../storage/read-through.js";
import { fileError } from "../errors.js";
import type { Access } from "./options.js";
import { WesternCheck } from "./western.js";

const CHUNK_BYTES = 256 << 10;
const LONGEST_WORD = 256;

/** Tested on a file's first bytes, as Latin-1. */
const NOT_TEXT: readonly (readonly [start: string, what: string])[] = [
  ["PK\x03\x04", "a zip archive or an Excel workbook. Unpack it, or save it as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save it as CSV"],
  ["PAR1\x15", "Parquet. Read it as that format"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd. Unpack it, or use gzip"],
  ["\xfd7zXZ", "compressed with xz. Unpack it, or use gzip"],
  ["\xff\xfe\0\0", "UTF-32. Save it as UTF-8"],
  ["\0\0\xfe\xff", "UTF-32. Save it as UTF-8"],
];
const MARKS = new Map(Object.entries({ "\xef\xbb\xbf": "utf-8", "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" }));

/** Bytes that cannot be decoded follow this text, within one chunk. */
class Undecodable {
  constructor(
    readonly before: string,
    readonly problem: string,
  ) {}
}

type Decode = (bytes: Buffer, isLast: boolean) => string;

export interface Decoding extends Access {
  readonly encoding?: string;
  readonly detect?: boolean;
}

/** A byte-order mark decides the encoding; then the option; then, with `detect`, the bytes. */
export async function* readText(path: string, options: Decoding, signal?: AbortSignal): AsyncGenerator<string> {
  let line = 1;
  try {
    let decode: Decode | undefined;
    for await (let bytes of readBytes(path, options, signal)) {
      signal?.throwIfAborted();
      if (decode === undefined) {
        const start = bytes.toString("latin1", 0, 256);
        const [mark = "", marked] = [...MARKS].find(([each]) => start.startsWith(each)) ?? [];
        checkIsText(path, start);
        decode = decoderOf(marked ?? options.encoding ?? (options.detect ? unmarkedUtf16(start) : "utf-8"));
        bytes = bytes.subarray(mark.length);
      }
      const text = decode(bytes, false);
      line += countLines(text);
      yield text;
    }
    if (decode !== undefined) yield decode(Buffer.alloc(0), true);
  } catch (error) {
    if (!(error instanceof Undecodable)) throw fileError(error, path, "read");
    line += countLines(error.before);
    throw new ValueError(
      `${path}, line ${line}: ${error.problem}. ` +
        'Name its encoding in the option "encoding", such as windows-1250 or shift_jis, or save it as UTF-8.',
      { file: path, line, option: "encoding" },
    );
  }
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

async function* readBytes(path: string, { access }: Access, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const store = await storeOf(path, access);
  const file = await store.open(path, signal);
  const pieces = readThrough(file, store.tuning, CHUNK_BYTES);
  try {
    const { value: first } = await pieces.next();
    if (first === undefined) return;
    const all = (async function* () {
      yield first;
      yield* pieces;
    })();
    const isGzip = first[0] === 0x1f && first[1] === 0x8b;
    yield* isGzip ? pipeline(all, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : all;
  } finally {
    await pieces.return(undefined);
    await file.close();
  }
}

function checkIsText(path: string, start: string): void {
  const codec = /\.(bz2|snappy|lz4|deflate)$/i.exec(path)?.[1];
  const what = NOT_TEXT.find(([magic]) => start.startsWith(magic))?.[1];
  if (what === undefined && codec === undefined) return;
  throw new UnsupportedError(`${path} is ${what ?? `compressed with ${codec}. Unpack it, or use gzip`}.`, {
    file: path,
  });
}

/** Separators and digits leave a zero in every other byte. */
function unmarkedUtf16(start: string): string | undefined {
  const zeros = [0, 0];
  for (let i = 0; i < start.length; i++) if (start[i] === "\0") zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) <= start.length / 8) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decoderOf(encoding: string | undefined): Decode {
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) return utf8Decoder(encoding === undefined);
  // The web's names, which TextDecoder follows, give these two other meanings than Java's.
  if (/^(iso-?8859-1|latin-?1)$/i.test(encoding)) return (bytes) => bytes.toString("latin1");
  const label = /^utf-?16$/i.test(encoding) ? "utf-16be" : encoding;
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(label, { fatal: true });
  } catch (cause) {
    throw new ConfigurationError('Option "encoding" is wrong: it must be a name such as UTF-8 or windows-1252.', {
      cause,
      option: "encoding",
    });
  }
  return (bytes, isLast) => {
    try {
      // Only when it streams does Node 20 tell Windows-1252 from Latin-1.
      return decoder.decode(bytes, { stream: !isLast });
    } catch {
      throw new Undecodable(new TextDecoder(label).decode(bytes).split("\ufffd")[0], `the text is not ${encoding}`);
    }
  };
}

/** With `orWestern`, the first bytes beyond ASCII choose between UTF-8 and Windows-1252, and the rest must agree. */
function utf8Decoder(orWestern: boolean): Decode {
  let mayBeWestern = orWestern;
  let western: Decode | undefined;
  const check = new WesternCheck();
  let held = Buffer.alloc(0);
  return (chunk, isLast) => {
    const all = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = isLast ? all.length : lastBoundary(all);
    const bytes = all.subarray(0, end);
    held = Buffer.from(all.subarray(end));
    if (isAscii(bytes)) return bytes.toString("latin1");
    if (western === undefined && isUtf8(bytes)) {
      mayBeWestern = false;
      return bytes.toString();
    }
    const valid = (): string => bytes.toString().split("\ufffd")[0];
    if (!mayBeWestern) throw new Undecodable(valid(), "the text is not UTF-8");
    const latin = bytes.toString("latin1");
    const doubt = check.doubtIn(latin);
    if (doubt >= 0) {
      const before = western === undefined ? valid() : latin.slice(0, doubt);
      throw new Undecodable(before, "the text is not all UTF-8, nor does it look like Windows-1252");
    }
    western ??= decoderOf("windows-1252");
    return western(bytes, false);
  };
}

/** Where the last word starts, or else the last character of UTF-8: either may go on in the next chunk. */
function lastBoundary(bytes: Buffer): number {
  // No encoding that is told apart here has a byte below @ within a character.
  for (let at = bytes.length; at > Math.max(0, bytes.length - LONGEST_WORD); at--) if (bytes[at - 1] < 0x40) return at;
  if (bytes.length <= LONGEST_WORD) return 0;
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}
