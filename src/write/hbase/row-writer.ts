import { MAX_KEY_LENGTH } from "../../cells/key-range.js";
import { badValue } from "../../columnar/coerce.js";
import { valueReader } from "../../columnar/rows.js";
import { typeName } from "../../columnar/types.js";
import { isNull, type Vector } from "../../columnar/vector.js";
import { ByteWriter } from "../../common/byte-writer.js";
import { asBuffer, printableBytes, utf8 } from "../../common/bytes.js";
import { ValueError } from "../../common/errors.js";
import type { CatalogColumn, TableMapping } from "../../datasource/hbase/catalog.js";
import { codecOf } from "../../datasource/hbase/java-bytes.js";
import type { ColumnName, Mutator } from "../../hbase/client.js";

/** Plain data. */
export interface RowPlan {
  readonly catalog: TableMapping;
  /** The catalog's column for each saved one. */
  readonly positions: readonly number[];
  /** All those of the table. */
  readonly families: readonly string[];
  /** Otherwise a null leaves its cell as it is, as in hbase-spark. */
  readonly deleteNulls: boolean;
}

type RowWriter = (columns: readonly Vector[], row: number) => void;

export function rowWriter(plan: RowPlan, mutator: Mutator): RowWriter {
  const { catalog, positions, deleteNulls } = plan;
  const key = new ByteWriter();
  const value = new ByteWriter();
  const encodeKey = keyEncoder(plan, key);
  const cells = positions.flatMap((position, source) => {
    const column = catalog.columns[position];
    if (column.place !== "cell") return [];
    const name = { family: utf8(column.family), qualifier: utf8(column.qualifier) };
    return { source, name, encode: codecOf(column.type).encode };
  });
  const mapSource = positions.findIndex((position) => catalog.columns[position].place === "remaining");
  const parseName = nameParser(plan);

  let written = 0;
  const write = (name: ColumnName, vector: Vector, row: number, encode: (typeof cells)[number]["encode"]): void => {
    if (!isNull(vector, row)) {
      value.length = 0;
      encode(vector, row, value);
      mutator.put(name, value.bytes, 0, value.length);
    } else if (deleteNulls) mutator.deleteColumn(name);
    else return;
    written++;
  };

  return (columns, row) => {
    encodeKey(columns, row);
    mutator.startRow(key.bytes, 0, key.length);
    written = 0;
    for (const { source, name, encode } of cells) write(name, columns[source], row, encode);
    if (mapSource >= 0) {
      const { offsets, children } = columns[mapSource];
      const { encode } = codecOf(children[1].type);
      for (let i = offsets[row]; i < offsets[row + 1]; i++) write(parseName(children[0], i), children[1], i, encode);
    }
    if (written === 0) {
      throw new ValueError(
        `Row ${printableBytes(key.view())} has no value outside its key, and HBase keeps no row without a cell. ` +
          'Filter such rows out, or set the option "deleteNulls".',
      );
    }
    mutator.endRow();
  };
}

function keyEncoder({ catalog, positions }: RowPlan, key: ByteWriter): RowWriter {
  const parts = catalog.key.map((position) => {
    const column = catalog.columns[position] as CatalogColumn & { place: "key" };
    return { ...column, source: positions.indexOf(position), encode: codecOf(column.type).encode };
  });
  const refuse = ({ name, type }: CatalogColumn, vector: Vector, row: number, reason: string): ValueError =>
    badValue(name, typeName(type), valueReader(vector)(row), reason);
  return (columns, row) => {
    key.length = 0;
    for (const part of parts) {
      const vector = columns[part.source];
      if (isNull(vector, row)) throw refuse(part, vector, row, "it is part of the row key");
      const start = key.length;
      part.encode(vector, row, key);
      if (part.width !== undefined && key.length - start !== part.width) {
        throw refuse(part, vector, row, `its length in the row key is ${part.width} bytes`);
      }
      if (key.length === 0 || key.length > MAX_KEY_LENGTH) {
        throw refuse(part, vector, row, `a row key has from 1 to ${MAX_KEY_LENGTH} bytes`);
      }
    }
  };
}

/** Reads a key of the wide-row map: `family:qualifier`, where `\xHH` in the qualifier is a byte. */
function nameParser({ catalog, families }: RowPlan): (keys: Vector, entry: number) => ColumnName {
  const latin1 = (text: string): string => asBuffer(utf8(text)).toString("latin1");
  const familyBytes = new Map(families.map((family) => [latin1(family), utf8(family)]));
  const mapped = new Set(
    catalog.columns.flatMap((column) =>
      column.place === "cell" ? latin1(`${column.family}:${column.qualifier}`) : [],
    ),
  );
  return (keys, entry) => {
    const written = asBuffer(keys.values as Uint8Array).toString(
      "latin1",
      keys.offsets[entry],
      keys.offsets[entry + 1],
    );
    const name = written.replace(/\\x([\dA-F]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    const colon = name.indexOf(":");
    const family = colon < 0 ? undefined : familyBytes.get(name.slice(0, colon));
    if (family !== undefined && !mapped.has(name))
      return { family, qualifier: Buffer.from(name.slice(colon + 1), "latin1") };
    const reason = mapped.has(name)
      ? "that cell is a column of the catalog"
      : `a key is family:qualifier, and the families are ${families.join(", ")}`;
    throw badValue(catalog.columns[catalog.columns.length - 1].name, "its keys", valueReader(keys)(entry), reason);
  };
}
