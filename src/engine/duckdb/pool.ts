// DuckDB's calls block threads of libuv's pool, of which a process has one for all its sessions. One thread is always
// left to the application, and to the scans that feed those calls.
import { setTimeout as sleep } from "node:timers/promises";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

const TURNS = Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1);
const POLL_MILLIS = 2;
/** How long the pool may be full, with no query getting in, before another is looked for. */
const PATIENCE_MILLIS = 1000;

/** Positions in `counts`. */
const TAKEN = 0;
const WAITING = 1;

/** The threads that start from this one inherit it, the application's own too. */
const KEY = "phoenix-frames.pool";
const counts = (getEnvironmentData(KEY) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(8));
setEnvironmentData(KEY, counts);

/** One thread's part in the counts, so that it can be undone if the thread dies. */
export function newShare(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(counts.byteLength));
}

export function returnShare(share: Int32Array): void {
  for (const at of [TAKEN, WAITING]) Atomics.sub(counts, at, Atomics.exchange(share, at, 0));
}

function add(share: Int32Array, at: number, change: number): void {
  Atomics.add(counts, at, change);
  Atomics.add(share, at, change);
}

function take(share: Int32Array): boolean {
  const taken = Atomics.load(counts, TAKEN);
  if (taken >= TURNS || Atomics.compareExchange(counts, TAKEN, taken, taken + 1) !== taken) return false;
  Atomics.add(share, TAKEN, 1);
  return true;
}

/**
 * Makes a call that may block a thread for long, once one is free.
 * @param check throws if the call is no longer wanted
 */
export async function inTurn<T>(share: Int32Array, check: () => void, call: () => Promise<T>): Promise<T> {
  // A query that has just had a turn stands back for those that wait.
  if (Atomics.load(counts, WAITING) > 0 || !take(share)) {
    add(share, WAITING, 1);
    try {
      do {
        await sleep(POLL_MILLIS);
        check();
      } while (!take(share));
    } finally {
      add(share, WAITING, -1);
    }
  }
  try {
    check();
    return await call();
  } finally {
    add(share, TAKEN, -1);
  }
}

/** The queries that were let in and have given no rows yet. Each has a turn, or is about to take one. */
const starting = new Set<object>();
let lastAdmitted = 0;

/**
 * Waits until a new query would have a turn, and resolves to what it must call at its first rows or its end.
 * Resolves to undefined if long queries hold the pool: a call cannot be made to give up its thread.
 * @param isStalled whether the thread that would run it answers nothing for now
 */
export async function admit(isStalled: () => boolean, signal?: AbortSignal): Promise<(() => void) | undefined> {
  const asked = performance.now();
  while (starting.size >= TURNS || Atomics.load(counts, TAKEN) >= TURNS || isStalled()) {
    if (performance.now() - (isStalled() ? asked : Math.max(asked, lastAdmitted)) > PATIENCE_MILLIS) return undefined;
    await sleep(POLL_MILLIS);
    signal?.throwIfAborted();
  }
  lastAdmitted = performance.now();
  const query = {};
  starting.add(query);
  return () => starting.delete(query);
}
