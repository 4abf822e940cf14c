import { randomInt } from "node:crypto";
import type { Readable } from "node:stream";
import { describeValue } from "../columnar/coerce.js";
import { rowChunker } from "../columnar/rows.js";
import { holds } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import { eachItem } from "../common/each-item.js";
import { AnalysisError } from "../common/errors.js";
import { type ActionOptions, runJob, streamJob } from "../common/job.js";
import { printText } from "../common/terminal.js";
import { shareThread } from "../common/turns.js";
import type { Plan } from "../plan/plan.js";
import { explainPlan } from "../query/explain.js";
import { parseCondition, parseExpression } from "../query/sql/parse-statement.js";
import { sqlSettings } from "../query/sql/settings.js";
import { columnTerm, literal, select } from "../query/sql/terms.js";
import type { Relation, RelationOf, Term } from "../query/sql/tree.js";
import { rowsLineage } from "../rdd/conversions.js";
import { RDD } from "../rdd/rdd.js";
import { type SessionState, tuplesOf } from "../runtime/state.js";
import type { PhoenixOptions } from "../session/sql-context.js";
import { toArrow } from "./arrow.js";
import { Column, type ColumnOrName, type Columns, toColumnTerms } from "./column.js";
import { type DanfoFrame, toDanfo } from "./danfo.js";
import { type Aggregated, type Aggregates, RelationalGroupedDataset } from "./grouped.js";
import { joined } from "./join.js";
import { DataFrameNaFunctions } from "./na.js";
import { summary, unpivot, withColumns, without, withRenamed } from "./reshape.js";
import type {
  Checked,
  ColumnsOf,
  Combined,
  Dropped,
  Flat,
  Key,
  Name,
  NamedColumn,
  Nullable,
  Renamed,
  Selected,
  Shared,
  WithColumns,
} from "./row-types.js";
import { type Row, rowKeys } from "./rows.js";
import { type StructType, schemaTree, structTypeOf } from "./schema.js";
import { showString } from "./show.js";
import { toStream } from "./to-stream.js";
import { checkSchema, parseRows, type RowSchema, validated } from "./validation.js";
import { DataFrameWriter, deleteRelation, phoenixCall, saveRelation } from "./writer.js";

/**
 * Rows with named, typed columns, and the methods of Spark's Dataset. A transformation is lazy: it gives a new
 * DataFrame at once, and reads nothing. An action returns a promise, and reports a wrong name or type.
 * `T` is the type of a row. With one, as from `load<Order>()`, a misspelt column fails to compile.
 */
export class DataFrame<out T = Row> implements AsyncIterable<T> {
  // A method that works on the row type takes it as `R`, from `this`. Were it to use `T`, the compiler could not see
  // that a DataFrame of more columns is also one of fewer.

  // Truly private, so that logging a DataFrame shows no password.
  readonly #state: SessionState;
  /** The rows before the schema has checked them. */
  readonly #unchecked: Relation;
  readonly #schema?: RowSchema<T>;
  readonly #relation: Relation;

