// Keeps the sources and the plans of queries that filter one table, so that the next is planned with no request.
import type { Batch } from "../columnar/vector.js";
import { ConnectionError } from "../common/errors.js";
import type { Source, TableReference } from "../datasource/source.js";
import { streams } from "../engine/local/stream.js";
import type { Plan } from "../plan/plan.js";
import type { Memo } from "../query/analyzer/context.js";
import { type PlanTemplate, templateOf } from "./plan-template.js";
import type { Shape } from "./query-shape.js";

const MOST_TABLES = 256;
const MOST_SHAPES = 64;

/** A plan, and its rows. */
export interface Query {
  readonly plan: Plan;
  readonly batches: AsyncIterable<Batch>;
}

/** How the session plans and runs one action's query. */
export interface Planner {
  /** It opens only the sources that `sources` lacks, and leaves them there. */
  plan(sources: Memo): Promise<Plan>;
  run(plan: Plan): AsyncIterable<Batch>;
}

interface Kept {
  readonly source: Source;
  readonly recheck: NonNullable<Source["recheck"]>;
  readonly templates: Recent<PlanTemplate>;
}

export class LookUps {
  private tables = new Recent<Kept>(MOST_TABLES);
  private readonly keys = new WeakMap<TableReference, string>();

  constructor(private readonly conf: ReadonlyMap<string, string>) {}

  forget(): void {
    this.tables = new Recent(MOST_TABLES);
  }

  /** No row comes from a kept source before it is known to be current. The batches must be read, or the loop left. */
  async start(shape: Shape, planner: Planner): Promise<Query> {
    // What is being opened while the session changes a schema goes where it is forgotten.
    const { tables } = this;
    const key = this.keyOf(shape.table);
    const kept = tables.get(key);
    const query = kept && (await this.startKept(kept, shape, planner));
    if (query !== undefined) return query;
    if (tables.get(key) === kept) tables.delete(key);
    const sources: Memo = new Map();
    const plan = await planner.plan(sources);
    const source = (await sources.get(shape.table)) as Source;
    // A definition is read through other sources, which nothing would check.
    if (source.recheck !== undefined && source.definition === undefined) {
      const opened = { source, recheck: source.recheck, templates: new Recent<PlanTemplate>(MOST_SHAPES) };
      tables.set(key, opened);
      this.learn(opened, shape, plan);
    }
    return { plan, batches: planner.run(plan) };
  }

  /** Undefined if the table has to be opened again. */
  private async startKept(kept: Kept, shape: Shape, planner: Planner): Promise<Query | undefined> {
    const isCurrent = kept.recheck();
    // A name that the kept schema lacks may be a new column's.
    const plan = await this.planKept(kept, shape, planner).catch(() => undefined);
    // An engine may work for long before its first row.
    if (plan === undefined || (!streams(plan) && !(await isCurrent()))) return undefined;
    const rest = planner.run(plan)[Symbol.asyncIterator]();
    let first: IteratorResult<Batch>;
    try {
      first = await rest.next();
    } catch (error) {
      if (error instanceof ConnectionError || (await isCurrent())) throw error;
      return undefined;
    }
    if (await isCurrent()) return { plan, batches: resumed(first, rest) };
    await rest.return?.();
    return undefined;
  }

  private async planKept(kept: Kept, shape: Shape, planner: Planner): Promise<Plan> {
    const template = shape.key === undefined ? undefined : kept.templates.get(this.shapeKey(shape));
    const bound = template?.(shape.values);
    if (bound !== undefined) return bound;
    const plan = await planner.plan(new Map([[shape.table, Promise.resolve(kept.source)]]));
    if (template === undefined) this.learn(kept, shape, plan);
    return plan;
  }

  private learn({ templates }: Kept, shape: Shape, plan: Plan): void {
    const template = shape.key === undefined ? undefined : templateOf(plan, shape.values);
    if (template !== undefined) templates.set(this.shapeKey(shape), template);
  }

  /** The session's settings bear on what a query means. */
  private shapeKey({ key }: Shape): string {
    return JSON.stringify([...this.conf]) + key;
  }

  private keyOf(table: TableReference): string {
    const key = this.keys.get(table) ?? JSON.stringify(table);
    this.keys.set(table, key);
    return `${key} ${process.env.HBASE_CONF_DIR} ${process.env.HADOOP_USER_NAME}`;
  }
}

function resumed<T>(first: IteratorResult<T>, rest: AsyncIterator<T>): AsyncIterable<T> {
  let held: IteratorResult<T> | undefined = first;
  const iterator: AsyncIterator<T> = {
    async next() {
      const step = held;
      held = undefined;
      return step ?? rest.next();
    },
    return: rest.return?.bind(rest),
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** A map that forgets what has gone unused for longest. */
class Recent<Value> extends Map<string, Value> {
  constructor(private readonly most: number) {
    super();
  }

  override get(key: string): Value | undefined {
    const value = super.get(key);
    if (value !== undefined && this.delete(key)) super.set(key, value);
    return value;
  }

  override set(key: string, value: Value): this {
    super.set(key, value);
    if (this.size > this.most) this.delete(this.keys().next().value as string);
    return this;
  }
}
