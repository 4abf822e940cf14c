import { type StructField, structTypeOf } from "../dataframe/schema.js";
import type { TableReference } from "../datasource/source.js";

export interface PhoenixColumnInfo extends StructField {
  /** As in DDL: `VARCHAR(20)`, `INTEGER ARRAY`. */
  readonly phoenixType: string;
  /** Its place in the primary key, from 1. */
  readonly key?: number;
  readonly descending: boolean;
  /** The DEFAULT's SQL. */
  readonly defaultValue?: string;
}

/** @internal */
export async function describeColumns(reference: TableReference): Promise<PhoenixColumnInfo[]> {
  const [{ openTable }, { fieldsOf, visibleColumns }, { typeSql }] = await Promise.all([
    import("../datasource/phoenix/open-table.js"),
    import("../phoenix/names.js"),
    import("../phoenix/types/types.js"),
  ]);
  const { table, options } = await openTable(reference);
  const positions = visibleColumns(table, options.tenantId);
  const key = table.primaryKey.filter((position) => positions.includes(position));
  return structTypeOf(fieldsOf(table, positions, options)).fields.map((field, i) => {
    const { type, descending, defaultValue } = table.columns[positions[i]];
    return {
      ...field,
      phoenixType: typeSql(type),
      key: key.indexOf(positions[i]) + 1 || undefined,
      descending,
      defaultValue,
    };
  });
}
