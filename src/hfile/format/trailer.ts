import { Malformed, Refused } from "../../common/malformed.js";
import { Fields } from "./fields.js";

export const TRAILER_SIZE = 4096;
const MAGIC = 'TRABLK"$';
const MAX_INDEX_LEVELS = 16;

/** The end of an HFile. No checksum covers it, so each field is held against what it describes. */
export interface Trailer {
  /** The root index comes first there. */
  readonly loadOnOpenOffset: number;
  readonly fileInfoOffset: number;
  readonly rootEntries: number;
  readonly indexLevels: number;
  /** A position in HBase's list of algorithms. */
  readonly compression: number;
}

/** `bytes` are the last `TRAILER_SIZE` of the file, or all of a shorter one, and start at `offset`. */
export function parseTrailer(bytes: Buffer, offset: number): Trailer {
  if (bytes.length < TRAILER_SIZE || bytes.toString("latin1", 0, 8) !== MAGIC) {
    if (bytes.length >= 212 && bytes.toString("latin1", bytes.length - 212, bytes.length - 204) === MAGIC) {
      throw new Refused("is an HFile of version 2, and only version 3 is read. Major-compact and take a new snapshot");
    }
    throw new Malformed("there is no HFile trailer");
  }
  const version = bytes.readUIntBE(TRAILER_SIZE - 3, 3);
  if (version !== 3) throw new Malformed(`the trailer gives the HFile version as ${version}`, TRAILER_SIZE - 3);

  const trailer = { loadOnOpenOffset: -1, fileInfoOffset: -1, rootEntries: -1, indexLevels: 0, compression: -1 };
  const fields = Fields.delimited(bytes, MAGIC.length);
  for (let field = fields.next(); field !== 0; field = fields.next()) {
    if (field === 1) trailer.fileInfoOffset = fields.number();
    else if (field === 2) trailer.loadOnOpenOffset = fields.number();
    else if (field === 5) trailer.rootEntries = fields.number();
    else if (field === 8) trailer.indexLevels = fields.number();
    else if (field === 12) trailer.compression = fields.number();
    else if (field === 11 && /Meta(Cell)?Comparator/.test(fields.text())) {
      throw new Refused("is sorted as hbase:meta is, which is not supported");
    } else if (field === 13 && fields.bytes().length > 0) {
      throw new Refused("is encrypted (the family's ENCRYPTION), which is not supported. Read the live table instead");
    }
  }
  const { loadOnOpenOffset, fileInfoOffset, rootEntries, indexLevels, compression } = trailer;
  if (loadOnOpenOffset < 0 || fileInfoOffset <= loadOnOpenOffset || fileInfoOffset >= offset) {
    throw new Malformed("the trailer points outside the file");
  }
  if (rootEntries < 0 || compression < 0 || indexLevels < 1 || indexLevels > MAX_INDEX_LEVELS) {
    throw new Malformed("the trailer does not describe the index and the compression");
  }
  return trailer;
}
