// The commands that say what there is: `tables`, `describe`, `types` and `snapshots`; and `snapshot`, which takes one.
import { col, listSnapshots, type PhoenixColumnInfo, type PhoenixTableDescription } from "../index.js";
import type { Context } from "./command.js";
import { UsageError } from "./flags.js";
import { outputFormat, print } from "./output.js";
import { counted } from "./progress.js";
import { rowTypeSource } from "./row-type.js";

const KINDS: Readonly<Record<string, string>> = { u: "table", v: "view", i: "index", s: "system" };

/** As it has to be typed. */
export const quoted = (name: string): string => (/^[A-Z][A-Z0-9_]*$/.test(name) ? name : `"${name}"`);

/** Each name, with its kind. */
export async function listTables({ spark, flags, action }: Context): Promise<string[][]> {
  const { catalogSnapshot, tenantId = "" } = flags as Record<string, string | undefined>;
  const headers = await spark.read
    .format("phoenix")
    .options({ table: "SYSTEM.CATALOG", snapshot: catalogSnapshot })
    .load()
    .filter("COLUMN_NAME IS NULL AND COLUMN_FAMILY IS NULL AND TABLE_TYPE IS NOT NULL")
    .filter(col("TENANT_ID").isNull().or(col("TENANT_ID").equalTo(tenantId)))
    .select("TABLE_SCHEM", "TABLE_NAME", "TABLE_TYPE")
    .collect(action);
  return (headers as Record<string, string>[])
    .filter(({ TABLE_TYPE }) => flags.all || TABLE_TYPE === "u" || TABLE_TYPE === "v")
    .map(({ TABLE_SCHEM, TABLE_NAME, TABLE_TYPE }) => [
      [TABLE_SCHEM, TABLE_NAME].filter(Boolean).map(quoted).join("."),
      KINDS[TABLE_TYPE] ?? TABLE_TYPE,
    ]);
}

export async function tables(context: Context): Promise<void> {
  const { spark } = context;
  const temporary = spark.catalog.listTables().map((name) => [name, "temporary view"]);
  await print(
    context,
    spark.createDataFrame([...(await listTables(context)), ...temporary], "name string, kind string"),
  );
}

function columnsOf({ spark, flags, action }: Context, table: string): Promise<PhoenixColumnInfo[]> {
  // Only the schema is read, so the table's own snapshot need not be named.
  const snapshot = flags.snapshot === undefined && (flags.catalogSnapshot || flags.ddl) ? "unused" : undefined;
  return spark.catalog.describeTable(table, { snapshot }, action);
}

export async function describe(context: Context, table: string): Promise<void> {
  const { spark, flags, action } = context;
  const isLive = !(flags.snapshot || flags.catalogSnapshot || flags.ddl);
  if (flags.printDdl) {
    if (!isLive || flags.format) throw new UsageError("--print-ddl is for a live table, and takes no --format.");
    return console.log(`${(await spark.phoenix().describe(table, action)).ddl};`);
  }
  const rows = (await columnsOf(context, table)).map((column) => {
    const { name, phoenixType, dataType, nullable, key, descending, defaultValue } = column;
    return [name, phoenixType, dataType, nullable, key && `${key}${descending ? " DESC" : ""}`, defaultValue];
  });
  const schema = "name string, phoenixType string, dataType string, nullable boolean, `key` string, `default` string";
  await print(context, spark.createDataFrame(rows, schema));
  if (isLive && outputFormat(flags) === "table")
    console.log(factsOf(await spark.phoenix().describe(table, action)).join("\n"));
}

function factsOf({
  kind,
  parent,
  hbaseTable,
  saltBuckets,
  ttlSeconds,
  indexes,
  regions,
}: PhoenixTableDescription): string[] {
  const hosts = new Set(regions.flatMap(({ host }) => host ?? []));
  return [
    `Kind: ${kind}${parent === undefined ? "" : ` on ${parent}`}`,
    `HBase table: ${hbaseTable}`,
    `Salt buckets: ${saltBuckets || "none"}`,
    `TTL: ${ttlSeconds === undefined ? "none" : `${ttlSeconds} seconds`}`,
    ...indexes.map(({ name, type, state, key, include }) => {
      const included = include.length > 0 ? ` INCLUDE (${include.join(", ")})` : "";
      return `Index ${name}: (${key.join(", ")})${included}, ${type}, ${state}`;
    }),
    `Regions: ${regions.length}, on ${counted(hosts.size, "host")}`,
  ];
}

export async function types(context: Context, table: string): Promise<void> {
  process.stdout.write(rowTypeSource(table, await columnsOf(context, table)));
}

export async function snapshot({ spark, action }: Context, table: string, name: string): Promise<void> {
  const taken = await spark.phoenix().snapshot(table, name, action);
  console.log(`Took ${taken.snapshot} of ${table}, and ${taken.catalogSnapshot} of the catalog.`);
}

export async function snapshots(context: Context): Promise<void> {
  const { spark, flags } = context;
  const found = await listSnapshots(flags.rootDir as string, flags.conf);
  const rows = found.map(({ name, table, takenAt }) => [name, table, takenAt]);
  await print(context, spark.createDataFrame(rows, "name string, `table` string, takenAt timestamp"));
}
