// Hadoop's settings: who we are, and how S3 and HDFS are reached.
import { byteSize, duration, list, trimmed } from "./cluster-types.js";
import { type Table, tuning } from "./declare.js";
import { boolean, oneOf, wholeNumber } from "./value-types.js";

const from = "Hadoop";
const BLANK = /^$/;
const FALSE = /^(false)?$/i;
const COPY = "Use a place that is reached without it.";

const word = (about: string) => ({ from, type: trimmed, about }) as const;
const count = (usual: number, about: string) => ({ from, type: wholeNumber(), default: usual, about }) as const;

/** Hadoop's settings. `fs.s3a.bucket.NAME.x` is `fs.s3a.x` for one bucket. */
export const HADOOP_SETTINGS = {
  HADOOP_USER_NAME: word(
    "Who we are to HBase and HDFS, where there is no Kerberos. It may be an environment variable.",
  ),
  "hadoop.user.name": word("Who we are to WebHDFS, where there is no Kerberos."),
  "hadoop.security.kerberos.ticket.cache.path": word("The ticket cache to log in from."),
  "fs.webhdfs.delegation.token": word("A delegation token for WebHDFS."),
  "fs.webhdfs.path.prefix": {
    ...word("A gateway's path before /webhdfs/v1, such as /gateway/default for Knox."),
    from: "phoenix-frames",
  },
  "fs.defaultFS": { ...word("The store of a path that names no host."), aliases: ["fs.default.name"] },
  "dfs.nameservices": {
    from,
    type: list,
    about:
      "Logical hosts. `dfs.ha.namenodes.NAME` lists the ids of one's NameNodes, and `dfs.namenode.http-address.NAME.ID` (or `https-`) their addresses.",
  },
  "dfs.http.policy": {
    from,
    type: oneOf("HTTP_ONLY", "HTTPS_ONLY", "HTTP_AND_HTTPS"),
    about: "With HTTPS_ONLY, hdfs:// is reached over HTTPS.",
  },
  "dfs.http.client.retry.max.attempts": count(10, "Retries of a request to HDFS."),
  "dfs.http.client.failover.max.attempts": count(15, "How often a request goes on to another NameNode."),
  "dfs.http.client.failover.sleep.base.millis": count(500, "The first pause, which then doubles."),
  "dfs.http.client.failover.sleep.max.millis": count(15_000, "The longest pause."),
  "fs.s3a.access.key": word("With the secret key, it comes before the AWS SDK's own search for credentials."),
  "fs.s3a.secret.key": word("The secret key."),
  "fs.s3a.session.token": word("The token of temporary keys."),
  "fs.s3a.aws.credentials.provider": {
    from,
    type: list,
    about: "Refused unless it means the keys above, the AWS variables, the SDK's default chain, a role, or nobody.",
  },
  "fs.s3a.assumed.role.arn": word(
    "The role to act as, if the providers name AssumedRoleCredentialProvider or are not set.",
  ),
  "fs.s3a.assumed.role.credentials.provider": { from, type: list, about: "Who assumes the role." },
  "fs.s3a.assumed.role.external.id": word("The external id that the role asks for."),
  "fs.s3a.assumed.role.policy": word("A policy that narrows the role."),
  "fs.s3a.assumed.role.session.name": word("By default the login's name."),
  "fs.s3a.assumed.role.session.duration": {
    from,
    type: duration(1000),
    default: 1_800_000,
    about: "How long the role's keys last.",
  },
  "fs.s3a.assumed.role.sts.endpoint": word("The address of STS."),
  "fs.s3a.assumed.role.sts.endpoint.region": word("The region of STS."),
  "fs.s3a.requester.pays.enabled": {
    from,
    aliases: ["fs.s3a.requester-pays.enabled"],
    type: boolean,
    about: "Agrees to pay for requests.",
  },
  "fs.s3a.encryption.algorithm": {
    ...word("AES256, SSE-KMS, DSSE-KMS or SSE-C. Encryption in the client is refused."),
    aliases: ["fs.s3a.server-side-encryption-algorithm"],
  },
  "fs.s3a.encryption.key": {
    ...word("The KMS key's id, or for SSE-C the key in Base64."),
    aliases: ["fs.s3a.server-side-encryption.key"],
  },
  "fs.s3a.acl.default": word("The canned ACL of new objects."),
  "fs.s3a.create.storage.class": word("The storage class of saved files."),
  "fs.s3a.multipart.size": {
    from,
    type: byteSize,
    default: 16 << 20,
    about: "The size of an upload's parts. A task holds two.",
  },
  "fs.s3a.multipart.threshold": {
    from,
    type: byteSize,
    default: 128 << 20,
    about: "A larger file is copied in parts.",
  },
  "fs.s3a.retry.limit": count(7, "Retries of a request to S3."),
  "fs.s3a.retry.interval": { from, type: duration(1), default: 500, about: "The first pause, which then doubles." },
  "fs.s3a.retry.throttle.limit": count(20, "Retries of a request that S3 throttles."),
  "fs.s3a.retry.throttle.interval": {
    from,
    type: duration(1),
    default: 100,
    about: "The first pause after throttling.",
  },
  "fs.s3a.endpoint": word("The address of S3, or of a store that is like it."),
  "fs.s3a.endpoint.region": word("The bucket's region."),
  "fs.s3a.path.style.access": { from, type: boolean, about: "Puts the bucket in the path, not in the host's name." },
  "fs.s3a.connection.ssl.enabled": {
    from,
    type: boolean,
    default: true,
    about: "Whether an endpoint that names no scheme is https.",
  },

  HADOOP_PROXY_USER: {
    from,
    affects: ["HBase", "WebHDFS"],
    harmless: BLANK,
    wayOut: "Log in as that user instead.",
  },
  "fs.s3a.delegation.token.binding": {
    from,
    affects: ["S3"],
    harmless: BLANK,
    wayOut: "Set it to nothing, and give the same identity by fs.s3a.assumed.role.arn or by AWS_PROFILE.",
  },
  "fs.s3a.encryption.context": { from, affects: ["S3"], harmless: BLANK, wayOut: COPY },
  "fs.s3a.security.credential.provider.path": {
    from,
    aliases: ["hadoop.security.credential.provider.path"],
    affects: ["S3"],
    harmless: BLANK,
    wayOut: "Set it to nothing, and give any S3 keys that the store holds as fs.s3a.access.key and fs.s3a.secret.key.",
  },
  "fs.s3a.access.grants.enabled": {
    from,
    aliases: ["fs.s3a.endpoint.fips"],
    affects: ["S3"],
    harmless: FALSE,
    wayOut: COPY,
  },
  "fs.s3a.proxy.host": {
    from,
    aliases: ["fs.s3a.accesspoint.arn", "fs.s3a.custom.signers"],
    affects: ["S3"],
    harmless: BLANK,
    wayOut: `Set it to nothing if the bucket may be reached directly. ${COPY}`,
  },

  ...tuning(
    from,
    `dfs.client.* fs.s3a.attempts.* fs.s3a.block.size fs.s3a.buffer.dir fs.s3a.committer.*
    fs.s3a.connection.establish.timeout fs.s3a.connection.maximum fs.s3a.connection.request.timeout
    fs.s3a.connection.timeout fs.s3a.connection.ttl fs.s3a.experimental.* fs.s3a.fast.* fs.s3a.impl* fs.s3a.max.*
    fs.s3a.multipart.purge* fs.s3a.paging.* fs.s3a.prefetch.* fs.s3a.readahead.* fs.s3a.socket.*
    fs.s3a.threads.* hadoop.security.authentication hadoop.tmp.dir io.file.buffer.size ipc.client.*`,
  ),
} as const satisfies Table;
