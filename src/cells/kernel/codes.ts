// The numbers that the kernel and its host share. Both TypeScript and AssemblyScript compile this file.

/** Why the kernel gave up. kernel/faults.ts has the errors. */
export enum Fault {
  CutShort,
  WrongEncoding,
  BadRowIndex,
  UnknownType,
  NegativeSequenceId,
  BadTags,
  VisibilityLabel,
  MobReference,
  UncertainTtl,
  RowTooLarge,
  OutOfMemory,
  /** A write went past its slack, which only a mistake in the kernel can cause. */
  Overrun,
}

/** As the two bytes that open an encoded block. */
export enum Encoding {
  NONE = 0,
  PREFIX = 2,
  DIFF = 3,
  FAST_DIFF = 4,
  ROW_INDEX_V1 = 7,
}

/** As a block's header has it. */
export enum Checksum {
  None,
  Crc32,
  Crc32c,
}

/** Those that the kernel decompresses. */
export enum Codec {
  SNAPPY,
  LZ4,
}

/** What `mergeRows` returns, unless it is the position of a file that needs its next block. */
export enum Merge {
  Full = -1,
  Done = -2,
}

export enum NumberCode {
  Boolean,
  Tinyint,
  Smallint,
  Int,
  Bigint,
  Float,
  Double,
  Millis,
  Timestamp,
}

export enum Sign {
  Biased,
  Unsigned,
  Java,
}

/** In place of a lane, for a cell or a part of a key. */
export enum NoLane {
  /** It is listed, but not decoded. */
  Ignored = -1,
  /** It is selected, but the layout does not list it. */
  Unlisted = -2,
}

/** The lane of whole row keys. */
export const KEY_LANE = 0;
