import { CorruptDataError, LimitError, UnsupportedError } from "./errors.js";
import { MAX_BLOCK_BYTES, tooLarge } from "./limits.js";

/** What a parser throws. It does not know the file: `parsing` adds that. The message completes a sentence. */
export class Malformed extends Error {
  constructor(
    message: string,
    /** From the start of the bytes that were parsed, where those are as stored. */
    readonly position = 0,
  ) {
    super(message);
  }
}

/** Like `Malformed`, for bytes that are sound but use a feature that we refuse. */
export class Refused extends Error {}

export function checkBlockSize(bytes: number): void {
  if (bytes > MAX_BLOCK_BYTES)
    throw tooLarge("A block", bytes, MAX_BLOCK_BYTES, "Lower the family's BLOCKSIZE, or read the live table.");
}

/** Runs a parser of the bytes at `offset`, and names the file and the offset in its errors. */
export function parsing<T>(file: { readonly location: string }, offset: number, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    const { location } = file;
    if (error instanceof Malformed) {
      const at = offset + error.position;
      throw new CorruptDataError(`${location} is corrupt at offset ${at}: ${error.message}.`, {
        file: location,
        offset: at,
      });
    }
    if (error instanceof Refused) throw new UnsupportedError(`${location} ${error.message}.`, { file: location });
    if (error instanceof LimitError) {
      throw new LimitError(`In ${location}, near offset ${offset}: ${error.message}`, { file: location, offset });
    }
    throw error;
  }
}
