import {
  AnalysisError,
  ConfigurationError,
  ConnectionError,
  ExecutionError,
  fromPortableError,
  type PortableError,
  ValueError,
} from "../../common/errors.js";

/** Why a request failed, as python/phoenix_frames/failures.py tells it. */
export type Failure =
  /** Our own code threw it. */
  | { readonly kind: "portable"; readonly error: PortableError }
  | { readonly kind: "startup"; readonly message: string }
  | { readonly kind: "spark"; readonly message: string; readonly sqlState: string | null };

/** The SQLSTATE classes of data exceptions, of a subquery with too many rows, and of `raise_error`. */
const BAD_VALUE = /^(22|21|23|P0001)/;
const BAD_QUERY = /^(42|0A)/;

export function toError(failure: Failure, log: string): Error {
  switch (failure.kind) {
    case "portable":
      return fromPortableError(failure.error);
    case "startup": {
      const ErrorClass = /connect|unresponsive|stopped SparkContext/i.test(failure.message + log)
        ? ConnectionError
        : ConfigurationError;
      return new ErrorClass(`Spark could not start: ${failure.message}${log}`);
    }
    case "spark": {
      const state = failure.sqlState ?? "";
      if (BAD_VALUE.test(state)) return new ValueError(failure.message);
      return BAD_QUERY.test(state)
        ? new AnalysisError(failure.message)
        : new ExecutionError(`Spark failed: ${failure.message}`);
    }
  }
}
