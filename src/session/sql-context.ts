import type { ActionOptions } from "../common/job.js";
import { DataFrame } from "../dataframe/dataframe.js";
import type { SchemaLike } from "../dataframe/local-rows.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import { referenceTo } from "../datasource/phoenix/named-table.js";
import { parseTableName } from "../phoenix/names.js";
import { parseWholeExpression } from "../phoenix/sql/data-statement.js";
import { lowerFilter } from "../query/phoenix/index.js";
import { position, select } from "../query/sql/terms.js";
import type { DerivedInput, Relation } from "../query/sql/tree.js";
import type { RDD } from "../rdd/rdd.js";
import type { Setting, Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import type { Offered, PhoenixOptionName } from "./option-types.js";
import type { DataFrameReader } from "./reader.js";
import type { SparkSession } from "./spark-session.js";
import type { SqlParameters } from "./statements.js";

/** The options of format `phoenix`, and HBase's settings for this call. */
export interface PhoenixOptions extends Offered<PhoenixOptionName, Setting | Settings> {
  readonly zkUrl?: string;
  readonly jdbcUrl?: string;
  readonly tenantId?: string;
  readonly conf?: Settings;
  readonly [option: string]: Setting | Settings | null | undefined;
}

export interface PhoenixReadOptions extends PhoenixOptions {
  /** A condition in Phoenix's SQL, as after WHERE. It may name any column of the table. */
  readonly predicate?: string;
}

/** The calls of Spark 1's SQLContext that phoenix-spark programs use. */
export class SQLContext {
  /** @internal */
  constructor(readonly sparkSession: SparkSession) {}

  get read(): DataFrameReader {
    return this.sparkSession.read;
  }

  load<T = Row>(format: string, options: Settings): DataFrame<Flat<T>> {
    return this.read.format(format).options(options).load<T>();
  }

  createDataFrame<T = Row>(rows: Iterable<unknown> | RDD<unknown>, schema?: SchemaLike): DataFrame<Flat<T>> {
    return this.sparkSession.createDataFrame<T>(rows, schema);
  }

  sql<T = Row>(text: string, parameters?: SqlParameters, options?: ActionOptions): DataFrame<Flat<T>> {
    return this.sparkSession.sql<T>(text, parameters, options);
  }

  /** These columns of a table, named by Phoenix's rules. With none, all of them. */
  phoenixTableAsDataFrame<T = Row>(
    table: string,
    columns: readonly string[] = [],
    options: PhoenixReadOptions = {},
  ): DataFrame<Flat<T>> {
    const { state } = this.sparkSession;
    return new DataFrame(state, phoenixRelation(state, table, columns, options));
  }
}

/** @internal */
export function phoenixRelation(
  state: SessionState,
  table: string,
  columns: readonly string[],
  { predicate, conf, ...options }: PhoenixReadOptions,
): Relation {
  const whole = state.reference("phoenix", { ...(options as Settings), table }, conf);
  const chosen: Relation = { kind: "source", table: columns.length > 0 ? { ...whole, columns: [...columns] } : whole };
  if (predicate === undefined || predicate === null || predicate.trim() === "") return chosen;
  const { schemaName, tableName: name } = parseTableName(table);
  const child = lowerFilter(
    { kind: "source", table: whole },
    { schema: schemaName || undefined, name },
    parseWholeExpression(predicate, "the predicate"),
    { text: predicate, reference: (named, hints) => referenceTo(whole, named, hints) },
  );
  if (columns.length === 0) return child;
  const derive = async (input: DerivedInput): Promise<Relation> => {
    const names = input.fields.map(({ name }) => name);
    return select(
      child,
      (await input.fieldsOf(chosen)).map(({ name }) => position(names.indexOf(name))),
    );
  };
  return { kind: "derived", child, derive };
}
