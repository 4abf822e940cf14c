import { CorruptDataError } from "../common/errors.js";
import { serverName } from "./address.js";
import type { Cluster, Location } from "./cluster.js";
import type { Reply } from "./connection.js";
import { batchError } from "./exceptions.js";
import type { Input } from "./protobuf.js";
import { type Action, MultiRequest, MultiResponse, toRegionSpecifier } from "./rpc-messages.js";

export interface MultiResult {
  readonly reply: Reply;
  /** For each action, the number of its cells in the reply, or its error. */
  readonly outcomes: readonly (number | Error)[];
}

/** Sends actions, whose indexes are their positions, to one region. It throws if the region refuses them all. */
export async function multi(
  cluster: Cluster,
  location: Location,
  actions: readonly Input<typeof Action>[],
  timeout: number,
  cells?: Uint8Array,
): Promise<MultiResult> {
  const body = MultiRequest.encode({ regions: [{ region: toRegionSpecifier(location.nameBytes), actions }] });
  const reply = await cluster.callRegion(location, { method: "Multi", body, cells, timeout }).reply;
  const server = serverName(location.server);
  const [region] = MultiResponse.decode(reply.body).regions;
  if (region?.exception) throw batchError(server, region.exception);

  const outcomes = new Array<number | Error>(actions.length).fill(-1);
  // When a batch fails, each of its thousands of actions carries the same stack trace.
  let last: { name: string; trace: Uint8Array; error: Error } | undefined;
  for (const { index, result, exception } of region?.outcomes ?? []) {
    if (exception === null) outcomes[index] = result?.cellCount ?? 0;
    else {
      if (last?.name !== exception.name || Buffer.compare(last.trace, exception.value) !== 0)
        last = { name: exception.name, trace: exception.value, error: batchError(server, exception) };
      outcomes[index] = last.error;
    }
  }
  if (outcomes.length !== actions.length || outcomes.includes(-1)) {
    throw new CorruptDataError(`${server} did not answer each action of a batch for ${location.name}.`);
  }
  return { reply, outcomes };
}
