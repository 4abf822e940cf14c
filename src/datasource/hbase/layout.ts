import type { CellLayout, KeyLayout, RowLayout } from "../../cells/row-layout.js";
import { NO_BYTES, utf8 } from "../../common/bytes.js";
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
    const value = target < 0 ? undefined : { name: column.name, column: target, form: codecOf(column.type).form };
    families.set(column.family, [...(families.get(column.family) ?? []), { qualifier: utf8(column.qualifier), value }]);
  }
  const remaining = decoded.findIndex((position) => catalog.columns[position].place === "remaining");
  return {
    table: catalog.table,
    types: decoded.map((position) => catalog.columns[position].type),
    key: keyLayout(catalog, decoded),
    families: [...families].map(([name, cells]) => ({ name: utf8(name), whole: wholeFamilies.includes(name), cells })),
    remaining: remaining < 0 ? undefined : remaining,
    advice: 'Check the types and lengths in the option "catalog".',
  };
}

function keyLayout({ columns, key }: TableMapping, decoded: readonly number[]): KeyLayout {
  const parts = key.map((position) => {
    const { name, type, width = 0 } = columns[position] as CatalogColumn & { place: "key" };
    return {
      name,
      type: type.kind,
      form: { ...codecOf(type).form, keepsEmpty: true },
      width,
      separator: NO_BYTES,
      nullable: width === 0,
      column: decoded.includes(position) ? decoded.indexOf(position) : undefined,
    };
  });
  return { saltBuckets: 0, parts, exact: true, whole: true };
}
