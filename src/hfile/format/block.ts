// The envelope of every block: a header, the stored data, and a checksum for each chunk of those two.

import { type BlockTools, toolsOutside } from "../../cells/kernel/blocks.js";
import { Checksum } from "../../cells/kernel/codes.js";
import { Malformed } from "../../common/malformed.js";
import type { Decompress } from "../../storage/compression.js";

export const HEADER_SIZE = 33;

const MAGICS = {
  data: "DATABLK*",
  "encoded data": "DATABLKE",
  "leaf index": "IDXLEAF2",
  "intermediate index": "IDXINTE2",
  "root index": "IDXROOT2",
  "file info": "FILEINF2",
};

export type BlockType = keyof typeof MAGICS;

export interface Compression {
  readonly name: string;
  readonly decompress: Decompress;
}

/** The whole length of the block that starts `bytes`, by its header. */
export function storedSize(bytes: Buffer): number {
  if (bytes.length < HEADER_SIZE) throw new Malformed("a block's header is cut short");
  return HEADER_SIZE + bytes.readUInt32BE(8);
}

/** Checks a whole block and gives its content, which may share its memory. */
export function unpackBlock(
  bytes: Buffer,
  type: BlockType,
  compression: Compression,
  tools: BlockTools = toolsOutside(bytes),
): Buffer {
  const size = storedSize(bytes);
  if (bytes.toString("latin1", 0, 8) !== MAGICS[type]) throw new Malformed(`the ${type} block is not there`);
  if (size !== bytes.length) throw new Malformed(`the ${type} block claims ${size} bytes, and has ${bytes.length}`);
  const checksumType = bytes[24];
  const chunkSize = bytes.readUInt32BE(25);
  const dataEnd = bytes.readUInt32BE(29);
  if (dataEnd < HEADER_SIZE || dataEnd > size || checksumType > Checksum.Crc32c) {
    throw new Malformed(`the ${type} block has an impossible header`);
  }
  if (checksumType !== Checksum.None) {
    if (dataEnd + 4 * Math.ceil(dataEnd / chunkSize) !== size) {
      throw new Malformed(`the ${type} block has the wrong number of checksums`);
    }
    for (let start = 0, at = dataEnd; start < dataEnd; start += chunkSize, at += 4) {
      if (tools.checksum(checksumType, start, Math.min(start + chunkSize, dataEnd)) !== bytes.readUInt32BE(at)) {
        throw new Malformed(`the ${type} block fails its checksum`, start);
      }
    }
  }
  const plainSize = bytes.readUInt32BE(12);
  const inflated = tools.inflate(compression.name, HEADER_SIZE, dataEnd, plainSize);
  return inflated ?? compression.decompress(bytes.subarray(HEADER_SIZE, dataEnd), plainSize);
}
