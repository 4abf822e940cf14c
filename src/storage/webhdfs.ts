import type { IncomingMessage } from "node:http";
import { json, text } from "node:stream/consumers";
import { AccessDeniedError, ExecutionError, PhoenixFramesError } from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { setting } from "../common/settings/read.js";
import { fillFrom } from "./body.js";
import { nameNodesOf } from "./name-nodes.js";
import { dirname } from "./paths.js";
import { RemoteStorage, type Upload } from "./remote.js";
import { type Backoff, doubling, Requests } from "./requests.js";
import { type Conf, type Entry, type Status, unlessMissing } from "./storage.js";
import { type Operation, WebHdfsClient } from "./webhdfs-client.js";
import { FailoverError, PastEndError } from "./webhdfs-errors.js";

interface FileStatus {
  readonly pathSuffix: string;
  readonly type: string;
  readonly length: number;
  readonly modificationTime: number;
}

type Call = Pick<Operation, "method" | "query" | "body" | "onRedirect">;

const PART_BYTES = 32 << 20;
/** A NameNode goes on naming a dead DataNode for ten minutes. */
const SHUN_MILLIS = 60_000;

/** The DataNodes that have lately failed a read, as the NameNode knows them, and when. */
const shunned = new Map<string, number>();

/** HDFS by its REST interface: the NameNode sends each read and write on to a DataNode. */
export class WebHdfsStorage extends RemoteStorage {
  readonly #client: WebHdfsClient;
  readonly #requests: Requests;

