import { hideControls } from "./terminal.js";

/** One for each public class. Messages may be reworded; codes are not. */
export type ErrorCode =
  | "ERR_PHOENIX_FRAMES"
  | "ERR_CONFIGURATION"
  | "ERR_ACCESS_DENIED"
  | "ERR_ANALYSIS"
  | "ERR_PARSE"
  | "ERR_UNSUPPORTED"
  | "ERR_VALUE"
  | "ERR_LIMIT"
  | "ERR_CONNECTION"
  | "ERR_CORRUPT_DATA"
  | "ERR_EXECUTION";

/** What an error is about, for a program to read. A field that does not apply is absent. */
export interface ErrorFields {
  readonly table?: string;
  readonly column?: string;
  /** A path or a URL. */
  readonly file?: string;
  /** From 1, in `file` or in the SQL text. */
  readonly line?: number;
  /** In bytes, from the start of `file`. */
  readonly offset?: number;
  /** The name of an option, setting or flag. */
  readonly option?: string;
  /** Of a save that failed: the rows that the servers had acknowledged. */
  readonly rowsWritten?: number;
}

/** The base of every error that the library raises. Subclasses follow what the caller can do about it. */
export class PhoenixFramesError extends Error implements ErrorFields {
  readonly code: ErrorCode = "ERR_PHOENIX_FRAMES";
  declare readonly table?: string;
  declare readonly column?: string;
  declare readonly file?: string;
  declare readonly line?: number;
  declare readonly offset?: number;
  declare readonly option?: string;
  declare readonly rowsWritten?: number;

  constructor(message: string, options: ErrorOptions & ErrorFields = {}) {
    // A message may quote data, and is likely to be printed.
    super(hideControls(message), options);
    this.name = new.target.name;
    const { cause: _, ...fields } = options;
    addFields(this, fields);
  }
}

/** Tells one of our errors what the code that caught it knows. What it already says stays. Returns the error. */
export function addFields<Thrown>(error: Thrown, fields: ErrorFields): Thrown {
  if (!(error instanceof PhoenixFramesError)) return error;
  const added = Object.entries(fields).filter(([name, value]) => value !== undefined && !Object.hasOwn(error, name));
  return Object.assign(error, Object.fromEntries(added));
}

/** An option, address or setting is missing or wrong: change it. */
export class ConfigurationError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_CONFIGURATION";
}

/** Credentials are missing, expired or refused, or their user lacks a permission: log in, or have it granted. */
export class AccessDeniedError extends ConfigurationError {
  override readonly code: ErrorCode = "ERR_ACCESS_DENIED";
}

/** The program names something that does not exist, or mixes types: change the query. */
export class AnalysisError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_ANALYSIS";
}

/** SQL or DDL text is malformed. The message points at the place. */
export class ParseError extends AnalysisError {
  override readonly code: ErrorCode = "ERR_PARSE";
}

/** We would have to guess. The message names the feature and the way out. */
export class UnsupportedError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_UNSUPPORTED";
}

/** A value does not fit its column, type or operation: change the data. */
export class ValueError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_VALUE";
}

/** Something is larger or deeper than a stated limit: make it smaller. The message gives the limit. */
export class LimitError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_LIMIT";
}

/** A server or store refused, or did not answer in time, and retries ran out: trying later may help. */
export class ConnectionError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_CONNECTION";
}

/** Stored bytes are missing, cut short or malformed. The message names the file and offset, or the table and row. */
export class CorruptDataError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_CORRUPT_DATA";
}

/** A job failed for a reason of the engine's own, such as a full disk or a lost executor. */
export class ExecutionError extends PhoenixFramesError {
  override readonly code: ErrorCode = "ERR_EXECUTION";
}

export function sessionStopped(): ExecutionError {
  return new ExecutionError("The session was stopped.");
}

/** A class comes after its base. */
const classes = [
  PhoenixFramesError,
  ConfigurationError,
  AccessDeniedError,
  AnalysisError,
  ParseError,
  UnsupportedError,
  ValueError,
  LimitError,
  ConnectionError,
  CorruptDataError,
  ExecutionError,
  TypeError,
  RangeError,
  ReferenceError,
  SyntaxError,
];

/** A chain of causes may be a ring. */
const MOST_CAUSES = 16;

/** An error as JSON, to cross a thread or a process. */
export interface PortableError {
  /** The nearest class that the other side knows. */
  readonly className: string;
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  /** The error's own fields that hold a string, number or boolean. */
  readonly fields: Record<string, unknown>;
  /** A server's stack trace is a string. */
  readonly cause?: PortableError | string;
}

export function toPortableError(thrown: unknown, causesLeft = MOST_CAUSES): PortableError {
  const error = asError(thrown);
  const fields = Object.entries(error).filter(([, value]) => ["string", "number", "boolean"].includes(typeof value));
  const cause = causesLeft > 0 ? error.cause : undefined;
  return {
    className: classes.findLast((known) => error instanceof known)?.name ?? "Error",
    name: error.name,
    message: error.message,
    stack: error.stack,
    fields: Object.fromEntries(fields),
    cause: cause === undefined || typeof cause === "string" ? cause : toPortableError(cause, causesLeft - 1),
  };
}

export function fromPortableError({ className, name, message, stack, fields, cause }: PortableError): Error {
  const ErrorClass = classes.find((known) => known.name === className) ?? Error;
  const options = cause ? { cause: typeof cause === "string" ? cause : fromPortableError(cause) } : undefined;
  return Object.assign(new ErrorClass(message, options), fields, { name }, stack ? { stack } : {});
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
