// One try at a WebHDFS operation: which NameNode is asked, as whom, and the DataNode that it sends us on to.
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { json } from "node:stream/consumers";
import {
  AccessDeniedError,
  asError,
  ConfigurationError,
  PhoenixFramesError,
  UnsupportedError,
} from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { type Conf, setting } from "../common/settings/read.js";
import { loginName } from "../common/settings/site.js";
import { type Login, loginOf, refuseProxyUser } from "../security/settings.js";
import { BadTokenError, FailoverError, failureOf } from "./webhdfs-errors.js";

export interface Operation {
  readonly method: "GET" | "PUT" | "POST" | "DELETE";
  /** From the top of the store. */
  readonly key: string;
  readonly query: Readonly<Record<string, string>>;
  /** For the DataNode. */
  readonly body?: Uint8Array;
  /** For errors. */
  readonly file: string;
  readonly verb: string;
  /** Told of each server that we are sent on to. */
  onRedirect?(url: URL): void;
}

const MAX_REDIRECTS = 3;

/** Which NameNode answered last, and the delegation tokens that Kerberos has got us, by cluster and login. */
const active = new Map<string, number>();
const tokens = new Map<string, Promise<string>>();

export class WebHdfsClient {
  readonly #identity: Record<string, string>;
  readonly #login: Login;
  readonly #prefix: string;

  constructor(
    private readonly nameNodes: readonly string[],
    conf: Conf,
  ) {
    refuseProxyUser(conf, "WebHDFS");
    this.#login = loginOf(conf);
    const get = (name: "hadoop.user.name" | "HADOOP_USER_NAME" | `fs.webhdfs.${"delegation.token" | "path.prefix"}`) =>
      setting(HADOOP_SETTINGS, conf, name);
    const token = get("fs.webhdfs.delegation.token");
    const user = get("hadoop.user.name") || get("HADOOP_USER_NAME") || process.env.HADOOP_USER_NAME || loginName();
    this.#identity = token ? { delegation: token } : { "user.name": user };
    this.#prefix = `/${get("fs.webhdfs.path.prefix") ?? ""}/webhdfs/v1/`.replace(/\/+/g, "/");
  }

  /** Resolves to a successful answer. After a FailoverError, the next try goes to the next NameNode. */
  async call(operation: Operation, signal: AbortSignal): Promise<IncomingMessage> {
    const cluster = this.nameNodes.join();
    const index = active.get(cluster) ?? 0;
    const moveOn = (): unknown => active.set(cluster, (index + 1) % this.nameNodes.length);
    let hasAnswered = false;
    // One that hangs is found only by the time limit, which does not wait for this call to fail.
    signal.addEventListener("abort", () => hasAnswered || moveOn());
    const onRedirect = (url: URL): void => {
      hasAnswered = true;
      operation.onRedirect?.(url);
    };
    try {
      const response = await this.#authenticated(this.nameNodes[index], { ...operation, onRedirect }, signal);
      hasAnswered = true;
      return response;
    } catch (error) {
      const isDown =
        !hasAnswered && !signal.aborted && "code" in asError(error) && !(error instanceof PhoenixFramesError);
      if (this.nameNodes.length > 1 && (isDown || error instanceof FailoverError)) {
        if (!hasAnswered) moveOn();
        throw new FailoverError(asError(error).message || String((error as NodeJS.ErrnoException).code), {
          cause: error,
        });
      }
      if (!(error instanceof FailoverError)) throw error;
      throw new ConfigurationError(
        `${new URL(this.nameNodes[0]).host} is a standby NameNode. Name the active one, or the name service, with HADOOP_CONF_DIR set.`,
      );
    }
  }

