import type { CellFormat } from "../../cells/merge-files.js";
import { Malformed, Refused } from "../../common/malformed.js";
import { rowOfKey } from "./block-index.js";
import { Fields } from "./fields.js";

const ENCODINGS = ["NONE", "PREFIX", "DIFF", "FAST_DIFF", "ROW_INDEX_V1"] as const;

export interface FileInfo extends CellFormat {
  /** Absent in a file without cells. */
  readonly lastRow?: Uint8Array;
  /** -1 if it is not recorded. */
  readonly maxSequenceId: number;
  /** Set only in a file that was written for bulk loading. */
  readonly bulkLoadTime?: number;
  /** The cells keep their own sequence ids although the file was bulk-loaded. */
  readonly keepsSequenceIds: boolean;
  /** The names of the files that the compaction which wrote this one replaced. */
  readonly replaces: readonly string[];
}

export function parseFileInfo(content: Buffer): FileInfo {
  try {
    return parseEntries(content);
  } catch (error) {
    // A position in decompressed bytes is no offset in the file.
    throw error instanceof Malformed ? new Malformed(error.message) : error;
  }
}

function afterMagic(bytes: Buffer): number {
  if (bytes.toString("latin1", 0, 4) !== "PBUF") throw new Malformed("the file info is not protobuf");
  return 4;
}

function parseEntries(content: Buffer): FileInfo {
  const entries = new Map<string, Buffer>();
  const pairs = Fields.delimited(content, afterMagic(content));
  while (pairs.next() !== 0) {
    const pair = pairs.message();
    const key = pair.next() === 1 ? pair.text() : undefined;
    if (key === undefined || pair.next() !== 2) throw new Malformed("an entry of the file info is incomplete");
    entries.set(key, pair.bytes());
  }

  const long = (key: string) => {
    const value = entries.get(key);
    if (value !== undefined && value.length !== 8) throw new Malformed(`the file info's ${key} is not a long`);
    return value && Number(value.readBigInt64BE());
  };
  const flag = (key: string) => entries.get(key)?.some((byte) => byte !== 0) ?? false;

  const encodingName = entries.get("DATA_BLOCK_ENCODING")?.toString() ?? "NONE";
  const encoding = ENCODINGS.find((known) => known === encodingName);
  if (encoding === undefined) {
    throw new Refused(
      `has the block encoding ${encodingName}, and only ${ENCODINGS.join(", ")} are read. Change the family's DATA_BLOCK_ENCODING, major-compact and take a new snapshot`,
    );
  }
  const replaces: string[] = [];
  const event = entries.get("COMPACTION_EVENT_KEY");
  if (event !== undefined) {
    const names = new Fields(event, afterMagic(event));
    for (let field = names.next(); field !== 0; field = names.next()) if (field === 1) replaces.push(names.text());
  }
  const lastKey = entries.get("hfile.LASTKEY");
  return {
    encoding,
    hasTags: entries.has("hfile.MAX_TAGS_LEN"),
    compressedTags: flag("hfile.TAGS_COMPRESSED"),
    hasSequenceIds: flag("KEY_VALUE_VERSION"),
    lastRow: lastKey && rowOfKey(lastKey, 0, lastKey.length),
    maxSequenceId: long("MAX_SEQ_ID_KEY") ?? -1,
    bulkLoadTime: long("BULKLOAD_TIMESTAMP"),
    keepsSequenceIds: flag("SKIP_RESET_SEQ_ID"),
    replaces,
  };
}
