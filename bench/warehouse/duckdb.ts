// DuckDB as it comes, through the same bindings that the library uses.
import duckdb from "@duckdb/node-bindings";

export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export async function plainDuckDb(): Promise<(sql: string) => Promise<duckdb.Result>> {
  const connection = await duckdb.connect(await duckdb.open(":memory:"));
  await duckdb.query(connection, `SET threads = 2`);
  return (sql) => duckdb.query(connection, sql);
}
