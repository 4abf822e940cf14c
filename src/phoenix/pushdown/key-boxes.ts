import { mergeRanges } from "../../cells/key-range.js";
import type { PhoenixTable } from "../table.js";
import type { Condition } from "./condition.js";
import { type ColumnTest, intersectSets, type ValueSet, valuesPassing } from "./value-set.js";

/** The keys whose every part is in that part's set. A part with no set is open. */
export type KeyBox = readonly (ValueSet | undefined)[];

/** An AND of ORs multiplies out to no more boxes than this, or than its largest OR has. */
const MAX_PRODUCT = 10_000;

/** The values of a key part for which a test of its column may be `wanted`. */
export interface PartTests {
  /** The column, as the condition numbers them. */
  readonly column: number | undefined;
  passing(test: ColumnTest, wanted: boolean): ValueSet | undefined;
}

export function primaryKeyTests({ primaryKey, columns }: PhoenixTable): PartTests[] {
  return primaryKey.map((column) => ({
    column,
    passing: (test, wanted) => valuesPassing(columns[column], test, wanted),
  }));
}

/** Boxes that together hold the key of every row that meets `condition`. */
export function keyBoxes(parts: readonly PartTests[], condition: Condition): KeyBox[] {
  const open: KeyBox = parts.map(() => undefined);
  const visit = (node: Condition): KeyBox[] => {
    if (node.kind !== "test") {
      const children = node.children.map(visit);
      return node.kind === "and" ? children.reduce(intersect, [open]) : unite(children.flat());
    }
    const part = parts.findIndex(({ column }) => column === node.test.column);
    const values = part < 0 ? undefined : parts[part].passing(node.test, node.wanted);
    if (values === undefined) return [open];
    return values.length === 0 ? [] : [open.with(part, values)];
  };
  return visit(condition);
}

function intersect(a: KeyBox[], b: KeyBox[]): KeyBox[] {
  const [few, many] = a.length < b.length ? [a, b] : [b, a];
  const factors = few.length > 1 && few.length * many.length > MAX_PRODUCT ? [hull(few)] : few;
  return factors
    .flatMap((left) => many.map((right) => left.map((set, part) => intersectOpen(set, right[part]))))
    .filter((box) => box.every((set) => set?.length !== 0));
}

function intersectOpen(a: ValueSet | undefined, b: ValueSet | undefined): ValueSet | undefined {
  return a && b ? intersectSets(a, b) : (a ?? b);
}

/** Boxes that bound the same single part become one, so that an OR of values is as good as an IN. */
function unite(boxes: KeyBox[]): KeyBox[] {
  const byPart = new Map<number, KeyBox[]>();
  const others: KeyBox[] = [];
  for (const box of boxes) {
    const part = box.findIndex((set) => set !== undefined);
    if (part < 0) return [box];
    if (part !== box.findLastIndex((set) => set !== undefined)) others.push(box);
    else if (byPart.has(part)) byPart.get(part)?.push(box);
    else byPart.set(part, [box]);
  }
  return [...[...byPart.values()].map(hull), ...others];
}

/** The least box that holds them all. */
export function hull(boxes: readonly KeyBox[]): KeyBox {
  return boxes[0].map((_, part) =>
    boxes.every((box) => box[part]) ? mergeRanges(boxes.flatMap((box) => box[part] ?? [])) : undefined,
  );
}
