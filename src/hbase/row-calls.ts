// Calls to the region of one row: a coprocessor's endpoint, and a single mutation with or without a condition.
import { NO_BYTES } from "../common/bytes.js";
import type { Location } from "./cluster.js";
import { encodeComparator } from "./filters.js";
import type { Locator } from "./locator.js";
import { type Input, message } from "./protobuf.js";
import { Retrier } from "./retry.js";
import { NamedBytes, RegionSpecifier, toRegionSpecifier } from "./rpc-messages.js";

/** At the server's time. A Delete with no qualifiers is of the whole family. */
export interface RowMutation {
  readonly kind: "put" | "delete";
  readonly row: Uint8Array;
  readonly family: Uint8Array;
  readonly cells: readonly { readonly qualifier: Uint8Array; readonly value?: Uint8Array }[];
}

const Cell = message({ qualifier: [1, "bytes"], value: [2, "bytes"], deleteType: [4, "int32"] });
const Mutation = message({
  row: [1, "bytes"],
  type: [2, "int32"],
  families: [3, message({ family: [1, "bytes"], cells: [2, Cell, "repeated"] }), "repeated"],
});
const Condition = message({
  row: [1, "bytes"],
  family: [2, "bytes"],
  qualifier: [3, "bytes"],
  op: [4, "int32"],
  comparator: [5, NamedBytes],
});
const MutateRequest = message({ region: [1, RegionSpecifier], mutation: [2, Mutation], condition: [3, Condition] });
const MutateResponse = message({ processed: [2, "bool"] });
const ServiceRequest = message({
  region: [1, RegionSpecifier],
  call: [2, message({ row: [1, "bytes"], service: [2, "string"], method: [3, "string"], request: [4, "bytes"] })],
});
const ServiceResponse = message({ result: [2, NamedBytes] });

const TYPES = { put: 2, delete: 3 };
const ALL_VERSIONS = 1;
const FAMILY = 2;
const EQUAL = 2;

function toMutation({ kind, row, family, cells }: RowMutation): Input<typeof Mutation> {
  const marked = kind === "put" ? cells : cells.map(({ qualifier }) => ({ qualifier, deleteType: ALL_VERSIONS }));
  return {
    row,
    type: TYPES[kind],
    families: [{ family, cells: cells.length > 0 ? marked : [{ deleteType: FAMILY }] }],
  };
}

/** With its cells inline, as an endpoint takes it. */
export function serializeMutation(mutation: RowMutation): Uint8Array {
  return Mutation.encode(toMutation(mutation));
}

/** A call whose answer is lost is made again, so each must do no harm twice. */
export class RowCalls {
  constructor(
    private readonly locator: Locator,
    private readonly signal?: AbortSignal,
  ) {}

  async callEndpoint(row: Uint8Array, service: string, method: string, request: Uint8Array): Promise<Uint8Array> {
    const reply = await this.call(row, "ExecService", (region) =>
      ServiceRequest.encode({ region, call: { row, service, method, request } }),
    );
    return ServiceResponse.decode(reply).result?.value ?? NO_BYTES;
  }

  /**
   * Says whether it was applied.
   * @param expected what the mutation's first cell must hold now. No bytes stand for no cell.
   */
  async mutate(mutation: RowMutation, expected?: Uint8Array): Promise<boolean> {
    const { row, family, cells } = mutation;
    const comparator = expected && encodeComparator({ kind: "binary", value: expected });
    const condition = comparator && { row, family, qualifier: cells[0].qualifier, op: EQUAL, comparator };
    const reply = await this.call(row, "Mutate", (region) =>
      MutateRequest.encode({ region, mutation: toMutation(mutation), condition }),
    );
    return MutateResponse.decode(reply).processed;
  }

  private call(row: Uint8Array, method: string, encode: (region: Input<typeof RegionSpecifier>) => Uint8Array) {
    const { locator, signal } = this;
    const { cluster, table } = locator;
    signal?.throwIfAborted();
    return new Retrier(cluster.address, `call the HBase table ${table}`, signal).run(async () => {
      let location: Location | undefined;
      try {
        location = await locator.locate(row);
        const body = encode(toRegionSpecifier(location.nameBytes));
        return (await cluster.callRegion(location, { method, body, timeout: cluster.address.rpcTimeout }).reply).body;
      } catch (error) {
        locator.failed(location, error);
        throw error;
      }
    });
  }
}
