// The commands that say what there is: `tables`, `describe`, `types` and `snapshots`; and `snapshot`, which takes one.
import {
  col,
  listSnapshots,
  type PhoenixColumnInfo,
  PhoenixFramesError,
  type PhoenixIndexInfo,
  type PhoenixTableDescription,
} from "../index.js";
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
  if (flags.printDdl && (!isLive || flags.format)) {
    throw new UsageError("--print-ddl is for a live table, and takes no --format.");
  }
  const stored = (): Promise<PhoenixTableDescription> => spark.phoenix().describe(table, action);
  if (flags.printDdl) return console.log(`${(await stored()).ddl};`);
  const rows = await columnsOf(context, table).then(columnRows, async (error) => {
    // An index is not read by its own name, so it has no fields.
    const found = isLive && error instanceof PhoenixFramesError ? await stored().catch(() => undefined) : undefined;
    if (found?.kind !== "index") throw error;
    return indexRows(found.indexes[0]);
  });
  const schema = "name string, phoenixType string, dataType string, nullable boolean, `key` string, `default` string";
  await print(context, spark.createDataFrame(rows, schema));
  if (isLive && outputFormat(flags) === "table") console.log(factsOf(await stored()).join("\n"));
}

function columnRows(columns: readonly PhoenixColumnInfo[]): unknown[][] {
  return columns.map(({ name, phoenixType, dataType, nullable, key, descending, defaultValue }) => {
    return [name, phoenixType, dataType, nullable, key && `${key}${descending ? " DESC" : ""}`, defaultValue];
  });
}

function indexRows({ key, include }: PhoenixIndexInfo): unknown[][] {
  return [...key, ...include].map((part, i) => {
    const [, name, order = ""] = /^(.*?)( DESC)?$/s.exec(part) as RegExpExecArray;
    return [name, null, null, null, i < key.length ? `${i + 1}${order}` : null, null];
  });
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
