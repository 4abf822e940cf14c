// HBase's exceptions, sorted by what to do next.
import { asBuffer } from "../common/bytes.js";
import {
  AnalysisError,
  ConfigurationError,
  ConnectionError,
  CorruptDataError,
  ExecutionError,
  UnsupportedError,
  ValueError,
} from "../common/errors.js";
import { NO_KERBEROS } from "./address.js";

export class TableNotFoundError extends AnalysisError {
  constructor(table: string) {
    super(`The HBase table ${table} does not exist.`);
  }
}

/**
 * - `repeat`: ask the same server again, with a new scanner.
 * - `wait`: the server is busy; back off first.
 * - `relocate`: the region or its server is gone; look it up again.
 * - `doubt`: the same, but it is more likely a mistake than a passing fault, so give up soon.
 */
export type Remedy = "repeat" | "wait" | "relocate" | "doubt";

export class RetryableError extends ConnectionError {
  constructor(
    message: string,
    readonly remedy: Remedy,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

const REMEDIES = new Map<string, Remedy>([
  ["UnknownScannerException", "repeat"],
  ["OutOfOrderScannerNextException", "repeat"],
  ["ScannerResetException", "repeat"],
  ["LeaseException", "repeat"],
  ["MultiActionResultTooLarge", "repeat"],
  ["RetryImmediatelyException", "repeat"],
  ["RegionTooBusyException", "wait"],
  ["ServerTooBusyException", "wait"],
  ["CallQueueTooBigException", "wait"],
  ["CallDroppedException", "wait"],
  ["RpcThrottlingException", "wait"],
  ["ThrottlingException", "wait"],
  ["TimeoutIOException", "wait"],
  ["NotServingRegionException", "relocate"],
  ["RegionMovedException", "relocate"],
  ["RegionOpeningException", "relocate"],
  ["WrongRegionException", "relocate"],
  ["RegionServerStoppedException", "relocate"],
  ["RegionServerAbortedException", "relocate"],
  ["ServerNotRunningYetException", "relocate"],
  ["MasterNotRunningException", "relocate"],
  ["MasterStoppedException", "relocate"],
  ["PleaseHoldException", "relocate"],
  ["DamagedWALException", "relocate"],
  ["WALClosedException", "relocate"],
]);

const FAILURES = new Map([
  ["AccessDeniedException", ConfigurationError],
  ["NoSuchColumnFamilyException", AnalysisError],
  ["TableNotFoundException", AnalysisError],
  ["TableNotEnabledException", AnalysisError],
  ["NamespaceNotFoundException", AnalysisError],
  ["CorruptHFileException", CorruptDataError],
  ["FailedSanityCheckException", ValueError],
  ["RequestTooBigException", ValueError],
  ["RowTooBigException", ValueError],
  ["SpaceLimitingException", ExecutionError],
  ["QuotaExceededException", ExecutionError],
  ["DoNotRetryIOException", ExecutionError],
]);

/** Phoenix's code for a scan that crosses the boundary of a region. */
const STALE_BOUNDARY = "ERROR 1108 (XCL08)";

/** The error for an exception that a server sent. Inside a batch, servers do not say whether to retry. */
export function remoteError(server: string, className: string, stackTrace: string, doNotRetry?: boolean): Error {
  const name = className.replace(/^.*[.$]/, "");
  const summary = stackTrace.split(/\n\s+at /, 1)[0].replace(`${className}: `, "");
  const message = `${server} answered with ${name}: ${summary.trim().slice(0, 500)}`;
  const options = { cause: stackTrace };
  if (summary.includes("Authentication is required")) {
    return new UnsupportedError(`${server} requires authentication, but ${NO_KERBEROS}`, options);
  }
  const remedy = summary.includes(STALE_BOUNDARY) ? "relocate" : REMEDIES.get(name);
  if (remedy !== undefined) return new RetryableError(message, remedy, options);
  const Failure = FAILURES.get(name) ?? (doNotRetry ? ExecutionError : undefined);
  if (Failure !== undefined) return new Failure(message, options);
  const passing = doNotRetry === false || name === "IOException" || name === "HBaseIOException";
  return new RetryableError(message, passing ? "relocate" : "doubt", options);
}

export function batchError(server: string, { name, value }: { name: string; value: Uint8Array }): Error {
  return remoteError(server, name, asBuffer(value).toString());
}

/** Whether the cached place of the region or server that gave this error can no longer be trusted. */
export function needsRelocation(error: unknown): boolean {
  return error instanceof RetryableError && (error.remedy === "relocate" || error.remedy === "doubt");
}
