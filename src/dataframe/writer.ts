import { type DataType, isNumeric } from "../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import { type ActionOptions, runJob } from "../common/job.js";
import { didYouMean } from "../common/nearest.js";
import type { TableReference } from "../datasource/source.js";
import { parseTableName } from "../engine/sql/parse-statement.js";
import { alias, cast, position, select } from "../engine/sql/terms.js";
import type { DerivedInput, Relation, Term } from "../engine/sql/tree.js";
import { FormatOptions } from "../session/format-options.js";
import type { SessionState } from "../session/state.js";
import { planSave } from "../write/save.js";

/** Phoenix has only UPSERT: both `Overwrite` and `Append` add rows and replace those with the same key. */
export const SaveMode = {
  Append: "append",
  Overwrite: "overwrite",
  ErrorIfExists: "errorifexists",
  Ignore: "ignore",
} as const;

/** `df.write`. */
export class DataFrameWriter extends FormatOptions {
  readonly #relation: Relation;
  #mode = "errorifexists";

  /** @internal */
  constructor(state: SessionState, relation: Relation) {
    super(state);
    this.#relation = relation;
  }

  /** `overwrite` or `append`. Both upsert, and neither deletes a row. */
  mode(mode: string): this {
    this.#mode = mode;
    return this;
  }

  /** Resolves, to the count of rows, once every row is acknowledged. */
  async save(options?: ActionOptions): Promise<number> {
    if (!/^(overwrite|append)$/i.test(this.#mode)) {
      throw new UnsupportedError(
        `The save mode "${this.#mode}" is not supported. Use mode("overwrite") or mode("append"): both upsert.`,
      );
    }
    return saveRelation(this.state, this.#relation, this.reference(), options);
  }

  /** Upserts into a table that SQL can name. Columns go by position. */
  async insertInto(table: string, options?: ActionOptions): Promise<number> {
    return insertInto(this.state, parseTableName(table, this.state.catalog.lookUp), this.#relation, undefined, options);
  }
}

/** @internal */
export function saveRelation(
  state: SessionState,
  relation: Relation,
  table: TableReference,
  options?: ActionOptions,
): Promise<number> {
  return runJob(options, async (signal) => {
    const plan = await state.planAction(relation, signal);
    const save = await planSave(
      table,
      plan.output.map(({ name, type }) => ({ name, type })),
    );
    return (await state.engine()).save(plan, save, signal);
  });
}

/** @internal SQL's INSERT. */
export function insertInto(
  state: SessionState,
  target: Relation,
  query: Relation,
  columns?: readonly string[] | "byName",
  options?: ActionOptions,
): Promise<number> {
  const table = storedTable(target);
  const derive = async (into: DerivedInput): Promise<Relation> => {
    const given = await into.fieldsOf(query);
    const names = columns === "byName" ? given.map(({ name }) => name) : columns;
    const fields = names?.map((name) => into.fields[into.require({ kind: "column", parts: [name] })]) ?? into.fields;
    if (fields.length !== given.length) {
      const wanted = fields.map(({ name }) => name).join(", ");
      throw new AnalysisError(
        `[INSERT_COLUMN_ARITY_MISMATCH] The query has ${given.length} columns, for these ${fields.length}: ${wanted}.`,
      );
    }
    return select(
      query,
      fields.map(({ name, type }, i) => alias(assigned(position(i), given[i].type, type), name)),
    );
  };
  // The names are now the table's own, in their exact letter case.
  const exact = table.format.toLowerCase().includes("phoenix") ? { skipNormalizingIdentifier: "true" } : undefined;
  return saveRelation(
    state,
    { kind: "derived", child: target, derive },
    { ...table, options: { ...table.options, ...exact } },
    options,
  );
}

function storedTable(relation: Relation): TableReference {
  if (relation.kind === "alias" && relation.columns === undefined) return storedTable(relation.child);
  if (relation.kind !== "source" && relation.kind !== "table") {
    throw new AnalysisError("INSERT needs a table, or a view of a whole table. This view is a query.");
  }
  if (relation.table !== undefined) return relation.table;
  const { name, views } = relation as Relation & { kind: "table" };
  throw new AnalysisError(`[TABLE_OR_VIEW_NOT_FOUND] There is no table "${name}".${didYouMean(name, views)}`);
}

/** Spark's casts on assignment, but for those that would round: the save checks each of those values instead. */
function assigned(value: Term, from: DataType, to: DataType): Term {
  if (from.kind === "array" && to.kind === "array") {
    return assigned(value, from.element, to.element) === value ? value : cast(value, to);
  }
  const toText = to.kind === "string" && !["array", "map", "struct", "binary"].includes(from.kind);
  return toText || (isNumeric(from) && (to.kind === "double" || to.kind === "float")) ? cast(value, to) : value;
}
