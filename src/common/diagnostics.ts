// What the library tells `node:diagnostics_channel` and NODE_DEBUG. An event never holds a row's value or key, the text
// of a query or of an error, or a setting.
import { type Channel, channel } from "node:diagnostics_channel";
import { debuglog } from "node:util";
import {
  BroadcastChannel,
  getEnvironmentData,
  type MessagePort,
  receiveMessageOnPort,
  setEnvironmentData,
  threadId,
} from "node:worker_threads";
import type { Progress } from "./job.js";

interface ActionEvent {
  /** The same at an action's start and end. */
  readonly id: number;
  /** Such as `rows`, `count` or `save`. */
  readonly action: string;
}

interface RequestEvent {
  /** HBase's host and port, or the root of a file store. */
  readonly server: string;
  /** HBase's name for the call, such as `Scan`; or a store's, such as `read` or `stat`. */
  readonly method: string;
  readonly table?: string;
  /** Since it was made. */
  readonly millis: number;
}

interface Failure {
  /** The class of what went wrong: a server's exception, a system error's code, or else the error's name. */
  readonly error?: string;
}

/** The message of each channel, by the channel's name. */
export interface DiagnosticsEvents {
  "phoenix-frames:action:start": ActionEvent;
  "phoenix-frames:action:end": ActionEvent & Progress & Failure & { readonly millis: number };
  "phoenix-frames:request": RequestEvent & Failure & { readonly bytesSent: number; readonly bytesReceived: number };
  "phoenix-frames:slow": RequestEvent;
  "phoenix-frames:retry": Failure & { readonly task: string; readonly attempt: number; readonly delayMillis: number };
}

const TOPICS = ["action:start", "action:end", "request", "slow", "retry"] as const;
type Topic = (typeof TOPICS)[number];

const SLOW_MILLIS = 1000;
const HOME = "phoenix-frames.diagnostics";

const debug = debuglog("phoenix-frames");
const channels: Channel[] = TOPICS.map((topic) => channel(`phoenix-frames:${topic}`));

/** The thread that runs the actions. Channels do not cross threads, so those that it starts send their events to it. */
interface Home {
  readonly name: string;
  /** A flag for each topic, in shared memory. */
  readonly heard: Uint8Array;
}

let home = getEnvironmentData(HOME) as Home | undefined;
let isHome = home === undefined;
let relay: BroadcastChannel | undefined;

/** Ask before making an event. */
export function isHeard(topic: Topic): boolean {
  const index = TOPICS.indexOf(topic);
  return isHome ? channels[index].hasSubscribers || debug.enabled : home?.heard[index] === 1;
}

export function publish<T extends Topic>(topic: T, event: DiagnosticsEvents[`phoenix-frames:${T}`]): void {
  if (!isHome) return void openRelay().postMessage([topic, event]);
  channels[TOPICS.indexOf(topic)].publish(event);
  if (debug.enabled) debug("%s %j", topic, event);
}

function openRelay(): BroadcastChannel {
  if (relay !== undefined) return relay;
  relay = new BroadcastChannel(String(home?.name));
  // A thread hears the others too, and must take their messages, or they would pile up.
  relay.onmessage = ({ data }) => isHome && publish(data[0], data[1]);
  relay.unref();
  return relay;
}

/** Tells the threads of this one, those still to start too, what is listened to now. Call it as an action starts. */
export function listenToThreads(): void {
  if (!isHome || home === undefined) {
    relay?.close();
    relay = undefined;
    isHome = true;
    const heard = new Uint8Array(new SharedArrayBuffer(TOPICS.length));
    home = { name: `${HOME} ${threadId} ${performance.now()}`, heard };
    setEnvironmentData(HOME, home);
  }
  for (const [index, topic] of TOPICS.entries()) {
    if (isHeard(topic)) openRelay();
    home.heard[index] = Number(isHeard(topic));
  }
}

/** Publishes what threads have sent so far, so that an action's requests come before its end. */
export function drainThreads(): void {
  while (relay !== undefined) {
    const received = receiveMessageOnPort(relay as unknown as MessagePort);
    if (received === undefined) return;
    publish(received.message[0], received.message[1]);
  }
}

export function errorClass(error: unknown): string {
  if (!(error instanceof Error)) return typeof error;
  const system = [error, error.cause].find((one) => (one as NodeJS.ErrnoException | undefined)?.syscall);
  return (error as { exception?: string }).exception ?? (system as NodeJS.ErrnoException)?.code ?? error.name;
}

export const millisSince = (start: number): number => Math.round((performance.now() - start) * 1000) / 1000;

export type EndRequest = (bytesReceived: number, error?: unknown) => void;

export const watchesRequests = (): boolean => isHeard("request") || isHeard("slow");

/** Times a request that is being made. One that is slow is reported while it waits, since it may never end. */
export function watchRequest(request: Omit<RequestEvent, "millis">, bytesSent: number): EndRequest {
  const start = performance.now();
  const slow = (): void => publish("slow", { ...request, millis: millisSince(start) });
  const timer = isHeard("slow") ? setTimeout(slow, SLOW_MILLIS).unref() : undefined;
  return (bytesReceived, error) => {
    clearTimeout(timer);
    if (!isHeard("request")) return;
    const failure = error === undefined ? {} : { error: errorClass(error) };
    publish("request", { ...request, millis: millisSince(start), bytesSent, bytesReceived, ...failure });
  };
}

/** @param attempt the one that failed, from 1 */
export function reportRetry(task: string, attempt: number, delay: number, error: unknown): void {
  if (isHeard("retry")) publish("retry", { task, attempt, delayMillis: Math.round(delay), error: errorClass(error) });
}
