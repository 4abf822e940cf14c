// What S3's answers mean: an error of ours, or a plain one that is worth another try.

import { AccessDeniedError, asError, ConfigurationError, PhoenixFramesError } from "../common/errors.js";
import type { S3ServiceException } from "./aws.js";
import { missingFile } from "./storage.js";

export class ThrottledError extends Error {}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
}

/** The SDK's error is not kept as the cause: it may carry the key id and the signed request. */
export function translate(thrown: unknown, file: string, verb: string): Error {
  const error = asError(thrown);
  if (error instanceof PhoenixFramesError) return error;
  const status = statusOf(error) ?? 0;
  const summary = `HTTP ${status}, ${error.name}`;
  if (error.name === "CredentialsProviderError") {
    return new ConfigurationError(
      `No AWS credentials were found to ${verb} ${file}. Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or fs.s3a.access.key and fs.s3a.secret.key.`,
    );
  }
  if (error.name === "NoSuchBucket")
    return new ConfigurationError(`There is no S3 bucket "${file.split("/")[2]}".`, { file });
  if (status === 404) return missingFile(file);
  // S3 also says this of a missing object, to a caller who may not list the bucket.
  if (status === 401 || status === 403)
    return new AccessDeniedError(`S3 denied access to ${file} (${summary}).`, { file });
  if (status === 429 || status === 503) return new ThrottledError(summary);
  if (status >= 300 && status < 500 && status !== 408 && status !== 409 && error.name !== "RequestTimeout") {
    return new ConfigurationError(`S3 refused to ${verb} ${file} (${summary}).`, { file });
  }
  return status >= 300 ? new Error(summary) : error;
}
