import type { Field } from "../columnar/types.js";
import { ConfigurationError } from "../common/errors.js";
import { type ActionOptions, runJob } from "../common/job.js";
import { DataFrame } from "../dataframe/dataframe.js";
import { inferFields, type SchemaLike } from "../dataframe/local-rows.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { fullPath } from "../files/paths.js";
import { formatName } from "../formats/sources.js";
import { parseTableName } from "../query/sql/parse-statement.js";
import type { Setting, Settings } from "../runtime/settings.js";
import { FormatOptions } from "./format-options.js";
import type { Offered, PhoenixOptionName } from "./option-types.js";
import type { PhoenixOptions } from "./sql-context.js";

type Paths = readonly (string | readonly string[])[];

/** The options of format `phoenix`, and these. */
export interface LoadTarget
  extends Pick<PhoenixOptions, "zkUrl" | "jdbcUrl" | "tenantId" | "conf">,
    Offered<Exclude<PhoenixOptionName, "zkUrl" | "jdbcUrl" | "tenantId">, Setting | Settings | readonly string[]> {
  readonly table: string;
  /** The table's columns that the files hold, in their order. By default it is all of them. */
  readonly columns?: readonly string[];
  /** Checks the rows, and writes none. */
  readonly dryRun?: boolean;
  readonly [option: string]: PhoenixOptions[string] | readonly string[];
}

/** `spark.read`. Nothing is opened until an action runs. */
export class DataFrameReader extends FormatOptions {
  #fields?: readonly Field[];

  /** The columns of files: DDL such as `"id bigint, name string"`, or what `df.schema()` gives. */
  schema(schema: Exclude<SchemaLike, readonly string[]>): this {
    this.#fields = inferFields([], schema);
    return this;
  }

  /** For a file format, each path is a file, a folder or a glob. */
  load<T = Row>(...paths: Paths): DataFrame<Flat<T>> {
    return new DataFrame(this.state, { kind: "source", table: this.#withPaths(paths) });
  }

  csv<T = Row>(...paths: Paths): DataFrame<Flat<T>> {
    return this.format("csv").load<T>(...paths);
  }

  /** JSON Lines. */
  json<T = Row>(...paths: Paths): DataFrame<Flat<T>> {
    return this.format("json").load<T>(...paths);
  }

  parquet<T = Row>(...paths: Paths): DataFrame<Flat<T>> {
    return this.format("parquet").load<T>(...paths);
  }

  /**
   * Upserts files into a table, as psql.py does, and resolves to the count of rows. The table gives the types. Every
   * row is checked before any is written. It runs in this process, whatever the master.
   */
  async loadToPhoenix(paths: Paths[number], target: LoadTarget, action?: ActionOptions): Promise<number> {
    const { conf, columns, dryRun = false, ...options } = target;
    const files = this.#withPaths([paths]);
    if (this.#fields) throw new ConfigurationError("loadToPhoenix takes its schema from the table. Give no other.");
    const table = { ...this.state.reference("phoenix", options as Settings, conf), columns };
    return runJob(
      action,
      async (signal) => {
        this.state.adopt(signal);
        return (await import("../formats/load.js")).loadFiles({ files, table, dryRun }, signal);
      },
      "load",
    );
  }

  #withPaths(given: Paths): TableReference {
    const table = this.reference();
    const paths = given.flat();
    if (isFileFormat(formatName(table.format)))
      return { ...table, paths: paths.map((path) => fullPath(path, table.conf)), fields: this.#fields };
    if (paths.length === 0 && this.#fields === undefined) return table;
    throw new ConfigurationError(`Format ${table.format} takes no path and no schema: name a table in its options.`);
  }

  /** A view, or a Phoenix table at the session's address. */
  table<T = Row>(name: string): DataFrame<Flat<T>> {
    return new DataFrame(this.state, parseTableName(name, this.state.views.lookUp));
  }

  /** One partition. */
  jdbc<T = Row>(url: string, table: string, properties?: Settings): DataFrame<Flat<T>>;
  /** One partition for each predicate, which is SQL of the database's own dialect. */
  jdbc<T = Row>(url: string, table: string, predicates: readonly string[], properties?: Settings): DataFrame<Flat<T>>;
  /** Partitions by equal strides of a column. The bounds set the stride, and filter nothing. */
  jdbc<T = Row>(
    url: string,
    table: string,
    partitionColumn: string,
    lowerBound: number | bigint | string | Date,
    upperBound: number | bigint | string | Date,
    numPartitions: number,
    properties?: Settings,
  ): DataFrame<Flat<T>>;
  jdbc<T = Row>(url: string, dbtable: string, ...rest: unknown[]): DataFrame<Flat<T>> {
    const [first, lowerBound, upperBound, numPartitions] = rest as Setting[];
    const predicates = Array.isArray(first) ? [...first] : undefined;
    const strides =
      typeof first === "string" ? { partitionColumn: first, lowerBound, upperBound, numPartitions } : undefined;
    if (predicates?.some((predicate) => typeof predicate !== "string")) {
      throw new ConfigurationError("The predicates of read.jdbc must be strings.");
    }
    const properties = rest[strides ? 4 : predicates ? 1 : 0] as Settings | undefined;
    const table = this.reference("jdbc", { ...properties, ...strides, url, dbtable });
    return new DataFrame(this.state, { kind: "source", table: { ...table, predicates } });
  }
}
