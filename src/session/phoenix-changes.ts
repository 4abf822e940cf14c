// Runs Phoenix's UPSERT and DELETE.
import { isNumeric } from "../columnar/types.js";
import type { Batch } from "../columnar/vector.js";
import type { TableReference } from "../datasource/source.js";
import { checkTypes, performSave, runSave } from "../formats/save.js";
import { dateSettings } from "../phoenix/sql/connection-dates.js";
import { type Delete, type Query, selectFrom, type Upsert } from "../phoenix/sql/syntax.js";
import { cast, position, select } from "../query/sql/terms.js";
import type { DerivedInput, Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";
import { assignmentOf } from "../write/assign.js";
import {
  openStatementTable,
  planDeleteStatement,
  planUpsertStatement,
  rowOfValues,
} from "../write/phoenix/statements.js";
import type { Save } from "../write/sink.js";
import { phoenixQuery } from "./phoenix-query.js";

/** @internal */
export interface Change {
  readonly state: SessionState;
  readonly reference: TableReference;
  readonly parameters: readonly unknown[];
  readonly text: string;
  /** Those that a query may name. A DELETE has none, since its keys must be the table's own. */
  readonly views?: SessionState["views"];
  readonly signal?: AbortSignal;
}

/** @internal Resolves to the rows affected. */
export async function runChange(statement: Upsert | Delete, change: Change): Promise<number> {
  const opened = await openStatementTable(change.reference, statement);
  if (statement.kind === "delete") {
    const { save, keys } = await planDeleteStatement(opened, statement);
    return saveQuery(change, keys, async () => save);
  }
  const bindings = { parameters: change.parameters, dates: dateSettings(opened.options.conf), now: new Date() };
  const plan = (count: number) => planUpsertStatement(opened, statement, count, bindings);
  if (statement.source.kind === "query")
    return saveQuery({ ...change, views: change.state.views }, statement.source.query, plan);
  const { values } = statement.source;
  const save = await plan(values.length);
  async function* batches(): AsyncGenerator<Batch> {
    const row = rowOfValues(save, values, bindings);
    if (row !== undefined) return yield row;
    const items = values.map((expression) => ({ kind: "expression", expression }) as const);
    const { plan } = await planQuery(change, selectFrom(undefined, items), async () => save);
    yield* change.state.run(plan, change.signal);
  }
  // One row is written from here, even in a session on Spark.
  return runSave(save, batches(), change.signal);
}

type Planner = (columnCount: number) => Promise<Save>;

async function saveQuery(change: Change, query: Query, planFor: Planner): Promise<number> {
  const { state, signal } = change;
  const { plan, save } = await planQuery(change, query, planFor);
  const engine = await state.engine(signal);
  return performSave(save, (begun) => engine.write(plan, begun, signal), signal);
}

/** As in Phoenix, a FLOAT or a DOUBLE takes the nearest of its values. */
async function planQuery(
  { state, reference, text, parameters, views, signal }: Change,
  query: Query,
  planFor: Planner,
) {
  const child = phoenixQuery(reference, query, { text, parameters, views });
  let save!: Save;
  const derive = async ({ fields }: DerivedInput): Promise<Relation> => {
    save = await planFor(fields.length);
    const items = save.fields.map(({ type }, i) => {
      const isCast = isNumeric(type) && assignmentOf(fields[i].type, type, { casts: true }) === "cast";
      return isCast ? cast(position(i), type) : position(i);
    });
    return select(child, items);
  };
  const plan = await state.plan({ kind: "derived", child, derive }, signal);
  return { plan, save: checkTypes(save, plan.output) };
}
