import type { Readable } from "node:stream";
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  S3Client,
  type S3ClientConfig,
  type S3ServiceException,
} from "@aws-sdk/client-s3";
import { AccessDeniedError, asError, ConfigurationError } from "../common/errors.js";
import type { HonouredName } from "../common/settings/declare.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { setting } from "../common/settings/read.js";
import { fillFrom } from "./body.js";
import { bucketSettings } from "./s3-settings.js";
import { type Conf, MissingFileError, REMOTE_TUNING, type Storage } from "./storage.js";

/** A client keeps its connections and credentials, so partitions share one. Idle, it keeps no process alive. */
const clients = new Map<string, S3Client>();

export class S3Storage implements Storage {
  readonly tuning = REMOTE_TUNING;
  readonly #client: S3Client;

  constructor(
    private readonly bucket: string,
    private readonly prefix: string,
    conf: Conf,
  ) {
    const config = clientConfig(bucket, conf);
    const key = JSON.stringify([config, Object.entries(process.env).filter(([name]) => name.startsWith("AWS_"))]);
    this.#client = clients.get(key) ?? new S3Client(config);
    clients.set(key, this.#client);
  }

  locate(path: string): string {
    return `s3://${this.bucket}/${this.#key(path)}`;
  }

  async read(path: string, offset: number, into: Uint8Array, abortSignal?: AbortSignal): Promise<number> {
    const Range = `bytes=${offset}-${offset + into.length - 1}`;
    try {
      const command = new GetObjectCommand({ Bucket: this.bucket, Key: this.#key(path), Range });
      const { Body, ContentRange } = await this.#client.send(command, { abortSignal });
      const body = Body as Readable;
      if (offset > 0 && !ContentRange?.startsWith(`bytes ${offset}-`)) {
        body.destroy();
        throw new ConfigurationError(`The endpoint of ${this.locate(path)} does not answer ranged reads.`);
      }
      return await fillFrom(body, into, abortSignal);
    } catch (error) {
      if (statusOf(error) === 416) return 0;
      throw this.#translate(path, error);
    }
  }

  async size(path: string, abortSignal?: AbortSignal): Promise<number> {
    try {
      const command = new HeadObjectCommand({ Bucket: this.bucket, Key: this.#key(path) });
      return (await this.#client.send(command, { abortSignal })).ContentLength ?? 0;
    } catch (error) {
      throw this.#translate(path, error);
    }
  }

  async folders(path: string, abortSignal?: AbortSignal): Promise<string[]> {
    const Prefix = path === "" && this.prefix === "" ? "" : `${this.#key(path)}/`;
    const names: string[] = [];
    try {
      let ContinuationToken: string | undefined;
      do {
        const command = new ListObjectsV2Command({ Bucket: this.bucket, Prefix, Delimiter: "/", ContinuationToken });
        const page = await this.#client.send(command, { abortSignal });
        for (const folder of page.CommonPrefixes ?? []) names.push(folder.Prefix?.slice(Prefix.length, -1) ?? "");
        ContinuationToken = page.NextContinuationToken;
      } while (ContinuationToken !== undefined);
    } catch (error) {
      throw this.#translate(path, error);
    }
    return names;
  }

  #key(path: string): string {
    return [this.prefix, path].filter((part) => part !== "").join("/");
  }

  /** The SDK's error is not kept as the cause: it may carry the key id and the signed request. */
  #translate(path: string, thrown: unknown): Error {
    const error = asError(thrown);
    const status = statusOf(error) ?? 0;
    const place = this.locate(path);
    if (error.name === "CredentialsProviderError") {
      return new ConfigurationError(
        `No AWS credentials were found to read ${place}. Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or fs.s3a.access.key and fs.s3a.secret.key.`,
      );
    }
    if (error.name === "NoSuchBucket") return new ConfigurationError(`There is no S3 bucket "${this.bucket}".`);
    if (status === 404) return new MissingFileError(`There is no file ${place}.`);
    if (status === 401 || status === 403) {
      // S3 also says this of a missing object, to a caller who may not list the bucket.
      return new AccessDeniedError(`S3 denied access to ${place} (HTTP ${status}, ${error.name}).`);
    }
    if (status >= 300 && status < 500 && status !== 408 && status !== 429 && error.name !== "RequestTimeout") {
      return new ConfigurationError(`S3 refused to read ${place} (HTTP ${status}, ${error.name}).`);
    }
    return status >= 300 ? new Error(`HTTP ${status}, ${error.name}`) : error;
  }
}

function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
}

/** Hadoop's settings, a bucket's own first. What they leave open, the SDK takes from the AWS variables and files. */
function clientConfig(bucket: string, conf: Conf): S3ClientConfig {
  const settings = bucketSettings(bucket, conf);
  const get = <Name extends HonouredName<typeof HADOOP_SETTINGS>>(name: Name) =>
    setting(HADOOP_SETTINGS, settings, name);

  const [accessKeyId, secretAccessKey] = [get("fs.s3a.access.key"), get("fs.s3a.secret.key")];
  if ((accessKeyId === undefined) !== (secretAccessKey === undefined)) {
    throw new ConfigurationError("Set both fs.s3a.access.key and fs.s3a.secret.key, or neither.");
  }
  const scheme = get("fs.s3a.connection.ssl.enabled") ? "https" : "http";
  const endpoint = get("fs.s3a.endpoint")?.replace(/^(?!https?:\/\/)/i, `${scheme}://`);
  const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  const custom = endpoint ?? AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL;
  const endpointRegion = /\bs3[.-]([a-z]{2}(?:-[a-z]+)+-\d+)\./.exec(custom ?? "")?.[1];
  const region = get("fs.s3a.endpoint.region") || endpointRegion || AWS_REGION || AWS_DEFAULT_REGION;
  return {
    endpoint,
    region: region || (custom === undefined ? defaultRegion : "us-east-1"),
    followRegionRedirects: true,
    forcePathStyle: get("fs.s3a.path.style.access") ?? (custom !== undefined && !custom.includes(".amazonaws.com")),
    credentials:
      accessKeyId && secretAccessKey
        ? { accessKeyId, secretAccessKey, sessionToken: get("fs.s3a.session.token") }
        : undefined,
    // Our own retries also cover a body that breaks off.
    maxAttempts: 1,
    responseChecksumValidation: "WHEN_REQUIRED",
  };
}

let profileRegion: Promise<string> | undefined;

/** The profile's region. Without one any will do, since S3 redirects to the bucket's. */
function defaultRegion(): Promise<string> {
  profileRegion ??= new S3Client({}).config.region().catch(() => "us-east-1");
  return profileRegion;
}
