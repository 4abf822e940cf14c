import { get as httpGet, type IncomingMessage } from "node:http";
import { get as httpsGet } from "node:https";
import { json } from "node:stream/consumers";
import { AccessDeniedError, ConfigurationError, PhoenixFramesError, UnsupportedError } from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { setting } from "../common/settings/read.js";
import { type Login, loginOf, refuseProxyUser } from "../security/settings.js";
import { fillFrom } from "./body.js";
import { type Conf, MissingFileError, REMOTE_TUNING, type Storage } from "./storage.js";

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
}

const MAX_REDIRECTS = 3;

/** The delegation tokens that Kerberos has got us, by NameNode and login. */
const tokens = new Map<string, Promise<string>>();

/** HDFS by its REST interface: the NameNode sends each read on to a DataNode. */
export class WebHdfsStorage implements Storage {
  readonly tuning = REMOTE_TUNING;
  readonly #origin: string;
  readonly #identity: Record<string, string>;
  readonly #login: Login;

  /** `root` is a `webhdfs:` or `swebhdfs:` URL, without a final slash. */
  constructor(
    private readonly root: URL,
    conf: Conf,
  ) {
    const secure = root.protocol === "swebhdfs:";
    this.#origin = `${secure ? "https" : "http"}://${root.hostname}:${root.port || (secure ? 9871 : 9870)}`;
    refuseProxyUser(conf, "WebHDFS");
    this.#login = loginOf(conf);
    const token = setting(HADOOP_SETTINGS, conf, "fs.webhdfs.delegation.token");
    const user = setting(HADOOP_SETTINGS, conf, "hadoop.user.name") ?? process.env.HADOOP_USER_NAME;
    this.#identity = token ? { delegation: token } : user ? { "user.name": user } : {};
  }

  locate(path: string): string {
    return `${this.root.protocol}//${this.root.host}${this.root.pathname}/${path}`;
  }

