import { describeValue } from "../columnar/coerce.js";
import { AnalysisError, ConfigurationError } from "../common/errors.js";
import type { ActionOptions } from "../common/job.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import { arrowRelation } from "../dataframe/arrow.js";
import { type DanfoFrame, danfoRelation } from "../dataframe/danfo.js";
import { DataFrame } from "../dataframe/dataframe.js";
import { type RowStream, streamRelation } from "../dataframe/from-stream.js";
import { localRelation, type SchemaLike } from "../dataframe/local-rows.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import { RDD } from "../rdd/rdd.js";
import { checkSetting, type Setting, type Settings, toText } from "../runtime/settings.js";
import { SessionState } from "../runtime/state.js";
import { Catalog } from "./catalog.js";
import { Phoenix } from "./phoenix.js";
import { DataFrameReader } from "./reader.js";
import { SparkContext } from "./spark-context.js";
import { type PhoenixOptions, SQLContext } from "./sql-context.js";
import { runStatement, type SqlParameters } from "./statements.js";

let active: SparkSession | undefined;

/** The way in to DataFrames, SQL and RDDs. An idle session does not keep the process alive. */
export class SparkSession {
  readonly conf: RuntimeConfig;
  readonly sparkContext: SparkContext;
  readonly sqlContext: SQLContext;
  /** @internal */
  readonly state: SessionState;
  readonly #catalog: Catalog;

  /** @internal */
  constructor(conf: Map<string, string>) {
    this.state = new SessionState(conf);
    this.#catalog = new Catalog(this.state);
    this.conf = new RuntimeConfig(conf);
    this.sparkContext = new SparkContext(this.state);
    this.sqlContext = new SQLContext(this);
  }

  static builder(): SparkSessionBuilder {
    return new SparkSessionBuilder();
  }

  static getActiveSession(): SparkSession | undefined {
    return active;
  }

  get read(): DataFrameReader {
    return new DataFrameReader(this.state);
  }

  get catalog(): Catalog {
    return this.#catalog;
  }

  /**
   * A statement in Spark's dialect. `?` takes its values from an array, and `:name` from an object.
   * An INSERT starts at once: await the result to know that its rows are saved.
   * @param options for an INSERT. A query is lazy, and takes them in its action.
   */
  sql<T = Row>(text: string, parameters?: SqlParameters, options?: ActionOptions): DataFrame<Flat<T>> {
    return runStatement(this.state, text, parameters, options).as<T>();
  }

  /** A cluster, for Phoenix's own SQL and for snapshots. It takes a read's address and tenant; with none, the session's. */
  phoenix(options: PhoenixOptions = {}): Phoenix {
    return new Phoenix(this.state, { ...options });
  }

  /** A view, or a Phoenix table at the session's address. */
  table<T = Row>(name: string): DataFrame<Flat<T>> {
    return this.read.table<T>(name);
  }

  /**
   * Rows that are objects, arrays or bare values, or an RDD of them. The schema is DDL (`"id bigint, name string"`), a
   * list of names, or what `df.schema()` gives. Types that are not given are inferred.
   */
  createDataFrame<T = Row>(rows: Iterable<unknown> | RDD<unknown>, schema?: SchemaLike): DataFrame<Flat<T>> {
    if (rows instanceof RDD) return rows.toDF<T>(schema);
    return new DataFrame(this.state, localRelation([...rows], schema));
  }

  /**
   * Rows from a stream in object mode, or any async iterable, as `createDataFrame` takes them. Types that are not given
   * are inferred from the first 10,000. A stream serves one action: for more, give a function that opens it.
   */
  fromStream<T = Row>(rows: RowStream, schema?: SchemaLike): DataFrame<Flat<T>> {
    return new DataFrame(this.state, streamRelation(rows, schema));
  }

  /** The rows of an Arrow IPC stream or file. */
  fromArrow<T = Row>(ipc: Uint8Array | ArrayBuffer): DataFrame<Flat<T>> {
    return new DataFrame(this.state, arrowRelation(ipc));
  }

  /** The rows of a Danfo DataFrame, in which NaN is null. The schema is as for `createDataFrame`. */
  fromDanfo<T = Row>(frame: DanfoFrame, schema?: SchemaLike): DataFrame<Flat<T>> {
    return new DataFrame(this.state, danfoRelation(frame, schema));
  }

  /** One bigint column, `id`, from `start` up to but not including `end`. With one number, it is the end. */
  range(start: number | bigint, end?: number | bigint, step: number | bigint = 1): DataFrame {
    const [from, to, by] = (end === undefined ? [0, start, step] : [start, end, step]).map((bound) => {
      if (typeof bound === "bigint" ? BigInt.asIntN(64, bound) === bound : Number.isSafeInteger(bound))
        return BigInt(bound);
      throw new AnalysisError(`range takes whole numbers of up to 64 bits, not ${describeValue(bound)}.`);
    });
    return new DataFrame(this.state, { kind: "range", start: from, end: to, step: by });
  }

  /** A session with a copy of these settings, and views, caches and an engine of its own. */
  newSession(): SparkSession {
    return new SparkSession(new Map(this.state.conf));
  }

  /** Waits for any INSERT, ends every other action with an error, and frees the engine and the caches. */
  async stop(): Promise<void> {
    if (active === this) active = undefined;
    await this.state.stop();
  }
}

export class SparkSessionBuilder {
  // Truly private, so that logging a builder shows no secret.
  readonly #settings = new Map<string, string>();

  appName(name: string): this {
    return this.config("spark.app.name", name);
  }

  /** `local`, `local[n]` and `local[*]` run in this process. Any other master runs on Apache Spark. */
  master(master: string): this {
    return this.config("spark.master", master);
  }

  config(key: string, value: Setting): this;
  config(settings: Settings): this;
  config(key: string | Settings, value?: Setting): this {
    for (const [name, text] of Object.entries(toText(typeof key === "string" ? { [key]: value } : key))) {
      checkSetting(name, text);
      this.#settings.set(name, text);
    }
    return this;
  }

  /** The active session, with these settings added. A new one if there is none, or it has another master. */
  getOrCreate(): SparkSession {
    const master = this.#settings.get("spark.master");
    if (active === undefined || (master !== undefined && master !== active.state.master)) active = this.create();
    else for (const [key, value] of this.#settings) active.state.conf.set(key, value);
    return active;
  }

  /** A new session, whatever is active. */
  create(): SparkSession {
    const defaults = (["spark.master", "spark.app.name"] as const).map(
      (name) => [name, SPARK_SETTINGS[name].default] as const,
    );
    const session = new SparkSession(new Map<string, string>([...defaults, ...this.#settings]));
    active ??= session;
    return session;
  }
}

/** A DataFrame keeps the settings that it was made with, and an engine those of its first action. */
export class RuntimeConfig {
  readonly #settings: Map<string, string>;

  /** @internal */
  constructor(settings: Map<string, string>) {
    this.#settings = settings;
  }

  get(key: string, fallback?: string): string | undefined {
    return this.#settings.get(key) ?? fallback;
  }

  getAll(): Record<string, string> {
    return Object.fromEntries(this.#settings);
  }

  set(key: string, value: Setting): void {
    if (key === "spark.master")
      throw new ConfigurationError("A session's master cannot change. Build a new session.", { option: key });
    for (const text of Object.values(toText({ [key]: value }))) {
      checkSetting(key, text);
      this.#settings.set(key, text);
    }
  }

  unset(key: string): void {
    this.#settings.delete(key);
  }
}
