import { setTimeout as sleep } from "node:timers/promises";
import type Long from "long";
import { abortable } from "../common/abort.js";
import type { Cluster, Location } from "./cluster.js";
import type { Call } from "./connection.js";
import { tableCounters } from "./counters.js";
import { RetryableError, ServerError } from "./exceptions.js";
import type { Input } from "./protobuf.js";
import { Retrier } from "./retry.js";
import { type Scan, ScanRequest, ScanResponse, toRegionSpecifier } from "./rpc-messages.js";

/** One reply of a scanner. A result is a row, or a part of one. It is valid until the next is asked for. */
export interface Results {
  readonly cells: Buffer;
  readonly cellsPerResult: readonly number[];
  /** True where more of the result's row may follow. */
  readonly partialFlags: readonly boolean[];
}

export interface Demand {
  /** The most rows still wanted. The server closes the scanner there. */
  readonly rowsWanted: number;
  /** The most rows in one reply. */
  readonly mostRows?: number;
}

const MOST_ROWS = 2 ** 31 - 1;
/** How long a reader that leaves early waits for its scanner to close. The closing goes on without it. */
const CLOSE_WAIT = 2000;

/**
 * One scanner on one region, which is never opened again. The next request is on its way while the caller reads a reply.
 * Leaving the loop closes the scanner.
 */
export async function* scanRegion(
  cluster: Cluster,
  location: Location,
  scan: Input<typeof Scan>,
  demand: Demand,
  signal?: AbortSignal,
): AsyncGenerator<Results> {
  const scanner = new RegionScanner(cluster, location, scan);
  try {
    const rows = Math.min(demand.mostRows ?? MOST_ROWS, MOST_ROWS);
    while (!scanner.exhausted) {
      const { reply, response } = await scanner.next(rows, demand.rowsWanted, signal);
      const wholeRows = response.partialFlags.reduce((count, partial) => (partial ? count : count + 1), 0);
      const stillWanted = demand.rowsWanted - wholeRows;
      if (stillWanted > 0 && !scanner.exhausted) scanner.request(rows, stillWanted);
      yield { cells: reply.cells, cellsPerResult: response.cellsPerResult, partialFlags: response.partialFlags };
      reply.release();
    }
  } finally {
    await scanner.close();
  }
}

class RegionScanner {
  /** The server closes a scanner that has reached its end. */
  exhausted = false;
  private id: Long | undefined;
  private sequence = 0;
  private failed = false;
  private call: Call | undefined;
  private readonly counters;

  constructor(
    private readonly cluster: Cluster,
    private readonly location: Location,
    private readonly scan: Input<typeof Scan>,
  ) {
    this.counters = tableCounters(location.table);
    this.counters.scans++;
    this.counters.openScanners++;
  }

  /** Asks for more, unless a request is already on its way. */
  request(rows: number, limit: number): void {
    const { id, location, cluster } = this;
    if (this.call !== undefined) return;
    const scan = { includeStopRow: false, ...this.scan, maxResultSize: cluster.address.maxResultSize };
    this.call = this.send({
      ...(id === undefined ? { region: toRegionSpecifier(location.nameBytes), scan } : { scannerId: id }),
      numberOfRows: rows,
      limitOfRows: limit <= MOST_ROWS ? limit : undefined,
      nextCallSeq: this.sequence++,
      handlesPartials: true,
      handlesHeartbeats: true,
    });
  }

  /**
   * The next reply. A busy server turns a request away before the scanner sees it, so the scanner still stands where it
   * stood, perhaps within a long row, and the same request goes again after a pause.
   */
  async next(rows: number, limit: number, signal?: AbortSignal) {
    const retrier = new Retrier(this.cluster.address, `read the HBase table ${this.location.table}`, signal);
    for (;;) {
      this.request(rows, limit);
      try {
        return await abortable(this.receive(), signal);
      } catch (error) {
        if (!this.wasTurnedAway(error)) throw error;
        await retrier.recover(error);
      }
    }
  }

  private wasTurnedAway(error: unknown): boolean {
    return this.id !== undefined && error instanceof ServerError && error.remedy === "wait";
  }

  private async receive() {
    const reply = await (this.call as Call).reply.catch((error) => {
      if (this.wasTurnedAway(error)) {
        this.call = undefined;
        this.sequence--;
      } else this.failed = true;
      throw error;
    });
    const response = ScanResponse.decode(reply.body);
    this.call = undefined;
    // The answer for a scanner that is already closed is empty, and must not pass for the end of the region.
    if (!Object.hasOwn(response, "moreResultsInRegion")) {
      throw new RetryableError(`The scanner on ${this.location.name} was closed by its server.`, "repeat");
    }
    if (Object.hasOwn(response, "scannerId")) this.id = response.scannerId;
    if (response.heartbeat) this.counters.heartbeats++;
    this.exhausted = !response.moreResults || !response.moreResultsInRegion;
    return { reply, response };
  }

  async close(): Promise<void> {
    const closed = this.closeOnServer().finally(() => this.counters.openScanners--);
    if (this.exhausted) return closed;
    // The server may be gone, and the retry need not wait to find out.
    if (this.failed) return;
    const waiting = new AbortController();
    await Promise.race([closed, sleep(CLOSE_WAIT, undefined, waiting).catch(() => {})]);
    waiting.abort();
  }

  private async closeOnServer(): Promise<void> {
    // A server cannot close a scanner that it is still working on.
    this.call?.unref();
    if (this.call !== undefined) await this.receive().catch(() => {});
    if (this.exhausted || this.id === undefined) return;
    const call = this.send({ scannerId: this.id, closeScanner: true, numberOfRows: 0 });
    call.unref();
    // If this fails, the scanner's lease ends it.
    await call.reply.catch(() => {});
  }

  private send(request: Input<typeof ScanRequest>): Call {
    const timeout = this.cluster.address.scannerTimeout;
    return this.cluster.callRegion(this.location, { method: "Scan", body: ScanRequest.encode(request), timeout });
  }
}
