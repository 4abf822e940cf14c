import type { CellReader, TableDescriptor } from "../cells/cells.js";
import { ALL_KEYS, clipRanges, type KeyRange, namesKeys } from "../cells/key-range.js";
import type { HBaseAddress } from "./address.js";
import { Cluster, type Region } from "./cluster.js";
import { Locator } from "./locator.js";
import { Master } from "./master.js";
import { type MutateOptions, type Mutator, mutateTable } from "./mutator.js";
import { Retrier } from "./retry.js";
import { RowCalls } from "./row-calls.js";
import { DescriptorsRequest, DescriptorsResponse } from "./rpc-messages.js";
import { scanTable, type TableScan } from "./scan.js";
import { isTableName, toDescriptor, toTableName, withoutDefaultNamespace } from "./schema-messages.js";

export type { Region } from "./cluster.js";
export type { MutateOptions, Mutator } from "./mutator.js";
export type { ColumnName } from "./row-batch.js";
export type { Attributes } from "./rpc-messages.js";
export type { TableScan } from "./scan.js";

const clients = new Map<string, HBaseClient>();
const clientsByAddress = new WeakMap<HBaseAddress, HBaseClient>();

/** This thread's client for a cluster. It needs no closing: while idle, it keeps no process alive. */
export function hbaseClient(address: HBaseAddress): HBaseClient {
  const known = clientsByAddress.get(address);
  if (known !== undefined) return known;
  const key = JSON.stringify(address);
  const client = clients.get(key) ?? new HBaseClient(new Cluster(address));
  clients.set(key, client);
  clientsByAddress.set(address, client);
  return client;
}

/**
 * The client for work that another thread or process planned. The cluster answered there, so its silence here is an
 * outage to wait out, and not a wrong address.
 */
export function reachedClient(address: HBaseAddress): HBaseClient {
  const client = hbaseClient(address);
  client.assumeReached();
  return client;
}

/** Tables are named `TABLE` or `NAMESPACE:TABLE`. Reading or writing a missing one is a `TableNotFoundError`. */
export class HBaseClient {
  private readonly locators = new Map<string, Locator>();

  constructor(private readonly cluster: Cluster) {}

  assumeReached(): void {
    this.cluster.contact.made = true;
  }

  /** The regions that hold any of sorted `ranges`, in key order, as meta has them now, or for a look-up just had. */
  async regions(table: string, ranges: readonly KeyRange[] = [ALL_KEYS]): Promise<Region[]> {
    const mayBeCached = this.locator(table).wasJustChecked && namesKeys(ranges);
    return (mayBeCached ? this.cachedRegions(table, ranges) : undefined) ?? this.currentRegions(table, ranges);
  }

  async currentRegions(table: string, ranges: readonly KeyRange[]): Promise<Region[]> {
    const span = ranges.length === 0 ? ALL_KEYS : { start: ranges[0].start, stop: ranges[ranges.length - 1].stop };
    const regions = await this.retrier(`find the HBase table ${table}`).run(() => this.locator(table).regions(span));
    return regions.filter((region) => clipRanges(ranges, region).length > 0).map(toRegion);
  }

  /** As they were last seen, however long ago. Undefined unless all of them are known. */
  cachedRegions(table: string, ranges: readonly KeyRange[]): Region[] | undefined {
    return this.locator(table).cachedRegions(ranges)?.map(toRegion);
  }

  /** The `enabledAt` that the table's regions had a moment ago. It makes one attempt. */
  lastEnabled(table: string): Promise<number | undefined> {
    return this.locator(table).lastEnabled();
  }

  /** Text that changes with the table's descriptor, since its regions are then opened again. It asks meta alone. */
  async descriptorStamp(table: string): Promise<string> {
    const first = await this.retrier(`find the HBase table ${table}`).run(() => this.locator(table).firstRegion());
    return `${first.name} ${first.openedAt}`;
  }

  /** Asks the master. A disabled table has a descriptor too. */
  async descriptor(table: string): Promise<TableDescriptor | undefined> {
    const { cluster } = this;
    if (!isTableName(table)) return undefined;
    const body = DescriptorsRequest.encode({ tables: [toTableName(table)], includeSystemTables: true });
    const request = { method: "GetTableDescriptors", body, timeout: cluster.address.rpcTimeout };
    const reply = await this.retrier(`describe the HBase table ${table}`).run(() =>
      cluster.withServer("master", (master) => cluster.call(master, "MasterService", request).reply),
    );
    return DescriptorsResponse.decode(reply.body).schemas.map(toDescriptor)[0];
  }

  /** Reads each row once and whole, whatever moves or splits meanwhile. Only regions within the ranges are contacted. */
  scan(table: string, scan: TableScan): CellReader {
    return (sink, signal) => scanTable(this.locator(table), scan, sink, signal);
  }

  /** Resolves when every row that `produce` wrote is acknowledged. Requests in flight settle before it rejects. */
  mutate(table: string, options: MutateOptions, produce: (mutator: Mutator) => void | Promise<void>): Promise<void> {
    return mutateTable(this.locator(table), options, produce);
  }

  master(signal?: AbortSignal): Master {
    return new Master(this.cluster, signal);
  }

  rowCalls(table: string, signal?: AbortSignal): RowCalls {
    return new RowCalls(this.locator(table), signal);
  }

  private locator(table: string): Locator {
    const name = withoutDefaultNamespace(table);
    const locator = this.locators.get(name) ?? new Locator(this.cluster, name);
    this.locators.set(name, locator);
    return locator;
  }

  private retrier(task: string): Retrier {
    return new Retrier(this.cluster.address, task);
  }
}

function toRegion({ name, start, stop, host, enabledAt }: Region): Region {
  return { name, start, stop, host, enabledAt };
}