  /** @internal */
  constructor(state: SessionState, relation: Relation, schema?: RowSchema<T>) {
    this.#state = state;
    this.#unchecked = relation;
    this.#schema = schema;
    this.#relation = schema ? validated(relation, schema, "parsed") : relation;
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
  with<Result = Row>(relation: Relation): DataFrame<Result> {
    return new DataFrame(this.state, relation);
  }

  /** @internal */
  plan(signal?: AbortSignal): Promise<Plan> {
    return this.state.plan(this.relation, signal);
  }

  /** The rows as an RDD of objects. A scan keeps its partitions. */
  get rdd(): RDD<T> {
    return new RDD(this.state, rowsLineage(this.state, this.relation));
  }

  /** @internal */
  async *batches(signal?: AbortSignal): AsyncGenerator<Batch> {
    yield* (await this.state.query(this.relation, signal)).batches;
  }

  // Columns

  /** This DataFrame's column, which a join tells from the other side's column of the same name. */
  col<R, N extends Name<R>>(this: DataFrame<R>, name: N): NamedColumn<N> {
    return new Column(columnTerm(name, this.#unchecked));
  }

  select<R, const C extends ColumnsOf<R>>(
    this: DataFrame<R>,
    ...columns: C & Checked<R, C>
  ): DataFrame<Selected<R, C>> {
    return this.with(select(this.relation, toColumnTerms(columns)));
  }

  /** Each item is SQL: `selectExpr("ID + 1 AS NEXT")`. */
  selectExpr(...items: readonly (string | readonly string[])[]): DataFrame {
    return this.with(
      select(
        this.relation,
        items.flat().map((item) => parseExpression(item, this.state.views.lookUp)),
      ),
    );
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn<R, N extends string, C extends Column>(
    this: DataFrame<R>,
    name: N,
    column: C & Checked<R, C>,
  ): DataFrame<WithColumns<R, Record<N, C>>> {
    return this.with(this.toDF().withColumns({ [name]: column as Column }).relation);
  }

  withColumns<R, C extends Readonly<Record<string, Column>>>(
    this: DataFrame<R>,
    columns: C & Checked<R, C[keyof C]>,
  ): DataFrame<WithColumns<R, C>> {
    const terms = Object.entries<Column>(columns).map(([name, column]) => {
      if (column instanceof Column) return [name, column.term] as const;
      throw new TypeError(`"${name}" needs a Column, not ${describeValue(column)}. Use col(), lit() or expr().`);
    });
    return this.with(withColumns(this.relation, terms));
  }

  withColumnRenamed<R, From extends Key<R>, To extends string>(
    this: DataFrame<R>,
    from: From,
    to: To,
  ): DataFrame<Renamed<R, Record<From, To>>> {
    return this.with(withRenamed(this.relation, from, to));
  }

  withColumnsRenamed<R, const Names extends Readonly<Record<string, string>>>(
    this: DataFrame<R>,
    names: Names & Checked<R, Column<Key<Names>>>,
  ): DataFrame<Renamed<R, Names>> {
    const pairs = Object.entries<string>(names);
    return this.with(pairs.reduce((relation, [from, to]) => withRenamed(relation, from, to), this.relation));
  }

  drop<R, const C extends ColumnsOf<R>>(this: DataFrame<R>, ...columns: C & Checked<R, C>): DataFrame<Dropped<R, C>> {
    return this.with(
      without(
        this.relation,
        (columns as Columns).flat().map((one) => (one instanceof Column ? one.term : one)),
      ),
    );
  }

  /** Renames all the columns. With no names, it only forgets the row type. */
  toDF(...names: readonly (string | readonly string[])[]): DataFrame {
    if (names.length === 0) return this as unknown as DataFrame;
    return this.with({ kind: "alias", child: this.relation, qualifier: [], columns: names.flat() });
  }

  /** Lets `col("name.column")` mean this DataFrame's column. */
  as(name: string): DataFrame<T>;
  /**
   * Checks each row that an action reads, and types it. Filters, sorts and limits that follow still run first, in the
   * source where they can. A row that fails is a ValueError.
   *
   * @example await df.as(z.object({ ID: z.bigint(), CITY: z.string().nullable() })).collect();
   */
  as<Result>(schema: RowSchema<Result>): DataFrame<Result>;
  /** States the row type, and checks nothing. */
  as<Result>(): DataFrame<Flat<Result>>;
  as(...given: [(string | RowSchema<unknown>)?]): DataFrame<unknown> {
    if (given.length === 0) return this;
    if (typeof given[0] === "string") return this.alias(given[0]);
    return new DataFrame(this.state, this.relation, checkSchema(given[0] as RowSchema<unknown>));
  }

  alias(name: string): DataFrame<T> {
    return this.step({ kind: "alias", qualifier: [name] });
  }

  // Rows

  /** Takes a Column, or a condition in Spark's SQL: `filter("name not like 'hig%'")`. */
  filter<R, C extends Column | string>(this: DataFrame<R>, condition: C & Checked<R, C>): DataFrame<R>;
  filter(condition: Column | string): DataFrame<T> {
    if (!(condition instanceof Column) && typeof condition !== "string") {
      throw new TypeError(
        `filter takes a Column or SQL text, not ${describeValue(condition)}. Compare with equalTo(), or use df.rdd.filter.`,
      );
    }
    const term = typeof condition === "string" ? parseCondition(condition, this.state.views.lookUp) : condition.term;
    return this.step({ kind: "filter", condition: term });
  }

  where<R, C extends Column | string>(this: DataFrame<R>, condition: C & Checked<R, C>): DataFrame<R> {
    return this.filter<R, C>(condition);
  }

  limit(count: number): DataFrame<T> {
    return this.step({ kind: "limit", limit: literal(count) });
  }

  offset(count: number): DataFrame<T> {
    return this.step({ kind: "limit", offset: literal(count) });
  }

  orderBy<R, const C extends ColumnsOf<R>>(this: DataFrame<R>, ...keys: C & Checked<R, C>): DataFrame<R> {
    return this.step({ kind: "sort", order: toColumnTerms(keys) });
  }

  sort<R, const C extends ColumnsOf<R>>(this: DataFrame<R>, ...keys: C & Checked<R, C>): DataFrame<R> {
    return this.orderBy<R, C>(...keys);
  }

  /** It sorts the whole DataFrame, which also sorts each partition. */
  sortWithinPartitions<R, const C extends ColumnsOf<R>>(this: DataFrame<R>, ...keys: C & Checked<R, C>): DataFrame<R> {
    return this.orderBy<R, C>(...keys);
  }

  distinct(): DataFrame<T> {
    return this.dropDuplicates();
  }

  /** Keeps one row, any one, for each value of these columns. With none, whole rows are compared. */
  dropDuplicates<R>(this: DataFrame<R>, ...columns: readonly (Key<R> | readonly Key<R>[])[]): DataFrame<R> {
    const keys = (columns.flat() as string[]).map((name): Term => ({ kind: "column", parts: [name] }));
    return this.step({ kind: "deduplicate", keys: keys.length > 0 ? keys : undefined });
  }

  /** Keeps each row with this probability. The rows that a seed picks are not those that Spark would. */
  sample(fraction: number, seed?: number | bigint): DataFrame<T>;
  sample(withReplacement: boolean, fraction: number, seed?: number | bigint): DataFrame<T>;
  sample(...args: (boolean | number | bigint | undefined)[]): DataFrame<T> {
    const [withReplacement, fraction, seed = randomInt(2 ** 31)] =
      typeof args[0] === "boolean" ? args : [false, ...args];
    const settings = { withReplacement: Boolean(withReplacement), fraction: Number(fraction), seed: Number(seed) };
    return this.step({ kind: "sample", ...settings });
  }

  get na(): DataFrameNaFunctions<T> {
    return new DataFrameNaFunctions(this);
  }

  // Groups

  groupBy<R, const C extends ColumnsOf<R>>(
    this: DataFrame<R>,
    ...keys: C & Checked<R, C>
  ): RelationalGroupedDataset<R, Selected<R, C>> {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "groupBy");
  }

  rollup<R, const C extends ColumnsOf<R>>(
    this: DataFrame<R>,
    ...keys: C & Checked<R, C>
  ): RelationalGroupedDataset<R, Nullable<Selected<R, C>>> {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "rollup");
  }

  cube<R, const C extends ColumnsOf<R>>(
    this: DataFrame<R>,
    ...keys: C & Checked<R, C>
  ): RelationalGroupedDataset<R, Nullable<Selected<R, C>>> {
    return new RelationalGroupedDataset(this, toColumnTerms(keys), "cube");
  }

  /** Aggregates over all the rows. */
  agg<R, const C extends Aggregates>(
    this: DataFrame<R>,
    ...aggregates: C & Checked<R, C>
  ): DataFrame<Aggregated<R, unknown, C>> {
    return new RelationalGroupedDataset<R, unknown>(this, [], "groupBy").agg<R, unknown, C>(...aggregates);
  }

  /** The count, mean, standard deviation, least and greatest value of numeric and string columns. */
  describe<R>(this: DataFrame<R>, ...columns: readonly (Name<R> | readonly Name<R>[])[]): DataFrame {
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
  join<R, Other, const On extends Column | readonly Column[] | Shared<R, Other> | readonly Shared<R, Other>[]>(
    this: DataFrame<R>,
    other: DataFrame<Other>,
    on?: (On & Checked<R & Other, On>) | null,
    how = "inner",
  ): DataFrame {
    const keys = on === undefined || on === null ? [] : ([on].flat() as ColumnOrName[]);
    return this.with(joined(this.relation, relationOf(other), keys, how));
  }

  crossJoin(other: DataFrame<unknown>): DataFrame {
    return this.with(joined(this.relation, relationOf(other), [], "cross"));
  }

  /** Matches columns by position, and keeps duplicates. */
  union<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.combine("union", other, true);
  }

  unionAll<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.union(other);
  }

  unionByName<R, Other>(
    this: DataFrame<R>,
    other: DataFrame<Other>,
    allowMissingColumns = false,
  ): DataFrame<Combined<R, Other>> {
    return this.combine("union", other, true, { allowMissingColumns });
  }

  intersect<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.combine("intersect", other, false);
  }

