import { VectorBuilder } from "../../columnar/builder.js";
import { coerceValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import { type Field, typeName } from "../../columnar/types.js";
import type { Batch, Vector } from "../../columnar/vector.js";
import { AnalysisError } from "../../common/errors.js";
import type { FilePiece, Options } from "../format.js";
import { assemble, type LeafRun, leafShapes, type Shape, shapeOf } from "./columns.js";
import { changedWhileRead, ParquetFile } from "./file.js";
import { type Chunk, type Footer, readFooter } from "./footer.js";
import { LeafReader } from "./leaf-reader.js";
import { leavesOf, type SchemaNode } from "./schema.js";

const BATCH_ROWS = 16_384;
const BATCH_BYTES = 128 << 20;

/** All that the footer says of one row group and the wanted columns, so that its reader need not parse the footer. */
interface RowGroup extends FilePiece {
  readonly group: {
    readonly fileSize: number;
    readonly modified: number;
    readonly footerAt: number;
    readonly isJulian: boolean;
    readonly rows: number;
    /** For each wanted column, or null if the file lacks it. */
    readonly nodes: readonly (SchemaNode | null)[];
    /** For each of those, its leaves' chunks. */
    readonly chunks: readonly (readonly Chunk[])[];
  };
}

export async function withFooter<T>(
  access: Options,
  path: string,
  use: (footer: Footer, file: ParquetFile) => T | Promise<T>,
): Promise<T> {
  const file = await ParquetFile.open(path, access);
  try {
    const footer = await readFooter(file);
    return await file.parsing(footer.offset, () => use(footer, file));
  } finally {
    await file.close();
  }
}

/** The first file's columns, as in Spark; or with `merge` those of all files. */
export async function readFields(access: Options, paths: readonly string[], merge: boolean): Promise<Field[]> {
  const fields = new Map<string, Field>();
  const fieldOf = (node: SchemaNode): Field => ({ name: node.name, type: shapeOf(node, false).type, nullable: true });
  for (const path of merge ? paths : paths.slice(0, 1)) {
    for (const field of await withFooter(access, path, ({ columns }) => columns.map(fieldOf))) {
      const [known, own] = [fields.get(field.name) ?? field, field].map(({ type }) => typeName(type));
      if (known !== own) {
        throw new AnalysisError(`Column ${field.name} is ${own} in ${path}, but ${known} before it. Give a schema.`, {
          file: path,
          column: field.name,
        });
      }
      fields.set(field.name, field);
    }
  }
  return [...fields.values()];
}

/** Columns go by name, and one that the file lacks is null. */
export function nodesNamed(columns: readonly SchemaNode[], wanted: readonly Field[]): (SchemaNode | null)[] {
  const byName = (spell: (name: string) => string) =>
    new Map(columns.toReversed().map((node) => [spell(node.name), node]));
  const [exact, loose] = [byName(String), byName((name) => name.toLowerCase())];
  return wanted.map(({ name }) => exact.get(name) ?? loose.get(name.toLowerCase()) ?? null);
}

export function rowGroups(access: Options, path: string, wanted: readonly Field[]): Promise<RowGroup[]> {
  return withFooter(access, path, ({ offset: footerAt, columns, isJulian, groups }, { size: fileSize, modified }) => {
    const nodes = nodesNamed(columns, wanted);
    const leaves = nodes.map((node) => (node === null ? [] : leavesOf(node)));
    return groups.map(({ rows, chunk }) => {
      const chunks = leaves.map((each) => (rows === 0 ? [] : each.map(chunk)));
      return { path, group: { fileSize, modified, footerAt, isJulian, rows, nodes, chunks } };
    });
  });
}

export async function* readParquet(
  access: Options,
  piece: FilePiece | RowGroup,
  fields: readonly Field[],
  columns: readonly number[],
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  const wanted = columns.map((column) => fields[column]);
  for (const group of "group" in piece ? [piece] : await rowGroups(access, piece.path, wanted)) {
    if (group.group.rows === 0) continue;
    const file = await ParquetFile.open(piece.path, access, signal);
    try {
      yield* readGroup(file, group.group, wanted, signal);
    } finally {
      await file.close();
    }
  }
}

async function* readGroup(file: ParquetFile, group: RowGroup["group"], wanted: readonly Field[], signal?: AbortSignal) {
  const { rows, footerAt } = group;
  // Machines that share a folder may see a time to different precisions.
  if (file.size !== group.fileSize || Math.abs(file.modified - group.modified) >= 1000) {
    throw changedWhileRead(file.path);
  }
  const shapes = file.parsing(footerAt, () => group.nodes.map((node) => node && shapeOf(node, group.isJulian)));
  const readers: LeafReader[] = [];
  for (const [column, shape] of shapes.entries()) {
    for (const [i, leaf] of (shape === null ? [] : leafShapes(shape)).entries()) {
      readers.push(await LeafReader.open(file, leaf as Required<Shape>, leaf !== shape, group.chunks[column][i]));
    }
  }
  const rowBytes = readers.reduce((sum, { weight }) => sum + weight, 0) / rows;
  const batchRows = Math.min(BATCH_ROWS, Math.ceil(BATCH_BYTES / rowBytes));
  for (let left = rows; left > 0; left -= batchRows) {
    const length = Math.min(left, batchRows);
    const runs = new Map<Shape, LeafRun>();
    signal?.throwIfAborted();
    for (const reader of readers) runs.set(reader.shape, await reader.read(length, length === left));
    const columns = shapes.map((shape, i) =>
      file.parsing(group.chunks[i][0]?.start ?? footerAt, () =>
        fitted(shape && assemble(shape, runs), wanted[i], length),
      ),
    );
    yield { length, columns };
  }
}

function fitted(stored: Vector | null, { name, type }: Field, length: number): Vector {
  if (stored !== null && JSON.stringify(type) === JSON.stringify(stored.type)) return stored;
  const builder = new VectorBuilder(type, length);
  const read = stored && valueReader(stored);
  for (let row = 0; row < length; row++) {
    const value = read?.(row) ?? null;
    builder.append(value === null ? null : coerceValue(value, type, name, stored?.type));
  }
  return builder.finish();
}
