// Which of Hadoop's S3 settings apply to a bucket, and what they ask of each request.
import { createHash } from "node:crypto";
import { ConfigurationError, UnsupportedError } from "../common/errors.js";
import type { HonouredName } from "../common/settings/declare.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { type Conf, refuseSettings, setting } from "../common/settings/read.js";
import type { ObjectCannedACL, ServerSideEncryption, StorageClass } from "./aws.js";

/** The settings, with the bucket's own in place of the general ones. Those that we cannot follow are refused. */
export function bucketSettings(bucket: string, conf: Conf): Conf {
  const prefix = `fs.s3a.bucket.${bucket}.`;
  const own = Object.entries(conf).flatMap(([key, value]) =>
    key.startsWith(prefix) ? [[`fs.s3a.${key.slice(prefix.length)}`, value]] : [],
  );
  const isSet = ([, value]: string[]) => value.trim() !== "";
  const settings = Object.fromEntries([...Object.entries(conf), ...own].filter(isSet));
  refuseSettings(HADOOP_SETTINGS, settings, "S3");
  return settings;
}

export function s3Settings(settings: Conf) {
  return <Name extends HonouredName<typeof HADOOP_SETTINGS>>(name: Name) => setting(HADOOP_SETTINGS, settings, name);
}

const SERVER_KEYS: Readonly<Record<string, ServerSideEncryption>> = {
  AES256: "AES256",
  "SSE-S3": "AES256",
  "SSE-KMS": "aws:kms",
  "DSSE-KMS": "aws:kms:dsse",
};

/** The fields that go on every request, on those that touch an object's bytes, and on those that make an object. */
export function requestFields(bucket: string, settings: Conf) {
  const get = s3Settings(settings);
  const [algorithm = "", key] = [get("fs.s3a.encryption.algorithm")?.toUpperCase(), get("fs.s3a.encryption.key")];
  if (algorithm !== "" && algorithm !== "SSE-C" && !Object.hasOwn(SERVER_KEYS, algorithm)) {
    const option =
      "fs.s3a.encryption.algorithm" in settings
        ? "fs.s3a.encryption.algorithm"
        : "fs.s3a.server-side-encryption-algorithm";
    throw new UnsupportedError(
      `Hadoop's setting "${option}" is not supported for encryption in the client. Copy the files to a place where S3 encrypts them.`,
      { option },
    );
  }
  const keyBytes = Buffer.from(key ?? "", "base64");
  if (algorithm === "SSE-C" && keyBytes.length !== 32) {
    throw new ConfigurationError("SSE-C needs fs.s3a.encryption.key: 32 bytes, in Base64.", {
      option: "fs.s3a.encryption.key",
    });
  }
  const any = {
    Bucket: bucket,
    RequestPayer: get("fs.s3a.requester.pays.enabled") ? ("requester" as const) : undefined,
  };
  const object = {
    ...any,
    SSECustomerAlgorithm: algorithm === "SSE-C" ? "AES256" : undefined,
    SSECustomerKey: algorithm === "SSE-C" ? key : undefined,
    SSECustomerKeyMD5: algorithm === "SSE-C" ? createHash("md5").update(keyBytes).digest("base64") : undefined,
  };
  const created = {
    ...object,
    ServerSideEncryption: SERVER_KEYS[algorithm] as ServerSideEncryption | undefined,
    SSEKMSKeyId: algorithm.endsWith("KMS") ? key : undefined,
    ACL: get("fs.s3a.acl.default")
      ?.replace(/\B(?=[A-Z])/g, "-")
      .toLowerCase() as ObjectCannedACL | undefined,
  };
  return {
    any,
    object,
    created,
    storageClass: get("fs.s3a.create.storage.class")?.toUpperCase() as StorageClass | undefined,
  };
}
