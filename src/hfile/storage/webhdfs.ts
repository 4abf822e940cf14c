import { get as httpGet, type IncomingMessage } from "node:http";
import { get as httpsGet } from "node:https";
import { json } from "node:stream/consumers";
import { AccessDeniedError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { fillFrom } from "./body.js";
import { type Conf, MissingFileError, REMOTE_TUNING, type Storage } from "./storage.js";

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
}

const MAX_REDIRECTS = 3;

/** HDFS by its REST interface: the NameNode sends each read on to a DataNode. */
export class WebHdfsStorage implements Storage {
  readonly tuning = REMOTE_TUNING;
  readonly #identity: Record<string, string>;

  /** `root` is a `webhdfs:` or `swebhdfs:` URL, without a final slash. */
  constructor(
    private readonly root: URL,
    conf: Conf,
  ) {
    const token = conf["fs.webhdfs.delegation.token"];
    const user = conf["hadoop.user.name"] ?? process.env.HADOOP_USER_NAME;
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

  async #get(path: string, query: Record<string, string>, signal?: AbortSignal): Promise<IncomingMessage> {
    const secure = this.root.protocol === "swebhdfs:";
    const origin = `${secure ? "https" : "http"}://${this.root.hostname}:${this.root.port || (secure ? 9871 : 9870)}`;
    const file = `${this.root.pathname}/${path.split("/").map(encodeURIComponent).join("/")}`;
    let url = new URL(`${origin}/webhdfs/v1${file}?${new URLSearchParams({ ...query, ...this.#identity })}`);
    for (let redirects = 0; ; redirects++) {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        (secure ? httpsGet : httpGet)(url, { signal }, resolve).on("error", reject);
      });
      if (response.statusCode === 200) return response;
      const { location } = response.headers;
      if (location === undefined || redirects === MAX_REDIRECTS) throw await this.#failure(path, response);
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
    if (status === 401) {
      return new UnsupportedError(
        `HDFS wants authentication for ${place}, and Kerberos is not supported here. Set fs.webhdfs.delegation.token, or hadoop.user.name on a cluster without Kerberos.`,
      );
    }
    if (/AccessControl|Security|Authorization|InvalidToken/.test(exception)) {
      return new AccessDeniedError(`HDFS denied access to ${place} (${exception}). Set hadoop.user.name to its owner.`);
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
