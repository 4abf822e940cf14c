// Hadoop's settings: who we are, and how S3 and HDFS are reached.
import { list, trimmed } from "./cluster-types.js";
import { type Table, tuning } from "./declare.js";
import { boolean } from "./value-types.js";

const from = "Hadoop";
const BLANK = /^$/;
const FALSE = /^(false)?$/i;
const COPY = "Copy the snapshot to a place that is read without it.";

const word = (about: string) => ({ from, type: trimmed, about }) as const;

/** Hadoop's settings. `fs.s3a.bucket.NAME.x` is `fs.s3a.x` for one bucket. */
export const HADOOP_SETTINGS = {
  HADOOP_USER_NAME: word("Who we are to HBase, where there is no Kerberos. It may be an environment variable."),
  "hadoop.user.name": word("Who we are to WebHDFS, where there is no Kerberos."),
  "hadoop.security.kerberos.ticket.cache.path": word("The ticket cache to log in from."),
  "fs.webhdfs.delegation.token": word("A delegation token for WebHDFS."),
  "fs.s3a.access.key": word("With the secret key, it comes before the AWS SDK's own search for credentials."),
  "fs.s3a.secret.key": word("The secret key."),
  "fs.s3a.session.token": word("The token of temporary keys."),
  "fs.s3a.aws.credentials.provider": {
    from,
    type: list,
    about: "Refused unless it means the keys above, the AWS variables or the SDK's default chain.",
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
  "fs.s3a.assumed.role.arn": {
    from,
    aliases: ["fs.s3a.delegation.token.binding"],
    affects: ["S3"],
    harmless: BLANK,
    wayOut: "Set it to nothing, and name the role in an AWS profile (role_arn) that AWS_PROFILE chooses.",
  },
  "fs.s3a.security.credential.provider.path": {
    from,
    aliases: ["hadoop.security.credential.provider.path"],
    affects: ["S3"],
    harmless: BLANK,
    wayOut: "Set it to nothing, and give any S3 keys that the store holds as fs.s3a.access.key and fs.s3a.secret.key.",
  },
  "fs.s3a.requester.pays.enabled": {
    from,
    aliases: ["fs.s3a.requester-pays.enabled", "fs.s3a.access.grants.enabled", "fs.s3a.endpoint.fips"],
    affects: ["S3"],
    harmless: FALSE,
    wayOut: COPY,
  },
  "fs.s3a.encryption.algorithm": {
    from,
    aliases: ["fs.s3a.server-side-encryption-algorithm"],
    affects: ["S3"],
    harmless: /^(AES256|SSE-S3|D?SSE-KMS)?$/i,
    wayOut: `Only encryption whose keys S3 holds can be read. ${COPY}`,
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
    fs.s3a.multipart.* fs.s3a.paging.* fs.s3a.prefetch.* fs.s3a.readahead.* fs.s3a.retry.* fs.s3a.socket.*
    fs.s3a.threads.* hadoop.security.authentication hadoop.tmp.dir io.file.buffer.size ipc.client.*`,
  ),
} as const satisfies Table;
