// HBase's exceptions, sorted by what to do next.
import { asBuffer } from "../common/bytes.js";
import {
  AccessDeniedError,
  AnalysisError,
  ConfigurationError,
  ConnectionError,
  CorruptDataError,
  ExecutionError,
  LimitError,
  type PhoenixFramesError,
  ValueError,
} from "../common/errors.js";

export class TableNotFoundError extends AnalysisError {
  constructor(table: string) {
    super(`The HBase table ${table} does not exist.`, { table });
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

/** An exception that a server sent: unlike after a time-out or a lost connection, it is done with the request. */
export class ServerError extends RetryableError {
  /** Its queue of calls was full. */
  readonly overloaded: boolean;
  /** How long a quota asks us to wait. */
  readonly waitMillis: number;

  constructor(
    message: string,
    remedy: Remedy,
    readonly exception: string,
    options?: ErrorOptions,
  ) {
    super(message, remedy, options);
    this.overloaded = exception === "CallQueueTooBigException" || exception === "CallDroppedException";
    this.waitMillis = exception === "RpcThrottlingException" ? quotaWait(message) : 0;
  }
}

const UNIT_MILLIS: Record<string, number> = { hr: 3_600_000, min: 60_000, sec: 1000, ms: 1 };

/** The wait is only in the message, which ends as in "- wait 1min, 5sec, 20ms". */
function quotaWait(message: string): number {
  const parts = (message.split(" - wait ")[1] ?? "").matchAll(/(\d+(?:\.\d+)?)(hr|min|sec|ms)/g);
  return [...parts].reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_MILLIS[unit], 0);
}

const REMEDIES = new Map<string, Remedy>([
  ["UnknownScannerException", "repeat"],
  ["OutOfOrderScannerNextException", "repeat"],
  ["ScannerResetException", "repeat"],
  ["LeaseException", "repeat"],
  ["MultiActionResultTooLarge", "repeat"],
  ["RetryImmediatelyException", "repeat"],
  ["RegionTooBusyException", "wait"],
  ["CallQueueTooBigException", "wait"],
  ["CallDroppedException", "wait"],
  ["RpcThrottlingException", "wait"],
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
  // A server of another kind has taken the port of the one that we remember.
  ["UnknownServiceException", "doubt"],
]);

const FAILURES = new Map<string, typeof PhoenixFramesError>([
  ["AccessDeniedException", AccessDeniedError],
  ["NoSuchColumnFamilyException", AnalysisError],
  ["TableNotFoundException", AnalysisError],
  ["TableNotEnabledException", AnalysisError],
  ["NamespaceNotFoundException", AnalysisError],
  ["CorruptHFileException", CorruptDataError],
  ["FailedSanityCheckException", ValueError],
  ["RequestTooBigException", LimitError],
  ["RowTooBigException", LimitError],
  ["ConstraintException", ValueError],
]);

/** The other kinds of DoNotRetryIOException that a read or a write can meet. */
const FINAL = new Set([
  "DoNotRetryIOException",
  "DoNotRetryRegionException",
  "CoprocessorException",
  "IndexBuildingFailureException",
  "InvalidLabelException",
  "QuotaExceededException",
  "SpaceLimitingException",
  "ThrottlingException",
  "UnknownProtocolException",
  "UnknownRegionException",
]);

/** Passing faults that Phoenix's coprocessors send as a DoNotRetryIOException. */
const PHOENIX_REMEDIES: readonly [RegExp, Remedy][] = [
  // A scan crosses the boundary of a region.
  [/ERROR 1108 \(XCL08\)/, "relocate"],
  // An index's region is between servers. Index rows are written first, so the table is unchanged.
  [/ERROR 1121 \(XCL21\)|At least one index write failed/, "wait"],
  // A race between two batches with a row in common, such as a slow request and its retry. Nothing was written.
  [/the phase of the last batch cannot be POST/, "wait"],
];

/** With hbase.rpc.rows.size.threshold.reject. It comes as a plain IOException, but would never pass. */
const LARGE_BATCH = "Rejecting large batch operation";

/** SQLSTATE's class of bad data. Phoenix wraps it in an exception whose own message says nothing. */
const BAD_VALUE = /ERROR \d+ \(22\d{3}\): (.{1,500})/;

const LARGE_CELL = /with size \d+ exceeds limit of \d+ bytes/;

/** The error for an exception that a server sent. Inside a batch, servers do not say whether to retry. */
export function remoteError(server: string, className: string, stackTrace: string, doNotRetry?: boolean): Error {
  const name = className.replace(/^.*[.$]/, "");
  const summary = stackTrace.split(/\n\s+at /, 1)[0].replace(`${className}: `, "");
  const message = `${server} answered with ${name}: ${summary.trim().slice(0, 500)}`;
  const options = { cause: stackTrace };
  if (summary.includes("Authentication is required")) {
    return new AccessDeniedError(
      `${server} requires Kerberos. Set hbase.security.authentication to kerberos, or point HBASE_CONF_DIR at the cluster's settings. Then run kinit, or give a principal and a keytab.`,
      options,
    );
  }
  if (summary.includes(LARGE_BATCH)) return new ConfigurationError(`${message}. Lower batchSize.`, options);
  if (LARGE_CELL.test(summary))
    return new LimitError(`${message}. See the servers' hbase.server.keyvalue.maxsize.`, options);
  const isEvaluating = name === "IndexBuildingFailureException" || summary.includes("Unable to process ON DUPLICATE");
  const badValue = isEvaluating ? BAD_VALUE.exec(stackTrace) : null;
  if (badValue)
    return new ValueError(`${server} could not work out an update or an index's key: ${badValue[1]}`, options);
  const remedy = PHOENIX_REMEDIES.find(([pattern]) => pattern.test(stackTrace))?.[1] ?? REMEDIES.get(name);
  if (remedy !== undefined) return new ServerError(message, remedy, name, options);
  const Failure = FAILURES.get(name) ?? (doNotRetry || FINAL.has(name) ? ExecutionError : undefined);
  if (Failure !== undefined) return new Failure(message, options);
  // HBase retries whatever is no DoNotRetryIOException. A coprocessor's own class may be one, for all we know.
  const passing = doNotRetry === false || /^(java|org\.apache\.hadoop)\./.test(className);
  return new ServerError(message, passing ? "relocate" : "doubt", name, options);
}

/** Whether a server sent this Java exception, perhaps inside another, with these words in its message. */
export function isException(error: unknown, name: string, words = ""): boolean {
  const trace = (error as Error | undefined)?.cause;
  return typeof trace === "string" && new RegExp(`\\.${name}\\b`).test(trace) && trace.includes(words);
}

export function batchError(server: string, { name, value }: { name: string; value: Uint8Array }): Error {
  return remoteError(server, name, asBuffer(value).toString());
}

/** Whether a server may yet carry out the request that failed so. */
export function isUnanswered(error: unknown): boolean {
  if (!(error instanceof RetryableError) || error instanceof ServerError) return false;
  return (error.cause as NodeJS.ErrnoException | undefined)?.code !== "ECONNREFUSED";
}

/** Whether the cached place of the region or server that gave this error can no longer be trusted. */
export function needsRelocation(error: unknown): boolean {
  return error instanceof RetryableError && (error.remedy === "relocate" || error.remedy === "doubt");
}
