// The commands that say what there is: `tables`, `describe`, `types` and `snapshots`.
import { col, listSnapshots, type PhoenixColumnInfo } from "../index.js";
import { print } from "./output.js";
import { rowTypeSource } from "./row-type.js";
import type { Context } from "./run.js";

const KINDS: Readonly<Record<string, string>> = { u: "table", v: "view", i: "index", s: "system" };

/** As it has to be typed. */
const quoted = (name: string): string => (/^[A-Z][A-Z0-9_]*$/.test(name) ? name : `"${name}"`);

export async function tables(context: Context): Promise<void> {
  const { spark, flags, action } = context;
  const { catalogSnapshot, tenantId = "" } = flags as Record<string, string | undefined>;
  const headers = await spark.read
    .format("phoenix")
    .options({ table: "SYSTEM.CATALOG", snapshot: catalogSnapshot })
    .load()
    .filter("COLUMN_NAME IS NULL AND COLUMN_FAMILY IS NULL AND TABLE_TYPE IS NOT NULL")
    .filter(col("TENANT_ID").isNull().or(col("TENANT_ID").equalTo(tenantId)))
    .select("TABLE_SCHEM", "TABLE_NAME", "TABLE_TYPE")
    .collect(action);
  const rows = (headers as Record<string, string>[])
    .filter(({ TABLE_TYPE }) => flags.all || TABLE_TYPE === "u" || TABLE_TYPE === "v")
    .map(({ TABLE_SCHEM, TABLE_NAME, TABLE_TYPE }) => [
      [TABLE_SCHEM, TABLE_NAME].filter(Boolean).map(quoted).join("."),
      KINDS[TABLE_TYPE] ?? TABLE_TYPE,
    ]);
  await print(context, spark.createDataFrame(rows, "name string, kind string"));
}

function columnsOf({ spark, flags, action }: Context, table: string): Promise<PhoenixColumnInfo[]> {
  // Only the schema is read, so the table's own snapshot need not be named.
  const snapshot = flags.snapshot === undefined && (flags.catalogSnapshot || flags.ddl) ? "unused" : undefined;
  return spark.catalog.describeTable(table, { snapshot }, action);
}

export async function describe(context: Context, table: string): Promise<void> {
  const rows = (await columnsOf(context, table)).map((column) => {
    const { name, phoenixType, dataType, nullable, key, descending, defaultValue } = column;
    return [name, phoenixType, dataType, nullable, key && `${key}${descending ? " DESC" : ""}`, defaultValue];
  });
  const schema = "name string, phoenixType string, dataType string, nullable boolean, `key` string, `default` string";
  await print(context, context.spark.createDataFrame(rows, schema));
}

export async function types(context: Context, table: string): Promise<void> {
  process.stdout.write(rowTypeSource(table, await columnsOf(context, table)));
}

export async function snapshots(context: Context): Promise<void> {
  const { spark, flags } = context;
  const found = await listSnapshots(flags.rootDir as string, flags.conf);
  const rows = found.map(({ name, table, takenAt }) => [name, table, takenAt]);
  await print(context, spark.createDataFrame(rows, "name string, `table` string, takenAt timestamp"));
}
