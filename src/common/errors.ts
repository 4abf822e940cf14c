/** The base of every error that the library raises. Subclasses follow what the caller can do about it. */
export class PhoenixFramesError extends Error {
  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** An option, address or setting is missing or wrong: change it. */
export class ConfigurationError extends PhoenixFramesError {}

/** The program names something that does not exist, or mixes types: change the query. */
export class AnalysisError extends PhoenixFramesError {}

/** SQL or DDL text is malformed. The message points at the place. */
export class ParseError extends AnalysisError {}

/** We would have to guess. The message names the feature and the way out. */
export class UnsupportedError extends PhoenixFramesError {}

/** A value does not fit its column, type or operation: change the data. */
export class ValueError extends PhoenixFramesError {}

/** A server or store refused, or did not answer in time, and retries ran out: trying later may help. */
export class ConnectionError extends PhoenixFramesError {}

/** Stored bytes are missing, cut short or malformed. The message names the file and offset, or the table and row. */
export class CorruptDataError extends PhoenixFramesError {}

/** A job failed for a reason of the engine's own, such as a full disk or a lost executor. */
export class ExecutionError extends PhoenixFramesError {}

const classes = [
  PhoenixFramesError,
  ConfigurationError,
  AnalysisError,
  ParseError,
  UnsupportedError,
  ValueError,
  ConnectionError,
  CorruptDataError,
  ExecutionError,
  TypeError,
  RangeError,
  ReferenceError,
];

/** An error as JSON, to cross a thread or a process. */
export interface PortableError {
  /** The nearest class that the other side knows. */
  readonly className: string;
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  /** The error's own fields that hold a string, number or boolean. */
  readonly fields: Record<string, unknown>;
  readonly cause?: PortableError;
}

export function toPortableError(thrown: unknown): PortableError {
  const error = asError(thrown);
  const fields = Object.entries(error).filter(([, value]) => ["string", "number", "boolean"].includes(typeof value));
  return {
    className: classes.findLast((known) => error instanceof known)?.name ?? "Error",
    name: error.name,
    message: error.message,
    stack: error.stack,
    fields: Object.fromEntries(fields),
    cause: error.cause === undefined ? undefined : toPortableError(error.cause),
  };
}

export function fromPortableError({ className, name, message, stack, fields, cause }: PortableError): Error {
  const ErrorClass = classes.find((known) => known.name === className) ?? Error;
  const error = new ErrorClass(message, cause ? { cause: fromPortableError(cause) } : undefined);
  return Object.assign(error, fields, { name }, stack ? { stack } : {});
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
