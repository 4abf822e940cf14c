import { createHash } from "node:crypto";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { ConfigurationError, ExecutionError, UnsupportedError } from "../common/errors.js";
import * as s3 from "./aws.js";
import { fillFrom } from "./body.js";
import { join } from "./paths.js";
import { RemoteStorage, type Upload } from "./remote.js";
import { doubling, Requests } from "./requests.js";
import { s3Client } from "./s3-client.js";
import { statusOf, ThrottledError, translate } from "./s3-errors.js";
import { bucketSettings, requestFields, s3Settings } from "./s3-settings.js";
import { type Conf, type Entry, MissingFileError, type Status, unlessMissing } from "./storage.js";

type Options = { abortSignal: AbortSignal };

const LONGEST_PAUSE = 30_000;
const MOST_PARTS = 10_000;

/** A folder is a prefix of keys. As with Hadoop, an empty object whose key ends in `/` keeps one that has no files. */
export class S3Storage extends RemoteStorage {
  readonly #client: s3.S3Client;
  readonly #requests: Requests;
  readonly #fields: ReturnType<typeof requestFields>;
  readonly #partBytes: number;
  readonly #wholeCopyBytes: number;

  constructor(scheme: string, bucket: string, root: string, conf: Conf) {
    super(`${scheme}://${bucket}`, root);
    const settings = bucketSettings(bucket, conf);
    const get = s3Settings(settings);
    this.#fields = requestFields(bucket, settings);
    this.#client = s3Client(settings);
    this.#partBytes = Math.max(get("fs.s3a.multipart.size"), 5 << 20);
    this.#wholeCopyBytes = Math.min(Math.max(get("fs.s3a.multipart.threshold"), 5 << 20), 1 << 30);
    const retry = doubling(get("fs.s3a.retry.limit"), get("fs.s3a.retry.interval"), LONGEST_PAUSE);
    const throttled = doubling(
      get("fs.s3a.retry.throttle.limit"),
      get("fs.s3a.retry.throttle.interval"),
      LONGEST_PAUSE,
    );
    this.#requests = new Requests(this.locate(""), conf, (error) =>
      error instanceof ThrottledError ? throttled : retry,
    );
  }

  async stat(path: string, signal?: AbortSignal): Promise<Status | undefined> {
    const file = this.key(path) === "" ? undefined : await unlessMissing(this.statFile(path, signal));
    if (file !== undefined) return file;
    for await (const { Contents: [first] = [] } of this.#pages(path, { MaxKeys: 1 }, signal)) {
      if (first !== undefined) return { kind: "folder", size: 0, modified: Number(first.LastModified) };
    }
    return this.key(path) === "" ? { kind: "folder", size: 0, modified: 0 } : undefined;
  }

  /** The tag tells two versions apart within one second. */
  protected override async statFile(path: string, signal?: AbortSignal): Promise<Status & { tag?: string }> {
    const command = new s3.HeadObjectCommand({ ...this.#fields.object, Key: this.key(path) });
    const head = await this.#send("stat", path, signal, (options) => this.#client.send(command, options));
    return { kind: "file", size: head.ContentLength ?? 0, modified: Number(head.LastModified), tag: head.ETag };
  }

  async list(folder: string, signal?: AbortSignal): Promise<Entry[]> {
    const entries: Entry[] = [];
    const skipped = this.#prefix(folder).length;
    for await (const page of this.#pages(folder, { Delimiter: "/" }, signal)) {
      for (const { Prefix = "" } of page.CommonPrefixes ?? [])
        entries.push({ name: Prefix.slice(skipped, -1), isFolder: true });
      for (const { Key = "", Size = 0, LastModified } of page.Contents ?? []) {
        const status = { kind: "file", size: Size, modified: Number(LastModified) } as const;
        entries.push({ name: Key.slice(skipped), isFolder: false, status });
      }
    }
    return entries.filter(({ name }) => name !== "");
  }

  async read(path: string, offset: number, into: Uint8Array, signal?: AbortSignal): Promise<number> {
    if (into.length === 0) return 0;
    const Range = `bytes=${offset}-${offset + into.length - 1}`;
    const command = new s3.GetObjectCommand({ ...this.#fields.object, Key: this.key(path), Range });
    return this.#send("read", path, signal, async (options) => {
      const reply = await this.#client
        .send(command, options)
        .catch((error) => (statusOf(error) === 416 ? undefined : Promise.reject(error)));
      if (reply === undefined) return 0;
      const body = reply.Body as Readable;
      if (offset > 0 && !reply.ContentRange?.startsWith(`bytes ${offset}-`)) {
        body.destroy();
        throw new ConfigurationError(`The endpoint of ${this.locate(path)} does not answer ranged reads.`);
      }
      return fillFrom(body, into, options.abortSignal);
    });
  }

  protected upload(path: string, signal?: AbortSignal): Upload {
    let parts: Awaited<ReturnType<S3Storage["startParts"]>> | undefined;
    let count = 0;
    const send = async (Body: Buffer, isLast: boolean): Promise<void> => {
      if (count++ === 0 && isLast) return void (await this.#put(path, this.key(path), Body, {}, signal));
      parts ??= await this.startParts(path, signal);
      await parts.add((part, options) =>
        this.#client.send(new s3.UploadPartCommand({ ...part, Body, ContentMD5: md5(Body) }), options),
      );
      if (isLast) await parts.complete();
    };
    // Parts grow, so that there is room for the largest object.
    const partBytes = (): number => this.#partBytes * 2 ** Math.floor(count / (MOST_PARTS / 10));
    return { partBytes, send, abandon: async () => parts?.abort() };
  }

  /** The servers copy it. */
  async move(from: string, to: string): Promise<boolean> {
    const { object, created, storageClass } = this.#fields;
    const source = {
      CopySource: `${object.Bucket}/${this.key(from).split("/").map(encodeURIComponent).join("/")}`,
      CopySourceSSECustomerAlgorithm: object.SSECustomerAlgorithm,
      CopySourceSSECustomerKey: object.SSECustomerKey,
      CopySourceSSECustomerKeyMD5: object.SSECustomerKeyMD5,
    };
    try {
      const { size } = await this.statFile(from);
      if (size <= this.#wholeCopyBytes) {
        const command = new s3.CopyObjectCommand({
          ...created,
          ...source,
          Key: this.key(to),
          StorageClass: storageClass,
        });
        await this.#send("write", to, undefined, (options) => this.#client.send(command, options));
      } else await this.#copyInParts(source, size, to);
    } catch (error) {
      if (error instanceof MissingFileError) return false;
      throw error;
    }
    return this.remove(from);
  }

  async #copyInParts(source: { CopySource: string }, size: number, to: string): Promise<void> {
    const parts = await this.startParts(to, undefined, this.#fields.storageClass);
    const step = Math.max(this.#wholeCopyBytes, Math.ceil(size / MOST_PARTS));
    try {
      for (let start = 0; start < size; start += step) {
        const CopySourceRange = `bytes=${start}-${Math.min(start + step, size) - 1}`;
        await parts.add(async (part, options) => {
          const command = new s3.UploadPartCopyCommand({ ...part, ...source, CopySourceRange });
          return (await this.#client.send(command, options)).CopyPartResult ?? {};
        });
      }
      await parts.complete();
    } catch (error) {
      await parts.abort().catch(() => {});
      throw error;
    }
  }

  private async startParts(path: string, signal?: AbortSignal, StorageClass?: s3.StorageClass) {
    const { object, created } = this.#fields;
    const Key = this.key(path);
    const start = new s3.CreateMultipartUploadCommand({ ...created, Key, StorageClass });
    const { UploadId } = await this.#send("write", path, signal, (options) => this.#client.send(start, options));
    const upload = { ...object, Key, UploadId };
    const Parts: s3.CompletedPart[] = [];
    return {
      add: async (
        send: (part: typeof upload & { PartNumber: number }, options: Options) => Promise<{ ETag?: string }>,
      ) => {
        const PartNumber = Parts.length + 1;
        const { ETag } = await this.#send("write", path, signal, (options) => send({ ...upload, PartNumber }, options));
        Parts.push({ ETag, PartNumber });
      },
      complete: async () => {
        const command = new s3.CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } });
        await this.#send("write", path, signal, (options) => this.#client.send(command, options));
      },
      abort: async () => {
        const command = new s3.AbortMultipartUploadCommand(upload);
        await this.#send("remove", path, undefined, (options) => this.#client.send(command, options));
      },
    };
  }

  remove(file: string): Promise<boolean> {
    return this.#delete(file, this.key(file));
  }

  async makeFolder(folder: string): Promise<undefined> {
    await this.#put(folder, this.#prefix(folder), Buffer.alloc(0));
  }

  /** One that holds files lasts without its mark. */
  async removeIfEmpty(folder: string): Promise<void> {
    if (this.key(folder) !== "") await this.#delete(folder, this.#prefix(folder)).catch(() => {});
  }

  async removeAll(folder: string): Promise<void> {
    for await (const { Contents = [] } of this.#pages(folder, {})) {
      for (const { Key = "" } of Contents) await this.#delete(folder, Key);
    }
  }

  /** No move is atomic, so a flag is one object that holds its word, and changes by a conditional write. */
  override async flag<Word extends string>(folder: string, words: readonly Word[]): Promise<Word | undefined> {
    const shown = (await this.#readFlag(folder))?.word;
    return words.find((word) => word === shown);
  }

  override async changeFlag(folder: string, from: string | undefined, to: string | undefined): Promise<boolean> {
    const path = join(folder, "flag");
    const put = async (IfMatch?: string) =>
      (await unlessMissing(this.#put(path, this.key(path), Buffer.from(to ?? ""), { IfMatch }))) ?? false;
    if (from === undefined) {
      await put();
      if (!(await put(`"${"0".repeat(32)}"`))) return true;
      await this.remove(path);
      throw new UnsupportedError(
        `The store of ${this.locate(folder)} ignores If-Match on a write, so two saves could mix their files. Save to a disk, and copy the folder.`,
      );
    }
    const flag = await this.#readFlag(folder);
    if (flag?.word !== from || !(await put(flag.tag))) return false;
    return to !== undefined || this.remove(path);
  }

  #readFlag(folder: string): Promise<{ word: string; tag?: string } | undefined> {
    const path = join(folder, "flag");
    const command = new s3.GetObjectCommand({ ...this.#fields.object, Key: this.key(path) });
    const read = async (options: Options) => {
      const { Body, ETag } = await this.#client.send(command, options);
      if (ETag === undefined) throw new ExecutionError(`S3 gave no ETag for ${this.locate(path)}.`);
      return { word: await text(Body as Readable), tag: ETag };
    };
    return unlessMissing(this.#send("stat", path, undefined, read));
  }

  /** False if the condition fails. */
  #put(
    path: string,
    Key: string,
    Body: Buffer,
    condition: { IfMatch?: string } = {},
    signal?: AbortSignal,
  ): Promise<boolean> {
    const command = new s3.PutObjectCommand({
      ...this.#fields.created,
      ...condition,
      Key,
      Body,
      ContentMD5: md5(Body),
    });
    return this.#send("write", path, signal, (options) =>
      this.#client.send(command, options).then(
        () => true,
        (error) => (statusOf(error) === 412 ? false : Promise.reject(error)),
      ),
    );
  }

  async #delete(path: string, Key: string): Promise<true> {
    const command = new s3.DeleteObjectCommand({ ...this.#fields.any, Key });
    await unlessMissing(this.#send("remove", path, undefined, (options) => this.#client.send(command, options)));
    return true;
  }

  #prefix(folder: string): string {
    return this.key(folder).replace(/.$/s, "$&/");
  }

  async *#pages(folder: string, query: { Delimiter?: string; MaxKeys?: number }, signal?: AbortSignal) {
    let ContinuationToken: string | undefined;
    do {
      const command = new s3.ListObjectsV2Command({
        ...this.#fields.any,
        ...query,
        Prefix: this.#prefix(folder),
        ContinuationToken,
      });
      const page = await this.#send("list", folder, signal, (options) => this.#client.send(command, options));
      yield page;
      // Some stores end with an empty token.
      ContinuationToken = (page.IsTruncated !== false && page.NextContinuationToken) || undefined;
    } while (ContinuationToken !== undefined);
  }

  #send<T>(
    verb: string,
    path: string,
    signal: AbortSignal | undefined,
    call: (options: Options) => Promise<T>,
  ): Promise<T> {
    const file = this.locate(path);
    return this.#requests.make(verb, file, signal, (abortSignal) => {
      const { config } = this.#client;
      const offset = config.systemClockOffset;
      return call({ abortSignal }).catch((error) => {
        // The SDK has then taken the server's time, and will sign the next try with it.
        const wasSkewed = statusOf(error) === 403 && Math.abs(config.systemClockOffset - offset) > 60_000;
        throw wasSkewed ? new Error("the clocks differ") : translate(error, file, verb === "stat" ? "read" : verb);
      });
    });
  }
}

/** Every store with S3's API checks this, where few know the SDK's newer checksums. */
const md5 = (bytes: Buffer): string => createHash("md5").update(bytes).digest("base64");
