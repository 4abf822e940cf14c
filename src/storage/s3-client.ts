// An S3 client with Hadoop's settings, a bucket's own first. What they leave open, the SDK takes from the AWS variables.

import { AccessDeniedError, asError, ConfigurationError, UnsupportedError } from "../common/errors.js";
import { loginName } from "../common/settings/site.js";
import { AssumeRoleCommand, S3Client, type S3ClientConfig, STSClient } from "./aws.js";
import { s3Settings } from "./s3-settings.js";
import type { Conf } from "./storage.js";

type Identity = Pick<S3ClientConfig, "credentials" | "signer">;

const PROVIDERS = "fs.s3a.aws.credentials.provider";
const ROLE_PROVIDERS = "fs.s3a.assumed.role.credentials.provider";

/** A client keeps its connections, credentials and clock offset, so all share one. Idle, it keeps no process alive. */
const clients = new Map<string, S3Client>();

export function s3Client(settings: Conf): S3Client {
  const key = JSON.stringify([settings, Object.entries(process.env).filter(([name]) => name.startsWith("AWS_"))]);
  const client = clients.get(key) ?? new S3Client(clientConfig(settings));
  clients.set(key, client);
  return client;
}

function clientConfig(settings: Conf): S3ClientConfig {
  const get = s3Settings(settings);
  const scheme = get("fs.s3a.connection.ssl.enabled") ? "https" : "http";
  const endpoint = withScheme(get("fs.s3a.endpoint"), scheme);
  const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  const custom = endpoint ?? AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL;
  const endpointRegion = /\bs3[.-]([a-z]{2}(?:-[a-z]+)+-\d+)\./.exec(custom ?? "")?.[1];
  const region = get("fs.s3a.endpoint.region") || endpointRegion || AWS_REGION || AWS_DEFAULT_REGION;
  return {
    endpoint,
    region: region || (custom === undefined ? defaultRegion : "us-east-1"),
    followRegionRedirects: true,
    forcePathStyle: get("fs.s3a.path.style.access") ?? (custom !== undefined && !custom.includes(".amazonaws.com")),
    ...identityOf(settings, PROVIDERS),
    // Our own retries also cover a body that breaks off.
    maxAttempts: 1,
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  };
}

const withScheme = (address: string | undefined, scheme: string) =>
  address?.replace(/^(?!https?:\/\/)/i, `${scheme}://`);

/** Hadoop takes the first provider that has credentials. A list that we cannot follow to the same identity is refused. */
function identityOf(settings: Conf, option: typeof PROVIDERS | typeof ROLE_PROVIDERS): Identity {
  const get = s3Settings(settings);
  const [accessKeyId, secretAccessKey] = [get("fs.s3a.access.key"), get("fs.s3a.secret.key")];
  if ((accessKeyId === undefined) !== (secretAccessKey === undefined)) {
    throw new ConfigurationError("Set both fs.s3a.access.key and fs.s3a.secret.key, or neither.");
  }
  const keys = accessKeyId &&
    secretAccessKey && { accessKeyId, secretAccessKey, sessionToken: get("fs.s3a.session.token") };
  const providers = (get(option) ?? []).map((name) => name.replace(/^.*\./, ""));
  const mayAssume = option === PROVIDERS;
  // Hadoop would pass over a role that no provider asks for. Whoever named it does not want another identity.
  if (mayAssume && providers.length === 0 && get("fs.s3a.assumed.role.arn")) return assumedRole(settings);
  if (providers.length === 0) return { credentials: keys || undefined };
  const { AWS_ACCESS_KEY_ID } = process.env;
  for (const [i, provider] of providers.entries()) {
    if (/^(Simple|Temporary)AWSCredentialsProvider$/.test(provider)) {
      if (keys) return { credentials: keys };
    } else if (provider === "AssumedRoleCredentialProvider" && mayAssume) return assumedRole(settings);
    else if (/^Anonymous(AWS)?CredentialsProvider$/.test(provider)) {
      return { credentials: { accessKeyId: "", secretAccessKey: "" }, signer: { sign: async (request) => request } };
    } else if (/^Default(AWSCredentialsProviderChain|CredentialsProvider)$/.test(provider)) return {};
    else if (provider === "EnvironmentVariableCredentialsProvider") {
      // The second case ends Hadoop's own default list, and is what the SDK's chain does.
      if (AWS_ACCESS_KEY_ID || providers[i + 1] === "IAMInstanceCredentialsProvider") return {};
    } else break;
  }
  throw new UnsupportedError(
    `Hadoop's setting "${option}" is not supported for S3 with these providers: we might act as another identity. ` +
      "Set it to nothing, and give the same identity by fs.s3a.access.key or by AWS_PROFILE.",
    { option },
  );
}

/** The SDK asks again before the credentials expire. */
function assumedRole(settings: Conf): Identity {
  const get = s3Settings(settings);
  const option = "fs.s3a.assumed.role.arn";
  const request = {
    RoleArn: get(option),
    RoleSessionName: get("fs.s3a.assumed.role.session.name") ?? loginName().replace(/[^\w,.@-]/g, "-"),
    DurationSeconds: Math.ceil(get("fs.s3a.assumed.role.session.duration") / 1000),
    ExternalId: get("fs.s3a.assumed.role.external.id"),
    Policy: get("fs.s3a.assumed.role.policy"),
  };
  if (!request.RoleArn) throw new ConfigurationError(`AssumedRoleCredentialProvider needs ${option}.`, { option });
  const config = {
    endpoint: withScheme(get("fs.s3a.assumed.role.sts.endpoint"), "https"),
    region: get("fs.s3a.assumed.role.sts.endpoint.region") || process.env.AWS_REGION || "us-east-1",
    ...identityOf(settings, ROLE_PROVIDERS),
  };
  async function credentials() {
    const { Credentials } = await new STSClient(config).send(new AssumeRoleCommand(request)).catch((error) => {
      const status = error.$metadata?.httpStatusCode ?? 0;
      if (status < 400 || status >= 500) throw error;
      throw new AccessDeniedError(`The role ${request.RoleArn} could not be assumed (${asError(error).name}).`, {
        option,
      });
    });
    const { AccessKeyId = "", SecretAccessKey = "", SessionToken, Expiration } = Credentials ?? {};
    return {
      accessKeyId: AccessKeyId,
      secretAccessKey: SecretAccessKey,
      sessionToken: SessionToken,
      expiration: Expiration,
    };
  }
  return { credentials };
}

let profileRegion: Promise<string> | undefined;

/** The profile's region. Without one any will do, since S3 redirects to the bucket's. */
function defaultRegion(): Promise<string> {
  profileRegion ??= new S3Client({}).config.region().catch(() => "us-east-1");
  return profileRegion;
}