  async read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number> {
    try {
      const query = { op: "OPEN", offset: String(offset), length: String(into.length) };
      return await fillFrom(await this.#get(path, query, signal), into, signal);
    } catch (error) {
      if (error instanceof PastEndError) return 0;
      throw error;
    }
  }

  async size(path: string, signal?: AbortSignal): Promise<number> {
    const reply = await json(await this.#get(path, { op: "GETFILESTATUS" }, signal));
    return (reply as { FileStatus: FileStatus }).FileStatus.length;
  }

  async folders(path: string, signal?: AbortSignal): Promise<string[]> {
    try {
      const reply = await json(await this.#get(path, { op: "LISTSTATUS" }, signal));
      const entries = (reply as { FileStatuses: { FileStatus: FileStatus[] } }).FileStatuses.FileStatus;
      return entries.filter(({ type }) => type === "DIRECTORY").map(({ pathSuffix }) => pathSuffix);
    } catch (error) {
      if (error instanceof MissingFileError) return [];
      throw error;
    }
  }

  /** As Hadoop's client does, it meets a challenge by getting one token, and another when that has expired. */
  async #get(path: string, query: Record<string, string>, signal?: AbortSignal): Promise<IncomingMessage> {
    const key = JSON.stringify([this.#origin, this.#login]);
    const mayLogIn = this.#identity.delegation === undefined;
    for (let attempt = 1; ; attempt++) {
      const token = mayLogIn ? tokens.get(key) : undefined;
      const identity = token === undefined ? this.#identity : { delegation: await token };
      const response = await this.#request(path, { ...query, ...identity }, signal);
      if (response.statusCode === 200) return response;
      const failure = await this.#failure(path, response);
      const challenged =
        response.statusCode === 401 && /\bnegotiate\b/i.test(response.headers["www-authenticate"] ?? "");
      const stale = token !== undefined && failure instanceof BadTokenError;
      if (!mayLogIn || attempt > 1 || !(challenged || stale)) throw failure;
      if (tokens.get(key) !== token && tokens.has(key)) continue;
      const fresh = this.#logIn(signal).catch((cause) => {
        // Other readers wait for it too. They must retry, and not end with this caller's reason.
        throw signal?.aborted ? new Error("A Kerberos login was given up.", { cause }) : cause;
      });
      tokens.set(key, fresh);
      fresh.catch(() => tokens.delete(key));
    }
  }

  /** SPNEGO, with the plain Kerberos token that Hadoop's client sends too. */
  async #logIn(signal?: AbortSignal): Promise<string> {
    const { beginContext } = await import("../security/kerberos.js");
    const service = `HTTP/${this.root.hostname.toLowerCase()}`;
    const { context, token } = await beginContext(this.#login, service, 0, signal);
    context.release();
    const authorization = `Negotiate ${token.toString("base64")}`;
    const response = await this.#request("", { op: "GETDELEGATIONTOKEN" }, signal, { authorization });
    if (response.statusCode !== 200) {
      const failure = await this.#failure("", response);
      if (response.statusCode !== 401 && (response.statusCode !== 403 || failure instanceof PhoenixFramesError))
        throw failure;
      throw new AccessDeniedError(
        `${this.root.host} refused our Kerberos ticket for ${service}. Check that this is its principal, and that the clocks agree.`,
      );
    }
    const delegation = ((await json(response)) as { Token?: { urlString?: string } | null }).Token?.urlString;
    if (delegation !== undefined) return delegation;
    throw new UnsupportedError(
      `${this.root.host} wants Kerberos for HTTP but issues no delegation tokens, which is not supported. Export the snapshot to a disk or to S3.`,
    );
  }

  /** Follows redirects, which do not get `headers`. */
  async #request(
    path: string,
    query: Record<string, string>,
    signal?: AbortSignal,
    headers: Record<string, string> = {},
  ): Promise<IncomingMessage> {
    const get = this.root.protocol === "swebhdfs:" ? httpsGet : httpGet;
    const file = `${this.root.pathname}/${path.split("/").map(encodeURIComponent).join("/")}`;
    let url = new URL(`${this.#origin}/webhdfs/v1${file}?${new URLSearchParams(query)}`);
    for (let redirects = 0; ; redirects++) {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        get(url, { signal, headers: redirects === 0 ? headers : {} }, resolve).on("error", reject);
      });
      const { location } = response.headers;
      if (response.statusCode === 200 || location === undefined || redirects === MAX_REDIRECTS) return response;
      response.resume();
      url = new URL(location, url);
    }
  }

  async #failure(path: string, response: IncomingMessage): Promise<Error> {
    const reply = await json(response).catch(() => undefined);
    const remote = (reply as { RemoteException?: { exception?: string; message?: string } } | undefined)
      ?.RemoteException;
    const { exception = "", message = "" } = remote ?? {};
    const status = response.statusCode;
    const place = this.locate(path);
    // A DataNode reports a file that has just been moved as a plain IOException.
    if (exception === "FileNotFoundException" || /^File does not exist/.test(message)) {
      return new MissingFileError(`There is no file ${place}.`);
    }
    if (exception === "EOFException" || /^Offset=\d+ out of the range/.test(message)) return new PastEndError();
    // The server's own message quotes the token.
    if (/InvalidToken/.test(exception + message)) {
      return new BadTokenError(`HDFS refused the delegation token for ${place}. Check fs.webhdfs.delegation.token.`);
    }
    if (status === 401) {
      return new AccessDeniedError(
        `HDFS wants authentication for ${place}. Set fs.webhdfs.delegation.token, or hadoop.user.name on a cluster without Kerberos.`,
      );
    }
    if (/AccessControl|Security|Authorization/.test(exception)) {
      const user = /\buser=([^\s,]+)/.exec(message)?.[1];
      return new AccessDeniedError(
        `HDFS denied access to ${place}${user ? ` for the user ${user}` : ""} (${exception}). Read as one who may: by Kerberos, or else by hadoop.user.name.`,
      );
    }
    if (exception === "StandbyException") {
      return new ConfigurationError(`${this.root.host} is a standby NameNode. Name the active one in rootDir.`);
    }
    if (status === 400 || status === 404) {
      return new ConfigurationError(
        `${this.root.host} refused to read ${place} (HTTP ${status}). rootDir needs the NameNode's HTTP port, by default 9870.`,
      );
    }
    return new Error(`HTTP ${status} ${exception}`.trim());
  }
}

class PastEndError extends Error {}

class BadTokenError extends AccessDeniedError {}
