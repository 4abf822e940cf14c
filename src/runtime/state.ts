// What a session and all its DataFrames share.
import { availableParallelism } from "node:os";
import { inspect } from "node:util";
import { toTuples } from "../columnar/rows.js";
import type { Batch, Value } from "../columnar/vector.js";
import { ConfigurationError, sessionStopped } from "../common/errors.js";
import { type Job, jobOf } from "../common/job.js";
import { explainOverflow } from "../common/limits.js";
import { setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { TableReference } from "../datasource/source.js";
import type { Engine, RunOptions } from "../engine/engine.js";
import { LocalEngine } from "../engine/local/engine.js";
import type { Plan } from "../plan/plan.js";
import { analyze } from "../query/analyzer/analyze.js";
import type { Memo } from "../query/analyzer/context.js";
import { optimize } from "../query/optimizer/optimize.js";
import { pushAggregates } from "../query/optimizer/push-aggregates.js";
import { pushOrder } from "../query/optimizer/push-order.js";
import { sqlSettings } from "../query/sql/settings.js";
import type { Relation } from "../query/sql/tree.js";
import { Inserts } from "./inserts.js";
import { LookUps, type Query } from "./look-ups.js";
import { shapeOf } from "./query-shape.js";
import { addressOption, type Settings, sessionOptions, sourceSettings, toText } from "./settings.js";
import { withSmallSidesFirst } from "./small-sides.js";
import { Views } from "./views.js";

export class SessionState {
  readonly master: string;
  /** The threads of a local master. Undefined for a cluster. */
  readonly threads?: number;
  readonly views = new Views(this);
  readonly cached = new Map<Relation, Memo>();
  readonly inserts = new Inserts();
  isStopped = false;
  private started?: Promise<Engine>;
  private stopped?: Promise<void>;
  private readonly jobs = new Set<Job>();
  private readonly lookUps: LookUps;

  constructor(readonly conf: Map<string, string>) {
    this.lookUps = new LookUps(conf);
    this.master = conf.get("spark.master") ?? "local[*]";
    const local = /^local(?:\[\s*(\*|[1-9]\d{0,3})\s*(?:,\s*\d+\s*)?\])?$/.exec(this.master);
    if (local !== null) this.threads = local[1] === "*" ? availableParallelism() : Number(local[1] ?? 1);
    else if (/^local(?!-cluster)/.test(this.master)) {
      throw new ConfigurationError(`The master "${this.master}" is malformed. Write local, local[4] or local[*].`);
    }
  }

  /** The session's settings as a source reads them, overlaid with those of one call. */
  settings(overlay: Settings = {}): Record<string, string> {
    return { ...sourceSettings(Object.fromEntries(this.conf)), ...sourceSettings(toText(overlay)) };
  }

  /** A table, at the session's address unless the options or `conf` give another. */
  reference(format: string, options: Settings, conf: Settings = {}): TableReference {
    const given = { ...sessionOptions(format, this.conf), ...toText(options) };
    const address = addressOption(format, given, toText(conf), this.conf);
    return { format, options: { ...address, ...given }, conf: this.settings(conf) };
  }

  /** Makes the signal's job one that `stop` ends. `engine`, `plan` and `run` do so themselves. */
  adopt(signal: AbortSignal | undefined): void {
    signal?.throwIfAborted();
    this.checkRunning();
    jobOf(signal)?.join(this.jobs);
  }

  async engine(signal?: AbortSignal): Promise<Engine> {
    this.adopt(signal);
    const mostRows = (): number =>
      setting(SPARK_SETTINGS, Object.fromEntries(this.conf), "spark.phoenix.join.lookUpRows");
    this.started ??= this.startEngine().then((engine) => withSmallSidesFirst(engine, mostRows));
    return this.started;
  }

  private async startEngine(): Promise<Engine> {
    const { master, threads } = this;
    const conf = Object.fromEntries(this.conf);
    if (threads !== undefined) return new LocalEngine({ threads, conf });
    const { SparkEngine } = await import("../engine/spark/engine.js");
    return new SparkEngine({ master, appName: conf["spark.app.name"], conf });
  }

  /** The optimised plan, with the sources' schemas as they are now, but for those that `memo` already has. */
  async plan(relation: Relation, signal?: AbortSignal, memo?: Memo): Promise<Plan> {
    this.adopt(signal);
    const collect = async (plan: Plan): Promise<Value[][]> => tuplesOf(this.run(await this.optimize(plan), signal));
    const subplan = async (analysed: Plan) => {
      const plan = await this.optimize(analysed);
      return { plan, run: (signal?: AbortSignal) => this.run(plan, signal) };
    };
    try {
      const settings = sqlSettings(this.conf);
      return await this.optimize(
        await analyze(relation, { cached: this.cached, memo, settings, signal, collect, subplan }),
      );
    } catch (error) {
      throw explainOverflow("The query", error);
    }
  }

  /** Spark makes partial aggregates of its own. */
  private async optimize(analysed: Plan): Promise<Plan> {
    const plan = await pushOrder(optimize(analysed));
    return this.threads === undefined ? plan : pushAggregates(plan);
  }

  /** As `plan`, once the INSERTs before the action have ended. */
  async planAction(relation: Relation, signal?: AbortSignal): Promise<Plan> {
    this.adopt(signal);
    await this.inserts.before(jobOf(signal)?.order);
    return this.plan(relation, signal);
  }

  /** As `planAction` and `run`, for an action that takes the rows. A look-up is planned from what earlier ones found. */
  async query(relation: Relation, signal?: AbortSignal, options?: RunOptions): Promise<Query> {
    this.adopt(signal);
    await this.inserts.before(jobOf(signal)?.order);
    const engine = this.threads === undefined ? undefined : await this.engine(signal);
    const shape = engine && shapeOf(relation, this.cached);
    if (engine !== undefined && shape !== undefined) {
      return this.lookUps.start(shape, {
        plan: (sources) => this.plan(relation, signal, sources),
        run: (plan) => engine.run(plan, signal, options),
      });
    }
    const plan = await this.plan(relation, signal);
    return { plan, batches: this.run(plan, signal, options) };
  }

  /** Call it once a statement may have changed a schema, so that even a look-up which skips its check sees that. */
  schemaChanged(): void {
    this.lookUps.forget();
  }

  async *run(plan: Plan, signal?: AbortSignal, options?: RunOptions): AsyncGenerator<Batch> {
    yield* (await this.engine(signal)).run(plan, signal, options);
  }

  cache(relation: Relation): void {
    if (!this.cached.has(relation)) this.cached.set(relation, new Map());
  }

  uncache(relation: Relation): void {
    const key = this.cached.get(relation);
    this.cached.delete(relation);
    // Rows that cannot be freed now go when the engine stops.
    if (key !== undefined) this.started?.then((engine) => engine.uncache(key)).catch(() => {});
  }

  async stop(): Promise<void> {
    await this.inserts.before();
    this.stopped ??= this.close();
    await this.stopped;
  }

  private async close(): Promise<void> {
    this.isStopped = true;
    this.cached.clear();
    this.lookUps.forget();
    // An error for each, since a save adds its count of rows to it.
    await Promise.all([...this.jobs].map((job) => job.abort(sessionStopped())));
    const engine = await this.started?.catch(() => undefined);
    this.started = undefined;
    await engine?.stop();
  }

  /** Settings and views may hold passwords. */
  [inspect.custom](): string {
    return `SessionState<${this.master}>`;
  }

  private checkRunning(): void {
    if (this.isStopped)
      throw new ConfigurationError("The session is stopped. Get a new one from SparkSession.builder().");
  }
}

export async function tuplesOf(batches: AsyncIterable<Batch>): Promise<Value[][]> {
  const chunks: Value[][][] = [];
  for await (const batch of batches) chunks.push(toTuples(batch));
  return chunks.flat();
}
