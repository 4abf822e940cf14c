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
  const errors = new Map<string, Error>();
  for (const { index, result, exception } of region?.outcomes ?? []) {
    if (exception === null) outcomes[index] = result?.cellCount ?? 0;
    else {
      const error = errors.get(exception.name) ?? batchError(server, exception);
      errors.set(exception.name, error);
      outcomes[index] = error;
    }
  }
  if (outcomes.length !== actions.length || outcomes.includes(-1)) {
    throw new CorruptDataError(`${server} did not answer each action of a batch for ${location.name}.`);
  }
  return { reply, outcomes };
}
