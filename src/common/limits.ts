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

/** Operators and calls within one another. DuckDB takes 1,000 of its own, and one of ours may become several. */
export const MAX_EXPRESSION_DEPTH = 400;
export const MAX_EXPRESSION_TERMS = 2_000_000;
/** How much larger an expression or a query may become when its shared parts are written out. */
export const MAX_REPEATED_TERMS = 50_000;
export const MAX_REPEATED_STEPS = 100_000;
/** Parentheses, calls and subqueries within one another in SQL text. Each takes the parser dozens of stack frames. */
export const MAX_TEXT_DEPTH = 200;

/** In milliseconds. Node fires a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** @param what begins the message, as in `A cell of T` */
export function tooLarge(what: string, bytes: number, limit: number, wayOut: string): LimitError {
  return new LimitError(`${what} has ${bytes} bytes or more, and the limit is ${limit >> 20} MB. ${wayOut}`);
}

/** Runs a recursion over a query or a value, whose depth no count of ours bounds. It must call no user's function. */
export function withinStack<T>(what: string, walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    throw explainOverflow(what, error);
  }
}

/** A LimitError for an overflow of the stack, and any other error as it is. */
export function explainOverflow(what: string, error: unknown): unknown {
  return error instanceof RangeError && error.message.includes("call stack") ? tooDeep(what, error) : error;
}

export function tooDeep(what: string, cause: unknown): LimitError {
  return new LimitError(`${what} is nested too deeply. Build it in smaller steps.`, { cause });
}
