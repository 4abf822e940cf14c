import { randomInt } from "node:crypto";
import { describeValue } from "../columnar/coerce.js";
import { rowConverter } from "../columnar/rows.js";
import type { Batch } from "../columnar/vector.js";
import { AnalysisError } from "../common/errors.js";
import { type ActionOptions, runJob, streamJob } from "../common/job.js";
import { didYouMean } from "../common/nearest.js";
import { explainPlan } from "../engine/explain.js";
import type { JoinType, Plan } from "../engine/plan.js";
import { parseCondition, parseExpression } from "../engine/sql/parse-statement.js";
import { call, columnTerm, literal, select } from "../engine/sql/terms.js";
import type { Relation, RelationOf, Term } from "../engine/sql/tree.js";
import { rowsLineage } from "../rdd/conversions.js";
import { RDD } from "../rdd/rdd.js";
import type { Settings } from "../session/settings.js";
import type { PhoenixOptions } from "../session/sql-context.js";
import { type SessionState, tuplesOf } from "../session/state.js";
import { Column, type ColumnOrName, type Columns, toColumnTerms } from "./column.js";
import { type Aggregates, RelationalGroupedDataset } from "./grouped.js";
import { DataFrameNaFunctions } from "./na.js";
import { summary, unpivot, withColumns, without, withRenamed } from "./reshape.js";
import { type Row, rowKeys } from "./rows.js";
import { type StructType, schemaTree, structTypeOf } from "./schema.js";
import { showString } from "./show.js";
import { DataFrameWriter, saveRelation } from "./writer.js";

const JOIN_TYPES = new Map<string, JoinType>(
  Object.entries({
    inner: "inner",
    cross: "cross",
    outer: "full",
    full: "full",
    fullouter: "full",
    left: "left",
    leftouter: "left",
    right: "right",
    rightouter: "right",
    semi: "semi",
    leftsemi: "semi",
    anti: "anti",
    leftanti: "anti",
  } as const),
);

/**
 * Rows with named, typed columns, and the methods of Spark's Dataset. A transformation is lazy: it gives a new
 * DataFrame at once, and reads nothing. An action returns a promise, and reports a wrong name or type.
 */
export class DataFrame implements AsyncIterable<Row> {
  // Truly private, so that logging a DataFrame shows no password.
  readonly #state: SessionState;
  readonly #relation: Relation;

  /** @internal */
  constructor(state: SessionState, relation: Relation) {
    this.#state = state;
    this.#relation = relation;
  }

  /** @internal */
  get state(): SessionState {
    return this.#state;
  }

  /** @internal */
  get relation(): Relation {
    return this.#relation;
  }

  /** @internal */
  with(relation: Relation): DataFrame {
    return new DataFrame(this.state, relation);
  }

  /** @internal */
  plan(signal?: AbortSignal): Promise<Plan> {
    return this.state.plan(this.relation, signal);
  }

  /** The rows as an RDD of objects. A scan keeps its partitions. */
  get rdd(): RDD<Row> {
    return new RDD(this.state, rowsLineage(this.state, this.relation));
  }

  /** @internal */
  async *batches(signal?: AbortSignal): AsyncGenerator<Batch> {
    yield* this.state.run(await this.planAction(signal), signal);
  }

  // Columns

  /** This DataFrame's column, which a join tells from the other side's column of the same name. */
  col(name: string): Column {
    return new Column(columnTerm(name, this.relation));
  }

  select(...columns: Columns): DataFrame {
    return this.with(select(this.relation, toColumnTerms(columns)));
  }