  intersectAll<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.combine("intersect", other, true);
  }

  except<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.combine("except", other, false);
  }

  exceptAll<R, Other>(this: DataFrame<R>, other: DataFrame<Other>): DataFrame<Combined<R, Other>> {
    return this.combine("except", other, true);
  }

  /** Calls a function on this DataFrame, to keep a chain readable. */
  transform<Result>(transformation: (frame: DataFrame<T>) => DataFrame<Result>): DataFrame<Result> {
    return transformation(this);
  }

  // Partitions, caches and views

  repartition<R, const C extends ColumnsOf<R>>(
    this: DataFrame<R>,
    partitions: number,
    ...keys: C & Checked<R, C>
  ): DataFrame<R>;
  repartition<R, const C extends ColumnsOf<R>>(this: DataFrame<R>, ...keys: C & Checked<R, C>): DataFrame<R>;
  repartition(...args: readonly (number | Columns[number])[]): DataFrame<T> {
    const partitions = typeof args[0] === "number" ? partitionCount(args[0]) : undefined;
    const by = toColumnTerms(args.slice(partitions === undefined ? 0 : 1) as Columns);
    return this.step({ kind: "repartition", partitions, by, shuffle: true });
  }

  coalesce(partitions: number): DataFrame<T> {
    return this.step({ kind: "repartition", partitions: partitionCount(partitions), by: [], shuffle: false });
  }

  /** The first action keeps the rows, for this DataFrame and all that are made from it, until `unpersist`. */
  cache(): this {
    this.state.cache(this.#unchecked);
    return this;
  }

  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    this.state.uncache(this.#unchecked);
    return this;
  }

  createOrReplaceTempView(name: string): void {
    this.state.views.register(name, this.relation, "replace");
  }

  createTempView(name: string): void {
    this.state.views.register(name, this.relation, "fail");
  }

  /** Spark 1's name for `createOrReplaceTempView`. */
  registerTempTable(name: string): void {
    this.createOrReplaceTempView(name);
  }

  // Actions

  async schema(options?: ActionOptions): Promise<StructType> {
    return structTypeOf((await runJob(options, (signal) => this.planAction(signal), "schema")).output);
  }

  async columns(options?: ActionOptions): Promise<string[]> {
    return (await this.schema(options)).fields.map(({ name }) => name);
  }

  /** Each column's name and type. */
  async dtypes(options?: ActionOptions): Promise<[string, string][]> {
    return (await this.schema(options)).fields.map(({ name, dataType }) => [name, dataType]);
  }

  async printSchema(levels?: number, options?: ActionOptions): Promise<void> {
    printText(schemaTree((await runJob(options, (signal) => this.planAction(signal), "schema")).output, levels));
  }

  /** Prints the plan, with each scan's partitions and ranges and where each filter runs, and resolves to that text. */
  async explain(_mode?: boolean | string, options?: ActionOptions): Promise<string> {
    const text = await runJob(options, async (signal) => explainPlan(await this.planAction(signal)), "explain");
    printText(text);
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
    const text = await runJob(
      options,
      async (signal) => {
        const plan = await this.limit(numRows + 1)
          .asStored()
          .planAction(signal);
        if (plan.output.some(({ type }) => holds(type, "binary")))
          sqlSettings(this.state.conf).refuse?.("binary values as text");
        const rows = await tuplesOf(this.state.run(plan, signal));
        return showString(plan.output, rows, { numRows, truncate: cut === true ? 20 : Number(cut), vertical });
      },
      "show",
    );
    printText(text);
  }

  async count(options?: ActionOptions): Promise<number> {
    const [[count]] = await runJob(
      options,
      (signal) => tuplesOf(this.asStored().groupBy().count().batches(signal)),
      "count",
    );
    return Number(count);
  }

  /** All the rows, in memory. To stream them, use `for await`. */
  async collect(options?: ActionOptions): Promise<T[]> {
    const rows: T[] = [];
    for await (const chunk of this.chunks(options)) for (const row of chunk) rows.push(row);
    return rows;
  }

  async take(count: number, options?: ActionOptions): Promise<T[]> {
    return this.limit(count).collect(options);
  }

  /** Undefined if there is no row. */
  async first(options?: ActionOptions): Promise<T | undefined> {
    return (await this.take(1, options))[0];
  }

  head(options?: ActionOptions): Promise<T | undefined>;
  head(count: number, options?: ActionOptions): Promise<T[]>;
  head(count?: number | ActionOptions, options?: ActionOptions): Promise<T | T[] | undefined> {
    return count === undefined || typeof count === "object" ? this.first(count ?? options) : this.take(count, options);
  }

  async tail(count: number, options?: ActionOptions): Promise<T[]> {
    let rows: T[] = [];
    for await (const chunk of this.chunks(options)) rows = count > 0 ? rows.concat(chunk).slice(-count) : [];
    return rows;
  }

  async isEmpty(options?: ActionOptions): Promise<boolean> {
    return (await this.limit(1).count(options)) === 0;
  }

  /** Calls a function here, in this process, on each row in turn, and waits for a promise that it returns. */
  async foreach(action: (row: T) => unknown, options?: ActionOptions): Promise<void> {
    for await (const row of this.toLocalIterator(options)) await action(row);
  }

  /** Streams the rows in bounded memory. Leaving the loop stops the work. */
  toLocalIterator(options?: ActionOptions): AsyncGenerator<T> {
    return eachItem(this.chunks(options));
  }

  /** As `toLocalIterator`, in arrays of up to 1,024 rows, which saves a promise for each row. They are yours to keep. */
  toLocalBatches(options?: ActionOptions): AsyncGenerator<T[]> {
    return this.chunks(options);
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return this.toLocalIterator();
  }

  /** The rows as a Node stream in object mode. It reads only as fast as it is read, and destroying it stops the work. */
  toStream(options?: ActionOptions): Readable {
    return toStream(options, (own) => this.chunks(own));
  }

  /** All the rows as an Arrow IPC stream, for `tableFromIPC`, pyarrow, Polars or `spark.fromArrow`. */
  toArrow(options?: ActionOptions): Promise<Uint8Array> {
    return runJob(options, (signal) => toArrow(this.state, this.relation, signal), "arrow");
  }

  /** All the rows as a DataFrame of danfojs-node. A bigint becomes a number, and one that would be rounded an error. */
  toDanfo<Frame extends DanfoFrame = DanfoFrame>(options?: ActionOptions): Promise<Frame> {
    return runJob(options, (signal) => toDanfo(this.state, this.relation, signal) as Promise<Frame>, "danfo");
  }

  get write(): DataFrameWriter {
    return new DataFrameWriter(this.state, this.relation);
  }

  /** Upserts the rows, and resolves to their count once all are acknowledged. It takes the options of format `phoenix`. */
  saveToPhoenix(options: PhoenixOptions & { readonly table: string }, action?: ActionOptions): Promise<number>;
  saveToPhoenix(table: string, options?: PhoenixOptions, action?: ActionOptions): Promise<number>;
  async saveToPhoenix(...args: unknown[]): Promise<number> {
    return saveRelation(this.state, this.relation, ...phoenixCall(this.state, args));
  }

  /**
   * Deletes the rows with these keys, and resolves to the count of keys deleted. It needs the table's key columns, and
   * reads no others. Through a view, a key whose row is not in the view is passed over.
   */
  deleteFromPhoenix(options: PhoenixOptions & { readonly table: string }, action?: ActionOptions): Promise<number>;
  deleteFromPhoenix(table: string, options?: PhoenixOptions, action?: ActionOptions): Promise<number>;
  async deleteFromPhoenix(...args: unknown[]): Promise<number> {
    return deleteRelation(this.state, this.relation, ...phoenixCall(this.state, args));
  }

  private chunks(options?: ActionOptions): AsyncGenerator<T[]> {
    return streamJob(options, (signal) => this.rowChunks(signal), "rows");
  }

  private async *rowChunks(signal?: AbortSignal): AsyncGenerator<T[]> {
    const schema = this.#schema;
    const { plan, batches } = await this.state.query(this.beforeCheck(), signal, { borrows: true });
    const toRows = rowChunker(rowKeys(plan.output.map(({ name }) => name)));
    for await (const batch of batches) {
      for (const rows of toRows(batch)) {
        yield schema ? await parseRows(schema, rows) : (rows as T[]);
        await shareThread();
      }
    }
  }

  /** A step that only picks or moves rows goes before the schema's check, so that it can still reach the source. */
  private step(step: Step): DataFrame<T> {
    return new DataFrame(this.state, { ...step, child: this.beforeCheck() }, this.#schema);
  }

  /** With no schema it goes through `relation`, by which an INSERT's DataFrame reports its failure. */
  private beforeCheck(): Relation {
    return this.#schema ? this.#unchecked : this.relation;
  }

  /** The checked rows with their stored values, whatever the schema makes of them. */
  private asStored(): DataFrame {
    return this.with(this.#schema ? validated(this.#unchecked, this.#schema, "stored") : this.relation);
  }

  private planAction(signal?: AbortSignal): Promise<Plan> {
    return this.state.planAction(this.relation, signal);
  }

  private combine<Result>(
    operator: SetOperation["operator"],
    other: DataFrame<unknown>,
    all: boolean,
    byName?: SetOperation["byName"],
  ): DataFrame<Result> {
    return this.with({ kind: "setOperation", operator, left: this.relation, right: relationOf(other), all, byName });
  }
}

type SetOperation = RelationOf<"setOperation">;

type WithoutChild<R> = R extends Relation ? Omit<R, "child"> : never;
type Step = WithoutChild<
  Extract<Relation, { kind: "alias" | "filter" | "limit" | "sort" | "deduplicate" | "sample" | "repartition" }>
>;

function relationOf(frame: DataFrame<unknown>): Relation {
  if (frame instanceof DataFrame) return frame.relation;
  throw new TypeError(`A DataFrame is wanted, not ${describeValue(frame)}.`);
}

function partitionCount(count: number): number {
  if (Number.isInteger(count) && count > 0) return count;
  throw new AnalysisError(`The number of partitions must be a whole number from 1 up, not ${count}.`);
}
