import { ExecutionError } from "../common/errors.js";
import { isUnanswered, ServerError } from "./exceptions.js";
import { message } from "./protobuf.js";
import type { RowBatch } from "./row-batch.js";
import type { Attributes } from "./rpc-messages.js";

/** Rows whose fate a coprocessor decides, under the row's lock. They have no deletes. */
export interface AtomicWrite {
  readonly asIncrement: boolean;
  /** Whether a row may be sent again when nobody knows if it was applied. */
  readonly isIdempotent: boolean;
  /** How many rows of one key the first may stand for. The rest follow in later requests. */
  readonly mostMerged: number;
  /** For a mutation that stands for so many rows. */
  attributes(rows: number): Attributes;
  /** How many of those rows to acknowledge, given the server's answer. */
  count(rows: number, answer?: Uint8Array): number;
}

/** The cells in a MultiResponse itself. Only a coprocessor puts any there. */
const Result = message({ cells: [1, message({ value: [6, "bytes"] }), "repeated"] });
const Outcome = message({ index: [1, "uint32"], result: [2, Result] });
const Answers = message({ regions: [1, message({ outcomes: [1, Outcome, "repeated"] }), "repeated"] });

/** By action, the value with which the coprocessor answered, if it did. */
export function answersIn(response: Uint8Array): Map<number, Uint8Array | undefined> {
  const outcomes = Answers.decode(response).regions.flatMap((region) => region.outcomes);
  return new Map(outcomes.map(({ index, result }) => [index, result?.cells[0]?.value]));
}

/** A server that sends one of these, or asks us to wait, has not begun to write. */
const TURNED_AWAY = [
  "NotServingRegionException",
  "RegionMovedException",
  "RegionOpeningException",
  "WrongRegionException",
  "ServerNotRunningYetException",
];

function mayHaveWritten(error: unknown): boolean {
  if (!(error instanceof ServerError)) return isUnanswered(error);
  return error.remedy !== "wait" && !TURNED_AWAY.includes(error.exception);
}

/** Throws unless it is certain that none of the rows that failed was applied. */
export function checkFateKnown(table: string, batch: RowBatch, failures: ReadonlyMap<number, unknown>): void {
  const doubtful = [...failures].filter(([, error]) => mayHaveWritten(error));
  if (doubtful.length === 0) return;
  const count = doubtful.reduce((sum, [row]) => sum + batch.weights[row], 0);
  const cause = doubtful[0][1] as Error;
  throw new ExecutionError(
    `It is unknown whether ${count === 1 ? "an update" : `${count} updates`} of ${table} took effect, and to send an ` +
      `update again could apply it twice. Check the rows before you run it again. The cause: ${cause.message}`,
    { cause },
  );
}