  /** As Hadoop's client does, it meets a challenge by getting one token, and another when that has expired. */
  async #authenticated(origin: string, operation: Operation, signal: AbortSignal): Promise<IncomingMessage> {
    const key = JSON.stringify([this.nameNodes, this.#login]);
    const mayLogIn = this.#identity.delegation === undefined;
    for (let attempt = 1; ; attempt++) {
      const token = mayLogIn ? tokens.get(key) : undefined;
      const identity = token === undefined ? this.#identity : { delegation: await token };
      const response = await this.#send(origin, { ...operation, query: { ...operation.query, ...identity } }, signal);
      if (isSuccess(response)) return response;
      const failure = await failureOf(response, operation.file, operation.verb);
      const challenged =
        response.statusCode === 401 && /\bnegotiate\b/i.test(response.headers["www-authenticate"] ?? "");
      const stale = token !== undefined && failure instanceof BadTokenError;
      if (!mayLogIn || attempt > 1 || !(challenged || stale)) throw failure;
      if (tokens.get(key) !== token && tokens.has(key)) continue;
      const fresh = this.#logIn(origin, operation, signal).catch((cause) => {
        // Other readers wait for it too. They must retry, and not end with this caller's reason.
        throw signal.aborted ? new Error("A Kerberos login was given up.", { cause }) : cause;
      });
      tokens.set(key, fresh);
      fresh.catch(() => tokens.delete(key));
    }
  }

  /** SPNEGO, with the plain Kerberos token that Hadoop's client sends too. */
  async #logIn(origin: string, { file, verb }: Operation, signal: AbortSignal): Promise<string> {
    const { beginContext } = await import("../security/kerberos.js");
    const { host, hostname } = new URL(origin);
    const service = `HTTP/${hostname}`;
    const { context, token } = await beginContext(this.#login, service, 0, signal);
    context.release();
    const request = { method: "GET", key: "", query: { op: "GETDELEGATIONTOKEN" }, file, verb } as const;
    const response = await this.#send(origin, request, signal, {
      authorization: `Negotiate ${token.toString("base64")}`,
    });
    if (!isSuccess(response)) {
      const failure = await failureOf(response, file, verb);
      const isNamed = failure instanceof PhoenixFramesError || failure instanceof FailoverError;
      if (response.statusCode !== 401 && (response.statusCode !== 403 || isNamed)) throw failure;
      throw new AccessDeniedError(
        `${host} refused our Kerberos ticket for ${service}. Check that this is its principal, and that the clocks agree.`,
      );
    }
    const delegation = ((await json(response)) as { Token?: { urlString?: string } | null }).Token?.urlString;
    if (delegation !== undefined) return delegation;
    throw new UnsupportedError(
      `${host} wants Kerberos for HTTP but issues no delegation tokens, which is not supported. Export the snapshot to a disk or to S3.`,
    );
  }

  /** Follows redirects, which get the body, and not `headers`. */
  async #send(origin: string, operation: Operation, signal: AbortSignal, headers = {}): Promise<IncomingMessage> {
    const { method, key, query, body } = operation;
    const request = origin.startsWith("https:") ? httpsRequest : httpRequest;
    const path = key.split("/").map(encodeURIComponent).join("/");
    let url = new URL(`${origin}${this.#prefix}${path}?${new URLSearchParams(query)}`);
    for (let redirects = 0; ; redirects++) {
      const sent = redirects === 0 ? undefined : body;
      const own = redirects === 0 ? headers : sent && { "content-type": "application/octet-stream" };
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request(url, { method, signal, headers: own }, resolve).on("error", reject).end(sent);
      });
      const { location } = response.headers;
      if (isSuccess(response) && body !== undefined && sent === undefined) {
        throw new ConfigurationError(`${url.host} did not ask for the bytes of ${operation.file}, as WebHDFS does.`);
      }
      if (isSuccess(response) || location === undefined || redirects === MAX_REDIRECTS) return response;
      response.resume();
      url = new URL(location, url);
      operation.onRedirect?.(url);
    }
  }
}

const isSuccess = ({ statusCode }: IncomingMessage): boolean => statusCode === 200 || statusCode === 201;
