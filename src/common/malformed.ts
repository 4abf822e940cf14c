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
    if (error instanceof Malformed) {
      throw new CorruptDataError(`${file.location} is corrupt at offset ${offset + error.position}: ${error.message}.`);
    }
    if (error instanceof Refused) throw new UnsupportedError(`${file.location} ${error.message}.`);
    if (error instanceof LimitError)
      throw new LimitError(`In ${file.location}, near offset ${offset}: ${error.message}`);
    throw error;
  }
}
