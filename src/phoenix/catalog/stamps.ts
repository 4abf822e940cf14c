// Tells whether a table's entries have changed, from a few cells of their headers.
// Every statement that changes an entry writes its header, and CREATE INDEX writes that of the index's parent.
import { pointRange } from "../../cells/key-range.js";
import { asBuffer, compareBytes, utf8 } from "../../common/bytes.js";
import { type CatalogReader, type CatalogRow, keyOf, readRows } from "./entries.js";

const STAMPED = ["INDEX_STATE", "TABLE_SEQ_NUM", "TABLE_TYPE", "_0"];
const QUALIFIERS = STAMPED.map(utf8);

/** The headers that were looked for to read one table. One that was absent may yet come, and hide another. */
export class HeaderStamps {
  private readonly headers = new Map<string, CatalogRow | undefined>();

  /** The same reader, which notes here what it finds. */
  watch(read: CatalogReader): CatalogReader {
    const onHeader: CatalogReader["onHeader"] = (name, header) => {
      if (!this.headers.has(keyOf(name))) this.headers.set(keyOf(name), header);
    };
    return Object.assign((selection: Parameters<CatalogReader>[0]) => read(selection), { onHeader });
  }

  /** As the headers were when they were read. */
  get stamp(): string {
    return stampOf([...this.headers.values()].filter((header) => header !== undefined));
  }

  /** What gives the stamp as it is then, by one get for each header. */
  reader(read: CatalogReader): () => Promise<string> {
    const ranges = [...this.headers.keys()].map(utf8).sort(compareBytes).map(pointRange);
    return async () => stampOf((await readRows(read, ranges, QUALIFIERS)).filter((row) => row.isHeader));
  }

  /** The least UPDATE_CACHE_FREQUENCY of the table and its ancestors, in milliseconds. */
  get updateCacheFrequency(): number {
    const owners = [...this.headers.values()].filter((header) => header && header.text("TABLE_TYPE") !== "i");
    return Math.min(...owners.map((header) => header?.number("UPDATE_CACHE_FREQUENCY", "BIGINT") ?? 0));
  }
}

function stampOf(headers: readonly CatalogRow[]): string {
  const lines = headers.map(({ owner, cells }) => {
    const versions = STAMPED.map((name) => {
      const cell = cells.get(name);
      return cell && `${cell.timestamp} ${asBuffer(cell.value).toString("hex")}`;
    });
    return `${keyOf(owner)}\0${versions}`;
  });
  return lines.sort().join("\0");
}
