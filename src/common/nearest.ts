const MOST_EDITS = 3;

/**
 * The candidate that `name` may be a slip for, whatever the letter case: one that is a few edits away, for its length,
 * or else one that differs only by a qualifier, as `INFO.NAME` does from `name`.
 */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.slice(0, 256).toLowerCase();
  const all = [...candidates];
  // Any letter is one edit from any other, so that counts only where there is no choice.
  if (typed.length === 1 && all.length === 1 && all[0].length === 1) return all[0];
  let best: string | undefined;
  let fewest = Number.POSITIVE_INFINITY;
  for (const candidate of all) {
    const known = candidate.toLowerCase();
    const edits = Math.min(slips(typed, known), slips(lastPart(typed), lastPart(known)) + MOST_EDITS + 1);
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** A sentence to append to an error, or nothing where no candidate is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const best = nearest(name, candidates);
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}

function lastPart(name: string): string {
  return name.slice(Math.max(name.lastIndexOf("."), name.lastIndexOf(":")) + 1) || name;
}

/** The edits between two names, or infinity if they are too many. A qualifier that both have earns none. */
function slips(a: string, b: string): number {
  const length = Math.max(lastPart(a).length, lastPart(b).length);
  // Of two letters, one may be doubled or dropped, but not changed.
  const allowed = length === 2 ? Number(a.length !== b.length) : Math.min(MOST_EDITS, Math.floor(length / 3));
  const edits = Math.abs(a.length - b.length) > allowed ? Number.POSITIVE_INFINITY : editDistance(a, b);
  return edits <= allowed ? edits : Number.POSITIVE_INFINITY;
}

/** Two letters that have changed places count as one edit. */
function editDistance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], twoAbove[j - 2] + 1);
    }
    [twoAbove, above] = [above, row];
  }
  return above[b.length];
}
