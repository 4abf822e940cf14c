// `toArrow` and `fromArrow`. The codec is loaded on first use.
import { isAnyArrayBuffer } from "node:util/types";
import { describeValue } from "../columnar/coerce.js";
import type { Batch } from "../columnar/vector.js";
import { ONE_ROW } from "../query/sql/terms.js";
import type { Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";

export async function toArrow(state: SessionState, relation: Relation, signal?: AbortSignal): Promise<Uint8Array> {
  const { exportArrow } = await import("../columnar/arrow/export.js");
  const plan = await state.planAction(relation, signal);
  const batches: Batch[] = [];
  for await (const batch of state.run(plan, signal)) batches.push(batch);
  return exportArrow(plan.output, batches);
}

export function arrowRelation(ipc: Uint8Array | ArrayBuffer): Relation {
  if (!(ipc instanceof Uint8Array) && !isAnyArrayBuffer(ipc)) {
    throw new TypeError(`fromArrow takes IPC bytes, not ${describeValue(ipc)}. For a table, pass tableToIPC(table).`);
  }
  // The copy is aligned, as a Buffer need not be, and is safe from later changes.
  const bytes = new Uint8Array(ipc instanceof Uint8Array ? ipc : new Uint8Array(ipc));
  let local: Relation | undefined;
  const derive = async (): Promise<Relation> => {
    const { importArrow } = await import("../columnar/arrow/import.js");
    local ??= { kind: "local", ...importArrow(bytes) };
    return local;
  };
  return { kind: "derived", child: ONE_ROW, derive };
}
