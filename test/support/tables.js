// For tests that hold what we make of a table against what Phoenix does.
import { after } from "node:test";
import { SparkSession } from "phoenix-frames";
import { openTable } from "#dist/datasource/phoenix/open-table.js";
import { sorted } from "#test/support/random-tables.js";

const withoutDates = ({ dates: _, ...rest }) => rest;

/** A session on a sandbox, which stops after the file's tests. Rows come as sorted tuples. */
export function tablesOf(phoenix) {
  const { zkUrl } = phoenix;
  const spark = SparkSession.builder().master("local[1]").getOrCreate();
  after(() => spark.stop());
  const load = (table, options) =>
    spark.read
      .format("phoenix")
      .options({ table, zkUrl, ...options })
      .load();
  return {
    spark,
    load,
    ours: async (table, options) => sorted((await load(table, options).collect()).map(Object.values)),
    theirs: async (query, properties) => sorted((await phoenix.sql(query, [], { properties })).rows),
    /** The `PhoenixTable` that the catalog gives, without the date settings that the connection adds. */
    async described(name, options) {
      const { table } = await openTable({ format: "phoenix", options: { table: name, zkUrl, ...options }, conf: {} });
      return withoutDates({ ...table, columns: table.columns.map(withoutDates) });
    },
    /** Runs statements in turn; an object among them sets the connection's properties for those after it. */
    async run(...steps) {
      let properties;
      for (const step of steps) {
        if (typeof step === "string") await phoenix.sql(step, [], { properties });
        else properties = step;
      }
    },
    /** Snapshots HBase tables, and gives the options that read them: with no zkUrl, unless one is added. */
    async snapshot(table, snapshot, catalog = "SYSTEM.CATALOG") {
      const catalogSnapshot = `${snapshot}_CATALOG`;
      await Promise.all([phoenix.hbase.snapshot(table, snapshot), phoenix.hbase.snapshot(catalog, catalogSnapshot)]);
      return { snapshot, catalogSnapshot, rootDir: phoenix.rootDir, zkUrl: undefined };
    },
  };
}