  /** Each item is SQL: `selectExpr("ID + 1 AS NEXT")`. */
  selectExpr(...items: readonly (string | readonly string[])[]): DataFrame {
    return this.with(
      select(
        this.relation,
        items.flat().map((item) => parseExpression(item, this.state.catalog.lookUp)),
      ),
    );
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(name: string, column: Column): DataFrame {
    return this.withColumns({ [name]: column });
  }

  withColumns(columns: Readonly<Record<string, Column>>): DataFrame {
    const terms = Object.entries(columns).map(([name, column]) => {
      if (column instanceof Column) return [name, column.term] as const;
      throw new TypeError(`"${name}" needs a Column, not ${describeValue(column)}. Use col(), lit() or expr().`);
    });
    return this.with(withColumns(this.relation, terms));
  }

  withColumnRenamed(from: string, to: string): DataFrame {
    return this.with(withRenamed(this.relation, from, to));
  }

  withColumnsRenamed(names: Readonly<Record<string, string>>): DataFrame {
    return Object.entries(names).reduce<DataFrame>((frame, [from, to]) => frame.withColumnRenamed(from, to), this);
  }

  drop(...columns: Columns): DataFrame {
    return this.with(
      without(
        this.relation,
        columns.flat().map((one) => (one instanceof Column ? one.term : one)),
      ),
    );
  }

  /** Renames all the columns. */
  toDF(...names: readonly (string | readonly string[])[]): DataFrame {
    return names.length === 0
      ? this
      : this.with({ kind: "alias", child: this.relation, qualifier: [], columns: names.flat() });
  }

  /** Lets `col("name.column")` mean this DataFrame's column. */
  as(name: string): DataFrame {
    return this.with({ kind: "alias", child: this.relation, qualifier: [name] });
  }

  alias(name: string): DataFrame {
    return this.as(name);
  }

  // Rows

  /** Takes a Column, or a condition in Spark's SQL: `filter("name not like 'hig%'")`. */
  filter(condition: Column | string): DataFrame {
    if (!(condition instanceof Column) && typeof condition !== "string") {
      throw new TypeError(
        `filter takes a Column or SQL text, not ${describeValue(condition)}. Compare with equalTo(), or use df.rdd.filter.`,
      );
    }
    const term = typeof condition === "string" ? parseCondition(condition, this.state.catalog.lookUp) : condition.term;
    return this.with({ kind: "filter", child: this.relation, condition: term });
  }

  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  limit(count: number): DataFrame {
    return this.with({ kind: "limit", child: this.relation, limit: literal(count) });
  }

  offset(count: number): DataFrame {
    return this.with({ kind: "limit", child: this.relation, offset: literal(count) });
  }

  orderBy(...keys: Columns): DataFrame {
    return this.with({ kind: "sort", child: this.relation, order: toColumnTerms(keys) });
  }

  sort(...keys: Columns): DataFrame {
    return this.orderBy(...keys);
  }

  /** It sorts the whole DataFrame, which also sorts each partition. */
  sortWithinPartitions(...keys: Columns): DataFrame {
    return this.orderBy(...keys);
  }

  distinct(): DataFrame {
    return this.dropDuplicates();
  }

  /** Keeps one row, any one, for each value of these columns. With none, whole rows are compared. */
  dropDuplicates(...columns: readonly (string | readonly string[])[]): DataFrame {
    const keys = columns.flat().map((name): Term => ({ kind: "column", parts: [name] }));
    return this.with({ kind: "deduplicate", child: this.relation, keys: keys.length > 0 ? keys : undefined });
  }

  /** Keeps each row with this probability. The rows that a seed picks are not those that Spark would. */
  sample(fraction: number, seed?: number | bigint): DataFrame;
  sample(withReplacement: boolean, fraction: number, seed?: number | bigint): DataFrame;
  sample(...args: (boolean | number | bigint | undefined)[]): DataFrame {
    const [withReplacement, fraction, seed = randomInt(2 ** 31)] =
      typeof args[0] === "boolean" ? args : [false, ...args];
    const settings = { withReplacement: Boolean(withReplacement), fraction: Number(fraction), seed: Number(seed) };
    return this.with({ kind: "sample", child: this.relation, ...settings });
  }

  get na(): DataFrameNaFunctions {
    return new DataFrameNaFunctions(this);
  }

  // Groups

  groupBy(...keys: Columns): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "groupBy");
  }

  rollup(...keys: Columns): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "rollup");
  }

  cube(...keys: Columns): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "cube");
  }

  /** Aggregates over all the rows. */
  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** The count, mean, standard deviation, least and greatest value of numeric and string columns. */
  describe(...columns: readonly (string | readonly string[])[]): DataFrame {
    return this.with(summary(this.relation, toColumnTerms(columns), ["count", "mean", "stddev", "min", "max"]));
  }

  /** As `describe`, with quartiles, or with the statistics named. */
  summary(...statistics: string[]): DataFrame {
    const all = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];
    return this.with(summary(this.relation, [], statistics.length > 0 ? statistics : all));
  }

  /** One row for each of the `values` columns. Null for `values` means every column but the `ids`. */
  unpivot(
    ids: readonly ColumnOrName[],
    values: readonly ColumnOrName[] | null,
    variableName: string,
    valueName: string,
  ): DataFrame {
    return this.with(
      unpivot(this.relation, toColumnTerms(ids), values ? toColumnTerms(values) : undefined, [variableName, valueName]),
    );
  }

  // Two DataFrames

  /**
   * Joins on a condition, or on columns that both sides name, which then come once and first.
   * @param how `inner`, `cross`, `left`, `right`, `full`, `semi` or `anti`, or a spelling such as `left_outer`
   */
  join(
    other: DataFrame,
    on?: Column | string | readonly string[] | readonly Column[] | null,
    how = "inner",
  ): DataFrame {
    const joinType = JOIN_TYPES.get(how.toLowerCase().replaceAll("_", ""));
    if (joinType === undefined)
      throw new AnalysisError(`There is no join type "${how}".${didYouMean(how, JOIN_TYPES.keys())}`);
    const join = { kind: "join", joinType, left: this.relation, right: relationOf(other) } as const;
    const keys: ColumnOrName[] = on === undefined || on === null ? [] : [on].flat();
    if (keys.every((key) => typeof key === "string")) return this.with({ ...join, using: keys });
    return this.with({ ...join, condition: toColumnTerms(keys).reduce((a, b) => call("and", a, b)) });
  }

  crossJoin(other: DataFrame): DataFrame {
    return this.join(other, null, "cross");
  }

  /** Matches columns by position, and keeps duplicates. */
  union(other: DataFrame): DataFrame {
    return this.combine("union", other, true);
  }

  unionAll(other: DataFrame): DataFrame {
    return this.union(other);
  }

  unionByName(other: DataFrame, allowMissingColumns = false): DataFrame {
    return this.combine("union", other, true, { allowMissingColumns });
  }

  intersect(other: DataFrame): DataFrame {
    return this.combine("intersect", other, false);
  }

  intersectAll(other: DataFrame): DataFrame {
    return this.combine("intersect", other, true);
  }

  except(other: DataFrame): DataFrame {
    return this.combine("except", other, false);
  }

  exceptAll(other: DataFrame): DataFrame {
    return this.combine("except", other, true);
  }

  /** Calls a function on this DataFrame, to keep a chain readable. */
  transform(transformation: (frame: DataFrame) => DataFrame): DataFrame {
    return transformation(this);
  }

  // Partitions, caches and views

  repartition(partitions: number, ...keys: Columns): DataFrame;
  repartition(...keys: Columns): DataFrame;
  repartition(...args: readonly (number | Columns[number])[]): DataFrame {
    const partitions = typeof args[0] === "number" ? partitionCount(args[0]) : undefined;
    const by = toColumnTerms(args.slice(partitions === undefined ? 0 : 1) as Columns);
    return this.with({ kind: "repartition", child: this.relation, partitions, by, shuffle: true });
  }

  coalesce(partitions: number): DataFrame {
    return this.with({
      kind: "repartition",
      child: this.relation,
      partitions: partitionCount(partitions),
      by: [],
      shuffle: false,
    });
  }

  /** The first action keeps the rows, for this DataFrame and all that are made from it, until `unpersist`. */
  cache(): this {
    this.state.cache(this.relation);
    return this;
  }

  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    this.state.uncache(this.relation);
    return this;
  }

  createOrReplaceTempView(name: string): void {
    this.state.catalog.register(name, this.relation, "replace");
  }

  createTempView(name: string): void {
    this.state.catalog.register(name, this.relation, "fail");
  }

  /** Spark 1's name for `createOrReplaceTempView`. */
  registerTempTable(name: string): void {
    this.createOrReplaceTempView(name);
  }

  // Actions

  async schema(options?: ActionOptions): Promise<StructType> {
    return structTypeOf((await runJob(options, (signal) => this.planAction(signal))).output);
  }

  async columns(options?: ActionOptions): Promise<string[]> {
    return (await this.schema(options)).fields.map(({ name }) => name);
  }

  /** Each column's name and type. */
  async dtypes(options?: ActionOptions): Promise<[string, string][]> {
    return (await this.schema(options)).fields.map(({ name, dataType }) => [name, dataType]);
  }

  async printSchema(levels?: number, options?: ActionOptions): Promise<void> {
    console.log(schemaTree((await runJob(options, (signal) => this.planAction(signal))).output, levels));
  }

  /** Prints the plan, with each scan's partitions and ranges and where each filter runs, and resolves to that text. */
  async explain(_mode?: boolean | string, options?: ActionOptions): Promise<string> {
    const text = await runJob(options, async (signal) => explainPlan(await this.planAction(signal)));
    console.log(text);
    return text;
  }

  /**
   * Prints the first rows as Spark does.
   * @param truncate the most characters in a cell; true is 20, and false no limit
   */
  show(numRows?: number, truncate?: boolean | number, vertical?: boolean, options?: ActionOptions): Promise<void>;
  show(numRows: number, options: ActionOptions): Promise<void>;
  show(truncate: boolean, options?: ActionOptions): Promise<void>;
  show(options: ActionOptions): Promise<void>;
  async show(...args: unknown[]): Promise<void> {
    const options = typeof args.at(-1) === "object" ? (args.pop() as ActionOptions) : undefined;
    const [first = 20, second = true, vertical = false] = args as [(number | boolean)?, (boolean | number)?, boolean?];
    const [numRows, cut] =
      typeof first === "boolean" ? [20, first] : [Math.min(Math.max(first, 0), 2 ** 31 - 2), second];
    const text = await runJob(options, async (signal) => {
      const plan = await this.limit(numRows + 1).planAction(signal);
      const rows = await tuplesOf(this.state.run(plan, signal));
      return showString(plan.output, rows, { numRows, truncate: cut === true ? 20 : Number(cut), vertical });
    });
    console.log(text);
  }

  async count(options?: ActionOptions): Promise<number> {
    const [[count]] = await runJob(options, (signal) => tuplesOf(this.groupBy().count().batches(signal)));
    return Number(count);
  }

  /** All the rows, in memory. To stream them, use `for await`. */
  async collect(options?: ActionOptions): Promise<Row[]> {
    const rows: Row[] = [];
    for await (const chunk of this.chunks(options)) for (const row of chunk) rows.push(row);
    return rows;
  }

  async take(count: number, options?: ActionOptions): Promise<Row[]> {
    return this.limit(count).collect(options);
  }

  /** Undefined if there is no row. */
  async first(options?: ActionOptions): Promise<Row | undefined> {
    return (await this.take(1, options))[0];
  }

  head(options?: ActionOptions): Promise<Row | undefined>;
  head(count: number, options?: ActionOptions): Promise<Row[]>;
  head(count?: number | ActionOptions, options?: ActionOptions): Promise<Row | Row[] | undefined> {
    return count === undefined || typeof count === "object" ? this.first(count ?? options) : this.take(count, options);
  }

  async tail(count: number, options?: ActionOptions): Promise<Row[]> {
    let rows: Row[] = [];
    for await (const chunk of this.chunks(options)) rows = count > 0 ? rows.concat(chunk).slice(-count) : [];
    return rows;
  }

  async isEmpty(options?: ActionOptions): Promise<boolean> {
    return (await this.limit(1).count(options)) === 0;
  }

  /** Calls a function here, in this process, on each row in turn, and waits for a promise that it returns. */
  async foreach(action: (row: Row) => unknown, options?: ActionOptions): Promise<void> {
    for await (const row of this.toLocalIterator(options)) await action(row);
  }

  /** Streams the rows in bounded memory. Leaving the loop stops the work. */
  async *toLocalIterator(options?: ActionOptions): AsyncGenerator<Row> {
    for await (const chunk of this.chunks(options)) {
      for (const row of chunk) {
        options?.signal?.throwIfAborted();
        yield row;
      }
    }
  }

  [Symbol.asyncIterator](): AsyncIterator<Row> {
    return this.toLocalIterator();
  }

  get write(): DataFrameWriter {
    return new DataFrameWriter(this.state, this.relation);
  }

  /** Upserts the rows, and resolves to their count once all are acknowledged. It takes the options of format `phoenix`. */
  saveToPhoenix(options: PhoenixOptions & { readonly table: string }, action?: ActionOptions): Promise<number>;
  saveToPhoenix(table: string, options?: PhoenixOptions, action?: ActionOptions): Promise<number>;
  async saveToPhoenix(...args: unknown[]): Promise<number> {
    const named = typeof args[0] === "string" ? { table: args.shift() } : undefined;
    const [given = {}, action] = args as [(PhoenixOptions & ActionOptions)?, ActionOptions?];
    const { conf, signal, onProgress, ...options } = given;
    const table = this.state.reference("phoenix", { ...options, ...named } as Settings, conf);
    return saveRelation(this.state, this.relation, table, { signal, onProgress, ...action });
  }

  private chunks(options?: ActionOptions): AsyncGenerator<Row[]> {
    return streamJob(options, (signal) => this.rowChunks(signal));
  }

  private async *rowChunks(signal?: AbortSignal): AsyncGenerator<Row[]> {
    const plan = await this.planAction(signal);
    const toRows = rowConverter(rowKeys(plan.output.map(({ name }) => name)));
    for await (const batch of this.state.run(plan, signal)) yield toRows(batch);
  }

  private planAction(signal?: AbortSignal): Promise<Plan> {
    return this.state.planAction(this.relation, signal);
  }

  private combine(
    operator: SetOperation["operator"],
    other: DataFrame,
    all: boolean,
    byName?: SetOperation["byName"],
  ): DataFrame {
    return this.with({ kind: "setOperation", operator, left: this.relation, right: relationOf(other), all, byName });
  }
}

type SetOperation = RelationOf<"setOperation">;

function relationOf(frame: DataFrame): Relation {
  if (frame instanceof DataFrame) return frame.relation;
  throw new TypeError(`A DataFrame is wanted, not ${describeValue(frame)}.`);
}

function partitionCount(count: number): number {
  if (Number.isInteger(count) && count > 0) return count;
  throw new AnalysisError(`The number of partitions must be a whole number from 1 up, not ${count}.`);
}
