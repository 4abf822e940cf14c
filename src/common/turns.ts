import { setImmediate as nextTurn } from "node:timers/promises";

const TURN_MILLIS = 8;

let turnStart = 0;

/** Lets the application's timers and sockets run, now and then. A loop over data that is ready never waits for them. */
export async function shareThread(): Promise<void> {
  if (performance.now() - turnStart < TURN_MILLIS) return;
  await nextTurn();
  turnStart = performance.now();
}
