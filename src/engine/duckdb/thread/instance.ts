// One DuckDB database. Which files it may read is fixed as it opens.
import { sqlString } from "../../../functions/duckdb-text.js";
import type { CallSite, EngineSettings } from "../protocol.js";
import { duckdb } from "./bindings.js";
import { type Host, registerInputFunction, registerScalarFunction } from "./callbacks.js";

export class Instance {
  private readonly registered = new Set<string>();

  private constructor(
    readonly database: duckdb.Database,
    /** It runs no query, so that registering a function never waits for one. */
    private readonly catalog: duckdb.Connection,
    private readonly host: Host,
  ) {}

  /** Beside `files`, it can reach only the folder that it spills to. */
  static async open(settings: EngineSettings["settings"], files: readonly string[], host: Host): Promise<Instance> {
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
    const database = await duckdb.open(":memory:", config);
    const catalog = await duckdb.connect(database);
    if (files.length > 0) {
      await duckdb.query(catalog, `SET allowed_paths = [${files.map(sqlString).join(", ")}]`);
      await duckdb.query(catalog, "SET GLOBAL enable_geoparquet_conversion = false");
    }
    await duckdb.query(catalog, "SET enable_external_access = false");
    registerInputFunction(catalog, host);
    return new Instance(database, catalog, host);
  }

  register(sites: readonly CallSite[]): void {
    for (const site of sites) {
      if (!this.registered.has(site.functionName)) registerScalarFunction(this.catalog, site, this.host);
      this.registered.add(site.functionName);
    }
  }

  close(): void {
    duckdb.disconnect_sync(this.catalog);
    duckdb.close_sync(this.database);
  }
}
