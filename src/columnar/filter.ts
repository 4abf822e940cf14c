import { copyBatch, copyRows } from "./batch-memory.js";
import { vectorOf } from "./builder.js";
import { rowComparator } from "./compare.js";
import { likeMatcher } from "./like.js";
import type { Comparison, Predicate } from "./predicate.js";
import { selectColumns, selectRows } from "./select.js";
import type { DataType } from "./types.js";
import { type Batch, isNull, type Value, type Vector } from "./vector.js";

type RowTest = (row: number) => boolean;
type Test = (columns: readonly Vector[]) => RowTest;

/**
 * Returns a function that keeps the rows passing all `predicates`, in batches whose columns are of `types`.
 * With `output`, only those columns are kept, so one that only a filter needs is never copied.
 */
export function compileFilter(
  predicates: readonly Predicate[],
  types: readonly DataType[],
  output?: readonly number[],
): (batch: Batch) => Batch {
  const project = (batch: Batch): Batch => (output === undefined ? batch : selectColumns(batch, output));
  if (predicates.length === 0) return project;
  const select = compileSelection(predicates, types);
  return (batch) => {
    const rows = select(batch);
    return rows.length === batch.length ? project(batch) : selectRows(project(batch), rows);
  };
}

/** As `compileFilter`, for batches that are lent. Only what is kept is copied, and the result is the caller's own. */
export function compileKeeper(
  predicates: readonly Predicate[],
  types: readonly DataType[],
  output: readonly number[],
): (lent: Batch) => Batch {
  if (predicates.length === 0) return (lent) => copyBatch(selectColumns(lent, output));
  const select = compileSelection(predicates, types);
  return (lent) => copyRows(selectColumns(lent, output), select(lent));
}

/** As `compileFilter`, giving the positions of the rows that pass. They are valid until the next call. */
export function compileSelection(
  predicates: readonly Predicate[],
  types: readonly DataType[],
): (batch: Batch) => Int32Array {
  const steps = predicates.map((predicate) => compileStep(predicate, types));
  let all = new Int32Array(0);
  let passing = all;
  return ({ length, columns }) => {
    if (all.length < length) {
      all = new Int32Array(length).map((_, row) => row);
      passing = new Int32Array(length);
    }
    return steps.reduce((rows, step) => passing.subarray(0, step(columns, rows, passing)), all.subarray(0, length));
  };
}

/** Copies those of `rows` that pass to `out`, which may be the same memory, and returns their count. */
type Step = (columns: readonly Vector[], rows: Int32Array, out: Int32Array) => number;

function compileStep(predicate: Predicate, types: readonly DataType[]): Step {
  if (predicate.kind === "compare" && typeof predicate.value === "number" && !Number.isNaN(predicate.value)) {
    const { column, value, op } = predicate;
    const orders = [-1, 0, 1].reduce((bits, order, i) => bits | (Number(HOLDS[op](order)) << i), 0);
    return (columns, rows, out) => keepNumbers(columns[column], value, orders, rows, out);
  }
  const test = compile(predicate, true, types);
  return (columns, rows, out) => {
    const passes = test(columns);
    let kept = 0;
    for (let i = 0; i < rows.length; i++) if (passes(rows[i])) out[kept++] = rows[i];
    return kept;
  };
}

/**
 * The commonest filter, with no branch for the processor to guess.
 *
 * @param orders a bit each for less, equal and greater. A NaN counts as greater.
 */
function keepNumbers(vector: Vector, bound: number, orders: number, rows: Int32Array, out: Int32Array): number {
  const { values, validity } = vector;
  let kept = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const present = validity === null ? 1 : validity[row >> 3] >> (row & 7);
    out[kept] = row;
    kept += (orders >> (2 - +(values[row] < bound) - +(values[row] <= bound))) & present & 1;
  }
  return kept;
}

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Tests whether the predicate is `wanted`. Null is neither true nor false, which gives SQL's three values. */
function compile(predicate: Predicate, wanted: boolean, types: readonly DataType[]): Test {
  switch (predicate.kind) {
    case "constant":
      return () => () => predicate.value === wanted;
    case "not":
      return compile(predicate.child, !wanted, types);
    case "and":
    case "or": {
      const children = predicate.children.map((child) => compile(child, wanted, types));
      if (children.length === 1) return children[0];
      const needsAll = (predicate.kind === "and") === wanted;
      return (columns) => {
        const tests = children.map((child) => child(columns));
        return (row) => {
          for (let i = 0; i < tests.length; i++) if (tests[i](row) !== needsAll) return !needsAll;
          return needsAll;
        };
      };
    }
    case "isNull":
      return (columns) => (row) => isNull(columns[predicate.column], row) === wanted;
    case "compareColumns":
      return (columns) => {
        const [left, right] = [columns[predicate.column], columns[predicate.other]];
        const compare = rowComparator(left, right);
        const holds = HOLDS[predicate.op];
        return (row) => !isNull(left, row) && !isNull(right, row) && holds(compare(row, row)) === wanted;
      };
    default: {
      const bind = compileValueTest(predicate, types[predicate.column]);
      return (columns) => {
        const vector = columns[predicate.column];
        const holds = bind(vector);
        return (row) => !isNull(vector, row) && holds(row) === wanted;
      };
    }
  }
}

function compileValueTest(
  predicate: Extract<Predicate, { kind: "compare" | "in" | "like" }>,
  type: DataType,
): (vector: Vector) => RowTest {
  if (predicate.kind === "like") {
    const matches = likeMatcher(predicate.pattern);
    return ({ values, offsets }) =>
      (row) =>
        matches(values as Uint8Array, offsets[row], offsets[row + 1]);
  }
  if (predicate.kind === "compare") {
    const literal = vectorOf(type, [predicate.value]);
    const holds = HOLDS[predicate.op];
    return (vector) => {
      const compare = rowComparator(vector, literal);
      return (row) => holds(compare(row, 0));
    };
  }
  const list = sortedVector(type, predicate.values);
  return (vector) => {
    const compare = rowComparator(vector, list);
    return (row) => {
      for (let low = 0, high = list.length; low < high; ) {
        const middle = (low + high) >> 1;
        const order = compare(row, middle);
        if (order === 0) return true;
        if (order < 0) high = middle;
        else low = middle + 1;
      }
      return false;
    };
  };
}

function sortedVector(type: DataType, values: readonly Value[]): Vector {
  const vector = vectorOf(type, values);
  const order = values.map((_, i) => i).sort(rowComparator(vector, vector));
  return selectRows({ length: values.length, columns: [vector] }, order).columns[0];
}
