// What WebHDFS's answers mean: an error of ours, or a plain one that is worth another try.
import type { IncomingMessage } from "node:http";
import { json } from "node:stream/consumers";
import { AccessDeniedError, AnalysisError, ConfigurationError, ExecutionError } from "../common/errors.js";
import { missingFile } from "./storage.js";

export class PastEndError extends Error {}

export class BadTokenError extends AccessDeniedError {}

/** This NameNode is a standby, or cannot be reached: try the next. */
export class FailoverError extends Error {}

export async function failureOf(response: IncomingMessage, file: string, verb: string): Promise<Error> {
  const reply = await json(response).catch(() => undefined);
  const remote = (reply as { RemoteException?: { exception?: string; message?: string } } | undefined)?.RemoteException;
  const { exception = "", message = "" } = remote ?? {};
  const status = response.statusCode;
  // With a token, a standby's answer is an InvalidToken that names this.
  if (/StandbyException/.test(exception + message)) return new FailoverError("the NameNode is a standby");
  if (/RetriableException|SafeModeException/.test(exception + message)) return new Error("the NameNode is not ready");
  // A DataNode reports a file that has just been moved as a plain IOException.
  if (exception === "FileNotFoundException" || /^File does not exist/.test(message)) return missingFile(file);
  if (exception === "EOFException" || /^Offset=\d+ out of the range/.test(message)) return new PastEndError();
  // The server's own message quotes the token.
  if (/InvalidToken/.test(exception + message)) {
    return new BadTokenError(`HDFS refused the delegation token for ${file}. Check fs.webhdfs.delegation.token.`, {
      file,
    });
  }
  if (status === 401) {
    return new AccessDeniedError(
      `HDFS wants authentication for ${file}. Set fs.webhdfs.delegation.token, or hadoop.user.name on a cluster without Kerberos.`,
      { file },
    );
  }
  if (/AccessControl|Security|Authorization/.test(exception)) {
    const user = /\buser=([^\s,]+)/.exec(message)?.[1];
    return new AccessDeniedError(
      `HDFS denied access to ${file}${user ? ` for the user ${user}` : ""} (${exception}). Log in as one who may ${verb} it: by Kerberos, or else by hadoop.user.name.`,
      { file },
    );
  }
  if (/Quota/.test(exception))
    return new ExecutionError(`HDFS has no quota left for ${file} (${exception}).`, { file });
  if (/ParentNotDirectory|FileAlreadyExists|PathIsNotEmpty|InvalidPath|PathComponentTooLong/.test(exception)) {
    return new AnalysisError(`HDFS cannot ${verb} ${file} (${exception}).`, { file });
  }
  if (status === 400 || status === 404) {
    const advice = exception === "" ? " WebHDFS needs the NameNode's HTTP port, by default 9870." : "";
    return new ConfigurationError(
      `HDFS refused to ${verb} ${file} (HTTP ${`${status} ${exception}`.trim()}).${advice}`,
      { file },
    );
  }
  return new Error(`HTTP ${status} ${exception}`.trim());
}
