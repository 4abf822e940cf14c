// The sizes past which input is refused, before memory is spent on it. docs/errors.md states them.
import { LimitError } from "./errors.js";

/** HBase's own default is 10 MB. */
export const MAX_CELL_BYTES = 128 << 20;
/** All the cells of a row that are read or saved. HBase takes no larger request by default. */
export const MAX_ROW_BYTES = 256 << 20;
/** An HFile's block, stored or decompressed. A block ends with the cell that takes it past the family's BLOCKSIZE. */
export const MAX_BLOCK_BYTES = 256 << 20;
/** A server fills a reply to 100 MB by default, and may finish a row after that. */
export const MAX_REPLY_BYTES = 512 << 20;

/** @param what begins the message, as in `A cell of T` */
export function tooLarge(what: string, bytes: number, limit: number, wayOut: string): LimitError {
  return new LimitError(`${what} has ${bytes} bytes or more, and the limit is ${limit >> 20} MB. ${wayOut}`);
}
