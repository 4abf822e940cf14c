import type { CellSelection, RowSink } from "../../cells/cells.js";
import { AnalysisError } from "../../common/errors.js";
import type { HBaseAddress } from "../../hbase/address.js";
import { hbaseClient } from "../../hbase/client.js";
import { TableNotFoundError } from "../../hbase/exceptions.js";
import { type CatalogReader, type CatalogRow, readEntries } from "../../phoenix/catalog/entries.js";
import { readTable } from "../../phoenix/catalog/read-table.js";
import { HeaderStamps } from "../../phoenix/catalog/stamps.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { Facts } from "./facts.js";

/** Phoenix logs a warning for each scan of its catalog that names no version. 4.4.0 is what it then assumes. */
const attributes = { _ClientVersion: Uint8Array.of(0, 4, 4, 0) };

/** A live cluster's SYSTEM tables, which are in a namespace of their own when namespaces are mapped. */
export class SystemTables {
  readonly facts = new Facts();
  private separator?: string;
  private readonly stamps = new HeaderStamps();
  private readonly openedAt = performance.now();

  constructor(readonly address: HBaseAddress) {}

  /** The HBase name of CATALOG, STATS and so on. It is known once the catalog has been read. */
  name(table: string): string {
    return `SYSTEM${this.separator ?? "."}${table}`;
  }

  readTable(name: string, tenantId: string | undefined): Promise<PhoenixTable> {
    return this.withCatalog((read) => readTable(this.stamps.watch(read), name, tenantId));
  }

  async withCatalog<T>(use: (read: CatalogReader) => Promise<T>): Promise<T> {
    for (const separator of this.separator ? [this.separator] : [".", ":"]) {
      try {
        const result = await use(this.reader(`SYSTEM${separator}CATALOG`));
        this.separator = separator;
        return result;
      } catch (error) {
        if (!(error instanceof TableNotFoundError)) throw error;
      }
    }
    throw new AnalysisError(
      'This HBase cluster has no SYSTEM.CATALOG, so Phoenix has not been used on it. Check the address and its root znode. Format "hbase" reads plain tables.',
    );
  }

  /**
   * The `recheck` of a source over the table that `readTable` gave.
   * @param trusts whether to check only as often as its UPDATE_CACHE_FREQUENCY says
   */
  rechecker(trusts: boolean): () => () => Promise<boolean> {
    const { facts, stamps } = this;
    // With no attribute the rows are fetched by gets, of which Phoenix wants no version.
    const read: CatalogReader = (selection) => hbaseClient(this.address).scan(this.name("CATALOG"), selection);
    const check = facts.checker(stamps.reader(read), stamps.stamp, this.openedAt);
    if (trusts) facts.trustMillis = stamps.updateCacheFrequency;
    return () => {
      facts.areReused = true;
      const checked = check();
      return () => facts.hold(checked);
    };
  }

  /** The catalog's row for a table that `readTable` gave. */
  async readHeader(table: PhoenixTable): Promise<CatalogRow> {
    const { tenantId = "", schemaName, tableName } = table;
    const [entry] = await readEntries(this.reader(this.name("CATALOG")), [{ tenantId, schemaName, tableName }]);
    if (entry === undefined) throw new AnalysisError(`${fullName(table)} was dropped.`, { table: fullName(table) });
    return entry.header;
  }

  private reader(catalog: string): CatalogReader {
    return (selection) => hbaseClient(this.address).scan(catalog, { ...selection, attributes });
  }

  /** Pushes rows into `sink`, and tells whether the table exists. */
  async tryScan(table: string, scan: CellSelection & { readonly limit?: number }, sink: RowSink): Promise<boolean> {
    try {
      for await (const _ of hbaseClient(this.address).scan(this.name(table), scan)(sink));
      return true;
    } catch (error) {
      if (error instanceof TableNotFoundError) return false;
      throw error;
    }
  }
}