  constructor(scheme: string, authority: string, root: string, conf: Conf) {
    super(`${scheme}://${authority}`, root);
    const nameNodes = nameNodesOf(scheme, authority, conf);
    this.#client = new WebHdfsClient(nameNodes, conf);
    const get = (name: "retry.max.attempts" | `failover.${"max.attempts" | `sleep.${"base" | "max"}.millis`}`) =>
      setting(HADOOP_SETTINGS, conf, `dfs.http.client.${name}`);
    const retry = doubling(
      get("retry.max.attempts"),
      get("failover.sleep.base.millis"),
      get("failover.sleep.max.millis"),
    );
    const failover: Backoff = {
      retries: get("failover.max.attempts"),
      // Each NameNode is tried once before any pause.
      pause: (count) => (count < nameNodes.length - 1 ? 0 : retry.pause(count - nameNodes.length + 1)),
    };
    this.#requests = new Requests(this.locate(""), conf, (error) =>
      error instanceof FailoverError ? failover : retry,
    );
  }

  async stat(path: string, signal?: AbortSignal): Promise<Status | undefined> {
    const reply = await unlessMissing(
      this.#ask<{ FileStatus: FileStatus }>("stat", path, "GET", { op: "GETFILESTATUS" }, signal),
    );
    return reply && statusOf(reply.FileStatus);
  }

  async list(folder: string, signal?: AbortSignal): Promise<Entry[]> {
    type Listing = { FileStatuses: { FileStatus: FileStatus[] } };
    const reply = await unlessMissing(this.#ask<Listing>("list", folder, "GET", { op: "LISTSTATUS" }, signal));
    // A file lists itself, with no name.
    const entries = reply?.FileStatuses.FileStatus.filter(({ pathSuffix }) => pathSuffix !== "") ?? [];
    return entries.map((one) => ({ name: one.pathSuffix, isFolder: one.type === "DIRECTORY", status: statusOf(one) }));
  }

  async read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number> {
    if (into.length === 0) return 0;
    /** The DataNode of the last try, if that got so far. */
    let dataNode: URL | undefined;
    return this.#requests.make("read", this.locate(path), signal, async (limit) => {
      if (dataNode !== undefined) await this.#shun(dataNode, path, offset, limit);
      dataNode = undefined;
      for (const [node, since] of shunned) if (Date.now() - since > SHUN_MILLIS) shunned.delete(node);
      const excluded = [...shunned.keys()];
      const query = { op: "OPEN", offset: String(offset), length: String(into.length) };
      const onRedirect = (url: URL): void => {
        dataNode = url;
      };
      try {
        const call = {
          method: "GET",
          query: { ...query, ...(excluded.length > 0 && { excludedatanodes: excluded.join() }) },
          onRedirect,
        } as const;
        return await fillFrom(await this.#call("read", path, call, limit), into, limit);
      } catch (error) {
        if (error instanceof PastEndError) return 0;
        // Perhaps no other has the block.
        const isRefused =
          dataNode === undefined && !(error instanceof FailoverError || error instanceof PhoenixFramesError);
        if (isRefused) for (const node of excluded) shunned.delete(node);
        throw error;
      }
    });
  }

  /** A redirect names a DataNode's HTTP port, but the NameNode excludes one by its address for blocks. */
  async #shun({ hostname, port, host }: URL, path: string, offset: number, signal: AbortSignal): Promise<void> {
    type Location = { ipAddr: string; hostName: string; xferPort: number; infoPort: number; infoSecurePort: number };
    const query = { op: "GET_BLOCK_LOCATIONS", offset: String(offset), length: "1" };
    const reply = await this.#call("read", path, { method: "GET", query }, signal)
      .then(json)
      .catch(() => undefined);
    const blocks = (reply as { LocatedBlocks?: { locatedBlocks?: { locations?: Location[] }[] } })?.LocatedBlocks;
    const node = blocks?.locatedBlocks?.[0]?.locations?.find(
      (one) =>
        [one.hostName?.toLowerCase(), one.ipAddr].includes(hostname) &&
        [one.infoPort, one.infoSecurePort].includes(Number(port)),
    );
    shunned.set(node ? `${node.ipAddr}:${node.xferPort}` : host, Date.now());
  }

  /** Each part is appended. One whose fate is unknown is sent again from where the file ends. */
  protected upload(path: string, signal?: AbortSignal): Upload {
    const file = this.locate(path);
    let written = 0;
    const send = async (part: Buffer): Promise<void> => {
      let isRetry = false;
      await this.#requests.make("write", file, signal, async (limit) => {
        const length = isRetry && written > 0 ? await this.size(path, limit) : written;
        isRetry = true;
        if (length === written + part.length && written > 0) return;
        const body = part.subarray(length - written);
        const call: Call =
          written === 0
            ? { method: "PUT", query: { op: "CREATE", overwrite: "true" }, body }
            : { method: "POST", query: { op: "APPEND" }, body };
        await text(await this.#call("write", path, call, limit));
      });
      written += part.length;
      // While HDFS recovers a broken write, the length that it reports may be too short.
      if (written === part.length || (await this.size(path, signal)) === written) return;
      throw new ExecutionError(`A DataNode failed while ${file} was written, and left it damaged. Save again.`, {
        file,
      });
    };
    return { partBytes: () => PART_BYTES, send, abandon: async () => {} };
  }

  async move(from: string, to: string): Promise<boolean> {
    return this.#change("move", from, "PUT", { op: "RENAME", destination: `/${this.key(to)}` });
  }

  remove(file: string): Promise<boolean> {
    return this.#change("remove", file, "DELETE", { op: "DELETE" });
  }

  async makeFolder(folder: string): Promise<string | undefined> {
    let outermost: string | undefined;
    for (
      let path = folder;
      this.key(path) !== this.key("") && path !== "." && !(await this.stat(path));
      path = dirname(path)
    )
      outermost = path;
    if (outermost !== undefined) await this.#change("write", folder, "PUT", { op: "MKDIRS" });
    return outermost;
  }

  async removeIfEmpty(folder: string): Promise<void> {
    await this.remove(folder).catch(() => {});
  }

  async removeAll(folder: string): Promise<void> {
    await this.#change("remove", folder, "DELETE", { op: "DELETE", recursive: "true" });
  }

  override async checkChangeable(folder: string): Promise<void> {
    const call = { method: "GET", query: { op: "CHECKACCESS", fsaction: "-wx" } } as const;
    const check = (limit: AbortSignal) => this.#call("write", folder, call, limit).then(text);
    // A gateway may lack the operation.
    await this.#requests.make("stat", this.locate(folder), undefined, check).catch((error) => {
      if (error instanceof AccessDeniedError) throw error;
    });
  }

  async #change(verb: string, path: string, method: Call["method"], query: Call["query"]): Promise<boolean> {
    return (await unlessMissing(this.#ask<{ boolean: boolean }>(verb, path, method, query)))?.boolean ?? false;
  }

  #ask<Reply>(verb: string, path: string, method: Call["method"], query: Call["query"], signal?: AbortSignal) {
    return this.#requests.make(verb, this.locate(path), signal, async (limit) => {
      return (await json(await this.#call(verb, path, { method, query }, limit))) as Reply;
    });
  }

  #call(verb: string, path: string, call: Call, signal: AbortSignal): Promise<IncomingMessage> {
    return this.#client.call(
      { ...call, key: this.key(path), file: this.locate(path), verb: verb === "stat" ? "read" : verb },
      signal,
    );
  }
}

function statusOf({ type, length, modificationTime }: FileStatus): Status {
  return { kind: type === "DIRECTORY" ? "folder" : "file", size: length, modified: modificationTime };
}
