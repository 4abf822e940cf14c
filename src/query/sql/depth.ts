// A loop can build an expression of any size, and nearly all that walks one recurses. These walks do not.
import { LimitError } from "../../common/errors.js";
import { MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_TERMS } from "../../common/limits.js";
import { childTerms } from "./terms.js";
import type { Term } from "./tree.js";

/** Gives `results` an entry for a term and for each within it that has children, the innermost first. */
export function foldTerms<T>(
  root: Term,
  results: Pick<Map<Term, T>, "has"> & { set(term: Term, result: T): unknown },
  compute: (term: Term) => T,
): void {
  const pending = [root];
  for (let term = pending.at(-1); term !== undefined; term = pending.at(-1)) {
    const count = pending.length;
    if (!results.has(term)) {
      for (const child of childTerms(term))
        if (!results.has(child) && childTerms(child).length > 0) pending.push(child);
      if (pending.length > count) continue;
      results.set(term, compute(term));
    }
    pending.pop();
  }
}

interface Extent {
  readonly depth: number;
  /** A term that is used twice counts twice. */
  readonly terms: number;
}

const LEAF: Extent = { depth: 0, terms: 1 };
const extents = new WeakMap<Term, Extent>();

/** Refuses a term that is past the limits. Checking those within it afterwards costs nothing. */
export function checkExtent(term: Term): void {
  if (term.kind !== "literal" && term.kind !== "column") foldTerms(term, extents, measure);
}

/** Of a term that has been checked. */
export function termsIn(term: Term): number {
  return (extents.get(term) ?? LEAF).terms;
}

function measure(term: Term): Extent {
  let [depth, terms] = [0, 1];
  for (const child of childTerms(term)) {
    const inner = extents.get(child) ?? LEAF;
    depth = Math.max(depth, inner.depth + (continuesChain(term, child) ? 0 : 1));
    terms += inner.terms;
  }
  const wayOut = "Compute a part of it in a step of its own, or join a DataFrame of the values.";
  if (depth > MAX_EXPRESSION_DEPTH) {
    throw new LimitError(`An expression is nested too deeply: the limit is ${MAX_EXPRESSION_DEPTH} levels. ${wayOut}`);
  }
  if (terms > MAX_EXPRESSION_TERMS) {
    throw new LimitError(`An expression is too large: the limit is ${MAX_EXPRESSION_TERMS} terms. ${wayOut}`);
  }
  return { depth, terms };
}

/** Binding balances a chain of ANDs, or of ORs, however long. */
function continuesChain(term: Term, child: Term): boolean {
  if (term.kind !== "call" || child.kind !== "call" || term.name !== child.name) return false;
  return (term.name === "and" || term.name === "or") && term.args.length === 2 && child.args.length === 2;
}
