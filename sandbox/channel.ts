import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { fromWire, toWire } from "./wire.js";

const CALL_TIMEOUT_MILLIS = 20 * 60_000;

/** Runs the Java command `Class.method`. */
export type Call = <Result = void>(command: string, args?: object) => Promise<Result>;

export interface Endpoint {
  readonly version: string;
  readonly port: number;
  readonly token: string;
}

/** The value of `PHOENIX_SANDBOX`. It holds no host: a sandbox is always on loopback. */
export function formatEndpoint({ version, port, token }: Endpoint): string {
  return `${version}:${port}:${token}`;
}

export function parseEndpoint(address: string): Endpoint {
  const match = /^([\d.]+):(\d+):(\w+)$/.exec(address);
  if (!match) throw new Error("PHOENIX_SANDBOX must be VERSION:PORT:TOKEN, as `npm run sandbox` prints it.");
  return { version: match[1], port: Number(match[2]), token: match[3] };
}

/** @param commands the folder of the compiled commands */
export function openChannel({ port, token }: Endpoint, commands: string): Call {
  const headers = { "Sandbox-Token": token, "Sandbox-Classes": `${pathToFileURL(commands)}/` };
  return async <Result>(command: string, args: object = {}) => {
    const signal = AbortSignal.timeout(CALL_TIMEOUT_MILLIS);
    const sent = request({
      host: "127.0.0.1",
      port,
      path: `/${command}`,
      method: "POST",
      headers,
      agent: false,
      signal,
    });
    const [response] = (await once(sent.end(toWire(args)), "response").catch((cause) => {
      throw new Error(`The sandbox on port ${port} did not answer ${command}: ${cause.message}`, { cause });
    })) as [IncomingMessage];
    const body = await text(response);
    if (response.statusCode === 200) return fromWire(body) as Result;
    const [message, ...frames] = body.split(/\n(?=\tat )/);
    const causes = body.match(/^Caused by: .*/gm) ?? [];
    throw new Error(message, { cause: [...frames.slice(0, 8), ...causes].join("\n") });
  };
}
