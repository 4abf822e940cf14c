// A file's footer. It has no checksum, so each fact that it states twice is compared.
import { CompressionCodecs, ParquetTypes } from "hyparquet/src/constants.js";
import { UnsupportedError } from "../../common/errors.js";
import { MAX_BLOCK_BYTES, tooLarge } from "../../common/limits.js";
import { Malformed } from "../../common/malformed.js";
import { Cursor } from "./cursor.js";
import type { ParquetFile } from "./file.js";
import { readSchema, type SchemaNode } from "./schema.js";
import { Struct } from "./thrift.js";

/** One leaf's pages in one row group. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: string;
  /** With the nulls and the empty lists. */
  readonly values: number;
  readonly uncompressedBytes: number;
}

export interface Footer {
  readonly offset: number;
  readonly columns: readonly SchemaNode[];
  /** Spark 2 and Hive wrote dates in the Julian calendar, and so does a later Spark that says so in the file. */
  readonly isJulian: boolean;
  /** Whether Spark wrote it. */
  readonly isSparks: boolean;
  /** `chunk` reads a leaf's entry, so that damage to one column's leaves the others readable. */
  readonly groups: readonly { readonly rows: number; chunk(leaf: SchemaNode): Chunk }[];
}

const MAGIC = "PAR1";
const TRAILER_BYTES = 8;
const SPARK_VERSION = "org.apache.spark.version";

export async function readFooter(file: ParquetFile): Promise<Footer> {
  const trailerAt = Math.max(file.size - TRAILER_BYTES, 0);
  const trailer = await file.read(trailerAt, file.size);
  const offset = file.parsing(trailerAt, () => {
    const magic = trailer.toString("latin1", 4);
    if (magic === "PARE") throw encrypted("The footer");
    if (magic !== MAGIC) throw new Malformed(`it does not end in ${MAGIC}`);
    const length = trailer.readUInt32LE();
    if (length > trailerAt - MAGIC.length) throw new Malformed("the footer is longer than the file");
    if (length > MAX_BLOCK_BYTES) throw tooLarge("The footer", length, MAX_BLOCK_BYTES, "Write fewer row groups.");
    return trailerAt - length;
  });
  const bytes = await file.read(offset, trailerAt);
  return file.parsing(offset, () => parseFooter(new Struct(new Cursor(bytes)), offset));
}

function parseFooter(footer: Struct, offset: number): Footer {
  const { columns, leaves } = readSchema(footer.structs(2));
  const groups = footer.structs(4).map((group) => {
    const [chunks, rows] = [group.structs(1), group.size(3)];
    if (chunks.length !== leaves.length) throw new Malformed("a row group does not have the schema's columns");
    return { rows, chunk: (node: SchemaNode) => chunkOf(chunks[node.leaf?.index ?? 0], node, rows, offset) };
  });
  // Some writers leave the total at 0.
  if (footer.size(3) > 0 && footer.size(3) !== groups.reduce((sum, { rows }) => sum + rows, 0)) {
    throw new Malformed("the row groups do not add up to the file's count of rows");
  }
  const entries = footer.has(5) ? footer.structs(5) : [];
  const isSparks = entries.some((entry) => entry.text(1) === SPARK_VERSION);
  const isJulian = entries.some(
    (entry) =>
      /^org\.apache\.spark\.legacy(DateTime|INT96)$/.test(entry.text(1)) ||
      (entry.text(1) === SPARK_VERSION && entry.has(2) && /^[12]\./.test(entry.text(2))),
  );
  return { offset, columns, isJulian, isSparks, groups };
}

function chunkOf(entry: Struct, { path, leaf, repetition }: SchemaNode, rows: number, footerAt: number): Chunk {
  if (entry.has(8)) throw encrypted(`Column ${path}`);
  if (entry.has(1) && entry.text(1) !== "") {
    throw new UnsupportedError(`Column ${path} is kept in another file. Read the part files, not their summary.`);
  }
  const facts = entry.struct(3);
  const values = facts.size(5);
  if (facts.named(1, ParquetTypes) !== leaf?.physical || facts.texts(3).join(".") !== path) {
    throw new Malformed(`column ${path} is not the same in the schema and in a row group`);
  }
  if (repetition === 0 ? values !== rows : values < rows)
    throw new Malformed(`column ${path} has ${values} values for ${rows} rows`);
  // An offset of 0 means that there is no such page.
  const start = Math.min(facts.size(9) || footerAt, (facts.has(11) && facts.size(11)) || footerAt);
  const end = start + facts.size(7);
  if (end > footerAt) throw new Malformed(`column ${path} runs into the footer`);
  return { start, end, codec: facts.named(4, CompressionCodecs), values, uncompressedBytes: facts.size(6) };
}

function encrypted(what: string): UnsupportedError {
  return new UnsupportedError(`${what} is encrypted, which is not supported. Decrypt the file first.`);
}
