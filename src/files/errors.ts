import {
  AccessDeniedError,
  AnalysisError,
  addFields,
  CorruptDataError,
  type ErrorFields,
  ExecutionError,
  PhoenixFramesError,
} from "../common/errors.js";
import { MissingFileError, type Status, type Storage } from "../storage/storage.js";

/** An error of the file system or of gzip as one of ours. Any other, such as an abort, is left as it is. */
export function fileError(error: unknown, path: string, verb: "read" | "written"): unknown {
  if (error instanceof MissingFileError && verb === "read") return notFound(path, error);
  if (error instanceof PhoenixFramesError || !(error instanceof Error) || !("errno" in error)) return error;
  const { code = "" } = error as NodeJS.ErrnoException;
  const options = { cause: error, file: path };
  if (code.startsWith("Z_")) return new CorruptDataError(`${path} is damaged gzip: ${error.message}.`, options);
  if (verb === "read" && (code === "ENOENT" || code === "ENOTDIR")) return notFound(path);
  const Class = code === "EACCES" || code === "EPERM" ? AccessDeniedError : ExecutionError;
  return new Class(`${path} cannot be ${verb}: ${error.message}.`, options);
}

export function statOrNothing(store: Storage, path: string): Promise<Status | undefined> {
  return store.stat(path).catch((error) => Promise.reject(fileError(error, path, "read")));
}

export function notFound(path: string, cause?: Error): AnalysisError {
  return new AnalysisError(`[PATH_NOT_FOUND] There is no file or folder ${path}.`, {
    file: path,
    ...(cause && { cause }),
  });
}

/** Puts a place, such as a file and a line, before the message of one of our errors. Its fields stay. */
export function at(place: string, error: unknown, fields: ErrorFields = {}): unknown {
  if (!(error instanceof PhoenixFramesError)) return error;
  const Class = error.constructor as typeof PhoenixFramesError;
  return addFields(new Class(`${place}: ${error.message}`, { ...error }), fields);
}
