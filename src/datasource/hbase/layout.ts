import { utf8 } from "../../common/bytes.js";
import { CorruptDataError } from "../../common/errors.js";
import type { CellLayout, RowLayout } from "../../phoenix/rows/row-layout.js";
import type { Decoder } from "../../phoenix/types/codec.js";
import type { CatalogColumn, TableMapping } from "./catalog.js";
import { codecOf } from "./java-bytes.js";

/** What to fetch and to decode. Plain data. */
export interface Projection {
  readonly catalog: TableMapping;
  /** Positions in the catalog, one for each column of a batch. */
  readonly decoded: readonly number[];
  /** Positions in the catalog. Any of these cells makes a row. */
  readonly fetched: readonly number[];
  /** The families of which any cell makes a row. */
  readonly wholeFamilies: readonly string[];
}

export function rowLayout({ catalog, decoded, fetched, wholeFamilies }: Projection): RowLayout {
  const families = new Map<string, CellLayout[]>(wholeFamilies.map((family) => [family, []]));
  for (const position of fetched) {
    const column = catalog.columns[position];
    if (column.place !== "cell") continue;
    const target = decoded.indexOf(position);
    const value = target < 0 ? {} : { name: column.name, column: target, decode: cellDecoder(column) };
    families.set(column.family, [
      ...(families.get(column.family) ?? []),
      { qualifier: utf8(column.qualifier), ...value },
    ]);
  }
  const remaining = decoded.findIndex((position) => catalog.columns[position].place === "remaining");
  return {
    table: catalog.table,
    types: decoded.map((position) => catalog.columns[position].type),
    ...keyLayout(catalog, decoded),
    families: [...families].map(([name, cells]) => ({ name: utf8(name), whole: wholeFamilies.includes(name), cells })),
    remaining: remaining < 0 ? undefined : remaining,
    advice: 'Check the types and lengths in the option "catalog".',
  };
}

/** An empty value is null, as in hbase-spark. */
function cellDecoder({ type }: CatalogColumn): Decoder {
  const { width, decode } = codecOf(type);
  return (bytes, start, end, out) => {
    if (start === end) out.appendNull();
    else if (width === undefined || end - start === width) decode(bytes, start, end, out);
    else throw new CorruptDataError(`it has ${end - start} bytes, where the type ${type.kind} has ${width}`);
  };
}

function keyLayout(
  { columns, key }: TableMapping,
  decoded: readonly number[],
): Pick<RowLayout, "splitKey" | "keyParts"> {
  let length = 0;
  let open = false;
  const parts = key.flatMap((position) => {
    const { type, width } = columns[position] as CatalogColumn & { place: "key" };
    const offset = length;
    length += width ?? 0;
    open = width === undefined;
    const column = decoded.indexOf(position);
    return column < 0 ? [] : { offset, width, name: "", column, decode: codecOf(type).decode };
  });
  const splitKey: RowLayout["splitKey"] = (_key, start, end, slices, source) => {
    if (open ? end - start < length : end - start !== length) {
      throw new CorruptDataError(`its key has ${end - start} bytes, not ${open ? "at least " : ""}${length}`);
    }
    for (const { offset, width, column } of parts) {
      slices.put(column, source, start + offset, width === undefined ? end : start + offset + width);
    }
  };
  return { splitKey, keyParts: parts };
}
