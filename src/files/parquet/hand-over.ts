// Which columns an engine may read from the files itself: flat ones, on this machine, of the types that every reader takes alike.

import { realpath } from "node:fs/promises";
import type { Field } from "../../columnar/types.js";
import type { ParquetColumn, ParquetFiles } from "../../datasource/parquet-files.js";
import { originOf } from "../../storage/paths.js";
import { fileError } from "../errors.js";
import { changedWhileRead, ParquetFile } from "./file.js";
import type { Footer } from "./footer.js";
import { earliestMillis, leafTypeOf } from "./leaves.js";
import { nodesNamed, withFooter } from "./read.js";
import type { SchemaNode } from "./schema.js";
import { StoredPages } from "./stored-pages.js";

const ANNOTATIONS = /^(UTF8|U?INT_\d+|DECIMAL|DATE|TIMESTAMP_(MILLI|MICRO)S)$/;
/** The others are Hadoop's own. */
const CODECS = /^(UNCOMPRESSED|SNAPPY|GZIP|ZSTD|BROTLI|LZ4_RAW)$/;

/** Checks every page of the wanted columns. Undefined if any of them needs our reader. */
export async function handOver(
  paths: readonly string[],
  wanted: readonly Field[],
  signal?: AbortSignal,
): Promise<ParquetFiles | undefined> {
  if (paths.some((path) => originOf(path) !== "")) return undefined;
  const checked: Checked[] = [];
  for (const path of paths) {
    const one = await withFooter({}, path, (footer, file) => checkFile(footer, file, wanted, checked[0], signal));
    if (one === undefined) return undefined;
    checked.push(one);
  }
  if (checked.length === 0) return undefined;
  const [{ names, positions }] = checked;
  const earliest = earliestMillis(checked.some(({ isJulian }) => isJulian));
  const total = (count: "rows" | "bytes" | "groups"): number => checked.reduce((sum, one) => sum + one[count], 0);
  return {
    paths: checked.map(({ realPath }) => realPath),
    names,
    columns: positions.map((position): ParquetColumn => {
      return position < 0 ? { values: paths.map(() => null) } : { position, earliest };
    }),
    size: { rows: total("rows"), bytes: total("bytes"), partitions: total("groups") },
    async checkUnchanged() {
      for (const { file } of checked) {
        const now = await ParquetFile.open(file.path, {});
        await now.close();
        if (now.size !== file.size || now.modified !== file.modified) throw changedWhileRead(file.path);
      }
    },
  };
}

interface Checked {
  readonly file: Pick<ParquetFile, "path" | "size" | "modified">;
  readonly realPath: string;
  /** The schema as text. All files must have the same. */
  readonly schema: string;
  readonly names: readonly string[];
  /** Of the wanted columns, or -1. */
  readonly positions: readonly number[];
  readonly isJulian: boolean;
  readonly rows: number;
  readonly bytes: number;
  readonly groups: number;
}

async function checkFile(
  footer: Footer,
  file: ParquetFile,
  wanted: readonly Field[],
  first: Checked | undefined,
  signal?: AbortSignal,
): Promise<Checked | undefined> {
  const { columns, groups, isJulian, offset } = footer;
  const schema = JSON.stringify(columns);
  const nodes = nodesNamed(columns, wanted);
  const isFit = file.parsing(offset, () => nodes.every((node, i) => !node || isPlain(node, wanted[i], footer)));
  if (!isFit || schema !== (first?.schema ?? schema)) return undefined;
  let [rows, bytes] = [0, 0];
  for (const group of groups) {
    rows += group.rows;
    for (const node of group.rows === 0 ? [] : nodes.filter((one) => one !== null)) {
      const chunk = file.parsing(offset, () => group.chunk(node));
      if (!CODECS.test(chunk.codec) || !(await new StoredPages(file, node, chunk).checkAll(signal))) return undefined;
      bytes += chunk.uncompressedBytes;
    }
  }
  const realPath = await realpath(file.path).catch((error) => {
    throw fileError(error, file.path, "read");
  });
  const names = columns.map(({ name }) => name);
  const positions = nodes.map((node) => columns.indexOf(node as SchemaNode));
  return {
    file,
    realPath,
    schema: first?.schema ?? schema,
    names,
    positions,
    isJulian,
    rows,
    bytes,
    groups: groups.length,
  };
}

function isPlain(node: SchemaNode, { type }: Field, { isSparks }: Footer): boolean {
  if (node.leaf === undefined || node.isRepeated) return false;
  if (node.annotation !== undefined && !ANNOTATIONS.test(node.annotation)) return false;
  // Other writers put nanoseconds there.
  if (node.leaf.physical === "INT96" && !isSparks) return false;
  return JSON.stringify(leafTypeOf(node, node.leaf.physical, false).type) === JSON.stringify(type);
}
