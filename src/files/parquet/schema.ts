// A footer's schema, as a tree of plain data.
import { ConvertedTypes, FieldRepetitionTypes, ParquetTypes } from "hyparquet/src/constants.js";
import { LimitError } from "../../common/errors.js";
import { Malformed } from "../../common/malformed.js";
import type { Struct } from "./thrift.js";

export type Physical = (typeof ParquetTypes)[number];

export interface SchemaNode {
  readonly name: string;
  /** The names from the column down, with dots between. */
  readonly path: string;
  readonly isRepeated: boolean;
  /** The definition level at which it is present, and the repetition level of the innermost list that it is or is in. */
  readonly definition: number;
  readonly repetition: number;
  /** A logical or converted type, under the converted type's name where there is one. */
  readonly annotation?: string;
  readonly decimal?: { readonly precision: number; readonly scale: number };
  readonly children: readonly SchemaNode[];
  /** `index` is its chunk's place in a row group. `width` is a value's bytes when decoded, or 0 if they vary. */
  readonly leaf?: { readonly index: number; readonly physical: Physical; readonly width: number };
}

/** Levels are held in bytes. */
const MOST_DEPTH = 250;
const WIDTHS = { BOOLEAN: 1, INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8, BYTE_ARRAY: 0 };
/** By their ids in the union LogicalType. */
const LOGICAL_TYPES =
  "- UTF8 MAP LIST ENUM DECIMAL DATE TIME TIMESTAMP INTERVAL INTEGER NULL JSON BSON UUID FLOAT16 VARIANT GEOMETRY GEOGRAPHY FILE".split(
    " ",
  );
const TIME_UNITS = ["-", "MILLIS", "MICROS", "NANOS"];

export function readSchema(elements: readonly Struct[]): { columns: SchemaNode[]; leaves: SchemaNode[] } {
  const leaves: SchemaNode[] = [];
  let next = 0;
  const take = (): Struct => {
    if (next === elements.length) throw new Malformed("the schema ends too soon");
    return elements[next++];
  };
  const childrenOf = (element: Struct, parent: Pick<SchemaNode, "definition" | "repetition">, names: string[]) => {
    if (names.length > MOST_DEPTH) throw new LimitError(`A column is nested more than ${MOST_DEPTH} deep.`);
    const children: SchemaNode[] = [];
    for (let left = element.has(5) ? element.size(5) : 0; left > 0; left--) {
      const child = take();
      const [name, kind] = [child.text(4), child.named(3, FieldRepetitionTypes)];
      const levels = {
        definition: parent.definition + Number(kind !== "REQUIRED"),
        repetition: parent.repetition + Number(kind === "REPEATED"),
      };
      const inner = childrenOf(child, levels, [...names, name]);
      const leaf = inner.length === 0 ? leafOf(child, leaves.length) : undefined;
      const path = [...names, name].join(".");
      const node = {
        name,
        path,
        isRepeated: kind === "REPEATED",
        ...levels,
        ...annotationOf(child),
        children: inner,
        leaf,
      };
      if (leaf !== undefined) leaves.push(node);
      children.push(node);
    }
    return children;
  };
  const columns = childrenOf(take(), { definition: 0, repetition: 0 }, []);
  if (next < elements.length) throw new Malformed("the schema has elements left over");
  return { columns, leaves };
}

export function leavesOf(node: SchemaNode): SchemaNode[] {
  return node.leaf === undefined ? node.children.flatMap(leavesOf) : [node];
}

function leafOf(element: Struct, index: number): SchemaNode["leaf"] {
  const physical = element.named(1, ParquetTypes);
  if (physical !== "FIXED_LEN_BYTE_ARRAY") return { index, physical, width: WIDTHS[physical] };
  if (element.size(2) === 0) throw new Malformed("a column of fixed width has the width 0");
  return { index, physical, width: element.size(2) };
}

function annotationOf(element: Struct): Pick<SchemaNode, "annotation" | "decimal"> {
  const id = element.has(10) ? element.struct(10).member : undefined;
  if (id === undefined) {
    const annotation = element.has(6) ? element.named(6, ConvertedTypes) : undefined;
    if (annotation !== "DECIMAL") return { annotation };
    return { annotation, decimal: { precision: element.size(8), scale: element.has(7) ? element.size(7) : 0 } };
  }
  const annotation = LOGICAL_TYPES[id] ?? `logical type ${id}`;
  const facts = (): Struct => element.struct(10).struct(id);
  if (annotation === "INTEGER") return { annotation: `${facts().flag(2) ? "" : "U"}INT_${facts().int(1)}` };
  if (annotation === "TIMESTAMP") return { annotation: `TIMESTAMP_${TIME_UNITS[facts().struct(2).member]}` };
  if (annotation !== "DECIMAL") return { annotation };
  const decimal = { precision: facts().size(2), scale: facts().size(1) };
  if (element.has(6) && element.has(7) && element.int(7) !== decimal.scale)
    throw new Malformed("a decimal has two scales");
  return { annotation, decimal };
}
