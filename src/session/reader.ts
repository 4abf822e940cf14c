import { ConfigurationError } from "../common/errors.js";
import { DataFrame } from "../dataframe/dataframe.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import { parseTableName } from "../engine/sql/parse-statement.js";
import { FormatOptions } from "./format-options.js";
import type { Setting, Settings } from "./settings.js";

/** `spark.read`. Nothing is opened until an action runs. */
export class DataFrameReader extends FormatOptions {
  load<T = Row>(): DataFrame<Flat<T>> {
    return new DataFrame(this.state, { kind: "source", table: this.reference() });
  }

  /** A view, or a Phoenix table at the session's address. */
  table<T = Row>(name: string): DataFrame<Flat<T>> {
    return new DataFrame(this.state, parseTableName(name, this.state.catalog.lookUp));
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
