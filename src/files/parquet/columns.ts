// The shape of a column, and how the levels of its leaves make its lists, maps and structs.
import { arrayType, type DataType } from "../../columnar/types.js";
import { NO_INTS, type Vector } from "../../columnar/vector.js";
import { Malformed } from "../../common/malformed.js";
import { type LeafType, leafTypeOf, unknownType } from "./leaves.js";
import type { SchemaNode } from "./schema.js";

/** The levels of a list's repeated node. An entry starts an element if it repeats no deeper, and is defined as far. */
type Within = Pick<SchemaNode, "definition" | "repetition">;

export interface Shape {
  readonly type: DataType;
  /** The innermost list around it, of whose elements it has one value each. */
  readonly within: Within;
  /** Below this level it is null. */
  readonly definition: number;
  readonly children: readonly Shape[];
  readonly leaf?: LeafType & { readonly node: SchemaNode };
}

/** A leaf's part of a batch. A leaf that is a whole column has no levels. */
export interface LeafRun {
  readonly vector: Vector;
  readonly repetitions: Uint8Array;
  readonly definitions: Uint8Array;
}

const ROW: Within = { definition: 0, repetition: 0 };

export function shapeOf(column: SchemaNode, isJulian: boolean): Shape {
  const listOf = (element: Shape, within: Within, definition: number): Shape => ({
    type: arrayType(element.type),
    within,
    definition,
    children: [element],
  });
  const field = (node: SchemaNode, within: Within): Shape =>
    node.isRepeated ? listOf(value(node, node), within, node.definition - 1) : value(node, within);
  const value = (node: SchemaNode, within: Within): Shape => {
    const { name, definition, annotation } = node;
    if (node.leaf !== undefined) {
      const leaf = { ...leafTypeOf(node, node.leaf.physical, isJulian), node };
      return { type: leaf.type, within, definition, children: [], leaf };
    }
    const [entries] = node.children;
    const hasEntries = node.children.length === 1 && entries.isRepeated;
    if (annotation === "LIST" && hasEntries) {
      // Old writers leave out the middle level.
      const isBare = entries.children.length !== 1 || entries.name === "array" || entries.name === `${name}_tuple`;
      return listOf(isBare ? value(entries, entries) : field(entries.children[0], entries), within, definition);
    }
    if ((annotation === "MAP" || annotation === "MAP_KEY_VALUE") && hasEntries && entries.children.length === 2) {
      const children = entries.children.map((child) => field(child, entries));
      return { type: { kind: "map", key: children[0].type, value: children[1].type }, within, definition, children };
    }
    if (annotation !== undefined) throw unknownType(node, annotation);
    const children = node.children.map((child) => field(child, within));
    const fields = children.map(({ type }, i) => ({ name: node.children[i].name, type, nullable: true }));
    return { type: { kind: "struct", fields }, within, definition, children };
  };
  return field(column, ROW);
}

export function leafShapes(shape: Shape): Shape[] {
  return shape.leaf === undefined ? shape.children.flatMap(leafShapes) : [shape];
}

/** Every leaf under a node tells its nulls and lengths, so the first is asked, and the others must agree in number. */
export function assemble(shape: Shape, runs: ReadonlyMap<Shape, LeafRun>): Vector {
  const { type, within, definition } = shape;
  const { vector, repetitions, definitions } = runs.get(leafShapes(shape)[0]) as LeafRun;
  if (shape.leaf !== undefined) return vector;
  const children = shape.children.map((child) => assemble(child, runs));
  const inner = shape.children[0].within;
  const offsets = type.kind === "struct" ? NO_INTS : new Int32Array(definitions.length + 1);
  const validity = new Uint8Array((definitions.length + 7) >> 3).fill(0xff);
  let [length, elements, hasNull] = [0, 0, false];
  for (let i = 0; i < definitions.length; i++) {
    if (repetitions[i] <= within.repetition && definitions[i] >= within.definition) {
      if (definitions[i] < definition) {
        validity[length >> 3] &= ~(1 << (length & 7));
        hasNull = true;
      }
      length++;
    }
    if (repetitions[i] <= inner.repetition && definitions[i] >= inner.definition) elements++;
    if (offsets !== NO_INTS) offsets[length] = elements;
  }
  if (children.some((child) => child.length !== elements))
    throw new Malformed("the parts of a nested column differ in length");
  return { type, length, validity: hasNull ? validity : null, values: NO_INTS, offsets, nanos: NO_INTS, children };
}
