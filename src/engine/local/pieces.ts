// DuckDB stores all the rows of a stream or an RDD before it starts. Steps that look at one row at a time can instead
// be run on the batches as they come, so that a limit or a reader that leaves ends the work.
import { type Batch, byteSize } from "../../columnar/vector.js";
import { onAbort, untilAborted } from "../../common/abort.js";
import { controllerWithin } from "../../common/job.js";
import type { Plan } from "../../plan/plan.js";
import { childPlans, expressionsOf, hasSubquery, hasWindow, isVolatile, mapChildPlans } from "../../query/traverse.js";
import { streams } from "./stream.js";
import { readsExternalRows } from "./walk.js";

const MOST_PIECE_BYTES = 8 << 20;
/** The rows of a slow source go on after this long, without waiting to fill a piece. */
const LINGER_MILLIS = 200;

type Run = (plan: Plan, signal?: AbortSignal) => AsyncIterable<Batch>;

/**
 * The plan with such steps as `external` nodes, or the same plan if it has none.
 * @param mayLeave whether the reader may want only the first rows
 */
export function inPieces(plan: Plan, mayLeave: boolean, run: Run): Plan {
  if (!mayLeave || !isRowByRow(plan)) {
    const passesOn = plan.kind === "limit" || plan.kind === "repartition" || (plan.kind === "union" && plan.all);
    const childMayLeave = (plan.kind === "limit" && plan.limit !== undefined) || (mayLeave && passesOn);
    const rewritten = mapChildPlans(plan, (child) => inPieces(child, childMayLeave, run));
    const children = childPlans(plan);
    return childPlans(rewritten).every((child, i) => child === children[i]) ? plan : rewritten;
  }
  let bottom: Plan = plan;
  while (isRowByRow(bottom)) bottom = bottom.child;
  const source = inPieces(bottom, true, run);
  const over = (rows: Plan, step: Plan = plan): Plan =>
    step === bottom ? rows : mapChildPlans(step, (child) => over(rows, child));
  const whole = source === bottom ? plan : over(source);
  if (!streams(source) || !readsExternalRows(source) || streams(whole)) return whole;
  async function* batches(signal?: AbortSignal): AsyncGenerator<Batch> {
    for await (const piece of gather((own) => run(source, own), signal))
      yield* run(over({ kind: "local", batches: piece, output: source.output }), signal);
  }
  return { kind: "external", rows: { name: "pieces", batches }, output: plan.output };
}

/** Each piece costs a query, so they double in size. The first is one batch, which may be all that is wanted. */
async function* gather(
  open: (signal: AbortSignal) => AsyncIterable<Batch>,
  signal?: AbortSignal,
): AsyncGenerator<Batch[]> {
  const leaving = controllerWithin(signal);
  const unwatch = onAbort(signal, () => leaving.abort(signal?.reason));
  const batches = untilAborted(open(leaving.signal), leaving.signal);
  let next: Promise<IteratorResult<Batch>> | undefined;
  try {
    for (let wanted = 0; ; ) {
      const first = await (next ?? batches.next());
      next = undefined;
      if (first.done) return;
      const piece = [first.value];
      let bytes = byteSize(first.value) + 1;
      let timer: NodeJS.Timeout | undefined;
      const lingered = new Promise<undefined>(
        (resolve) => (timer = setTimeout(() => resolve(undefined), LINGER_MILLIS)),
      );
      while (bytes < wanted) {
        next = batches.next();
        // A failure waits for its turn, since the rows before it may be enough.
        const step = await Promise.race([next.catch(() => undefined), lingered]);
        if (step === undefined) break;
        next = undefined;
        if (step.done) break;
        piece.push(step.value);
        bytes += byteSize(step.value) + 1;
      }
      clearTimeout(timer);
      wanted = Math.min(2 * bytes, MOST_PIECE_BYTES);
      yield piece;
    }
  } finally {
    unwatch();
    leaving.abort();
  }
}

/** A random function would start anew in each piece. */
function isRowByRow(plan: Plan): plan is Plan & { kind: "filter" | "project" | "generate" } {
  if (plan.kind !== "filter" && plan.kind !== "project" && plan.kind !== "generate") return false;
  return !expressionsOf(plan).some((one) => hasWindow(one) || hasSubquery(one) || isVolatile(one));
}
