// Which of Hadoop's S3 settings apply to a bucket, and whether we would read it as Hadoop does.
import { UnsupportedError } from "../common/errors.js";
import { HADOOP_SETTINGS } from "../common/settings/hadoop.js";
import { type Conf, refuseSettings, setting } from "../common/settings/read.js";

const PROVIDERS = "fs.s3a.aws.credentials.provider";

/** The settings, with the bucket's own in place of the general ones. Those that we cannot follow are refused. */
export function bucketSettings(bucket: string, conf: Conf): Conf {
  const prefix = `fs.s3a.bucket.${bucket}.`;
  const own = Object.entries(conf).flatMap(([key, value]) =>
    key.startsWith(prefix) ? [[`fs.s3a.${key.slice(prefix.length)}`, value]] : [],
  );
  const isSet = ([, value]: string[]) => value.trim() !== "";
  const settings = Object.fromEntries([...Object.entries(conf), ...own].filter(isSet));
  refuseSettings(HADOOP_SETTINGS, settings, "S3");
  if (!meansOurCredentials(settings)) {
    throw new UnsupportedError(
      `Hadoop's setting "${PROVIDERS}" is not supported for S3 with these providers: the read might run as another ` +
        "identity. Set it to nothing, and give the same identity by fs.s3a.access.key or by AWS_PROFILE.",
      { option: PROVIDERS },
    );
  }
  return settings;
}

/** We take the keys in the settings, or else the AWS SDK's chain, which starts with the environment's keys. */
function meansOurCredentials(settings: Conf): boolean {
  const providers = setting(HADOOP_SETTINGS, settings, PROVIDERS) ?? [];
  if (providers.length === 0) return true;
  const takesKeys = (name: string) => /\.(Simple|Temporary)AWSCredentialsProvider$/.test(name);
  if (setting(HADOOP_SETTINGS, settings, "fs.s3a.access.key")) return takesKeys(providers[0]);
  const [first = "", second = ""] = providers.filter((name) => !takesKeys(name));
  if (/\.Default(AWSCredentialsProviderChain|CredentialsProvider)$/.test(first)) return true;
  // The second case is Hadoop's own default list.
  return (
    first.endsWith(".EnvironmentVariableCredentialsProvider") &&
    (Boolean(process.env.AWS_ACCESS_KEY_ID) || second.endsWith(".IAMInstanceCredentialsProvider"))
  );
}
