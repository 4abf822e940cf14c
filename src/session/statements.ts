// What `spark.sql` does with each kind of statement.
import { type Field, typeName } from "../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import type { ActionOptions } from "../common/job.js";
import { toTerm } from "../dataframe/column.js";
import { DataFrame } from "../dataframe/dataframe.js";
import { localRelation } from "../dataframe/local-rows.js";
import { insertInto } from "../dataframe/writer.js";
import { explainPlan } from "../query/explain.js";
import { parseStatement } from "../query/sql/parse-statement.js";
import type { Relation } from "../query/sql/tree.js";
import type { SessionState } from "../runtime/state.js";

/** Values for `?`, in order, or for `:name`. Each is a JavaScript value or a Column. */
export type SqlParameters = readonly unknown[] | Readonly<Record<string, unknown>>;

const NOTHING: Relation = { kind: "local", fields: [], batches: [] };

export function runStatement(
  state: SessionState,
  text: string,
  given?: SqlParameters,
  options?: ActionOptions,
): DataFrame {
  const { views } = state;
  const values = new Map(
    Object.entries(given ?? {}).flatMap(([key, value]) => (value === undefined ? [] : [[key, toTerm(value)] as const])),
  );
  const statement = parseStatement(text, views.lookUp, given && { positional: Array.isArray(given), values });
  switch (statement.kind) {
    case "query":
      return new DataFrame(state, statement.query);
    case "explain":
      return computed(state, "plan string", async () => [[await explainPlan(await state.plan(statement.query))]]);
    case "describe":
      return computed(state, "col_name string not null, data_type string not null, comment string", async () => {
        const { output } = await state.plan(statement.query);
        return output.map(({ name, type }: Field) => [name, typeName(type), null]);
      });
    case "showTables": {
      const schema = "namespace string not null, tableName string not null, isTemporary boolean not null";
      return new DataFrame(
        state,
        localRelation(
          views.names().map((name) => ["", name, true]),
          schema,
        ),
      );
    }
    case "insert":
      return started(state, () => insertInto(state, statement.target, statement.query, statement.columns, options));
    case "create": {
      const { name, definition: body, ifExists } = statement;
      const relation: Relation =
        body.kind === "using" ? { kind: "source", table: state.reference(body.format, body.options) } : body;
      views.register(name, relation, ifExists);
      break;
    }
    case "drop":
      views.drop(statement.name, statement.ifExists);
      break;
    case "cache":
    case "uncache":
      state[statement.kind](viewed(statement.target));
      break;
  }
  return new DataFrame(state, NOTHING);
}

function viewed(table: Relation): Relation {
  if (table.kind !== "alias") throw new AnalysisError("Only a view can be cached.");
  if (table.child.kind !== "table") return table.child;
  throw new UnsupportedError(`CACHE TABLE takes a view, and "${table.child.name}" is none. Make a view of it first.`);
}

function computed(state: SessionState, schema: string, rows: () => Promise<unknown[][]>): DataFrame {
  return new DataFrame(state, {
    kind: "derived",
    child: NOTHING,
    derive: async () => localRelation(await rows(), schema),
  });
}

/** Spark runs an INSERT at once. Its empty DataFrame can be awaited, and any action on it waits too. */
function started(state: SessionState, start: () => Promise<unknown>): DataFrame {
  const insert = state.inserts.start(start);
  // A promise of its own, so that a failure which nobody awaits is an unhandled rejection, not silence.
  const done = insert.then(() => new DataFrame(state, NOTHING));
  const frame = new (class extends DataFrame {
    // biome-ignore lint/suspicious/noThenProperty: `await spark.sql("INSERT ...")` must wait for the rows.
    then(...handlers: Parameters<typeof done.then>): Promise<unknown> {
      return done.then(...handlers);
    }

    /** @internal */
    override get relation(): Relation {
      const child = done.then(() => NOTHING);
      child.catch(() => {});
      return { kind: "derived", child: NOTHING, derive: () => child };
    }
  })(state, NOTHING);
  return frame;
}
