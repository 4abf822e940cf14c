import { Readable } from "node:stream";
import { typeName } from "../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../common/errors.js";
import { type ActionOptions, jobOf, runJob } from "../common/job.js";
import { didYouMean } from "../common/nearest.js";
import type { TableReference } from "../datasource/source.js";
import { isFileFormat } from "../files/format.js";
import { checkTypes, performSave, planSave } from "../formats/save.js";
import { formatName } from "../formats/sources.js";
import { parseTableName } from "../query/sql/parse-statement.js";
import { sqlSettings } from "../query/sql/settings.js";
import { alias, cast, position, select } from "../query/sql/terms.js";
import type { DerivedInput, Relation } from "../query/sql/tree.js";
import type { Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import { FormatOptions } from "../session/format-options.js";
import type { PhoenixOptions } from "../session/sql-context.js";
import { assignmentOf } from "../write/assign.js";
import type { Placement, Save, SavedColumn } from "../write/sink.js";
import { fileBytes } from "./write-files.js";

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
  #partitionBy: readonly string[] = [];

  /** @internal */
  constructor(state: SessionState, relation: Relation) {
    super(state);
    this.#relation = relation;
  }

  /** For a table, `overwrite` or `append`: both upsert. Files take Spark's four modes, with Spark's meanings. */
  mode(mode: string): this {
    this.#mode = mode;
    return this;
  }

  /** For files: these columns go into the names of folders, as `CITY=Oslo`. */
  partitionBy(...columns: (string | readonly string[])[]): this {
    this.#partitionBy = columns.flat();
    return this;
  }

  /** Writes a folder of part files, and resolves to the count of rows. */
  csv(path: string, options?: ActionOptions): Promise<number> {
    return this.format("csv").save(path, options);
  }

  /** As `csv`, in JSON Lines. */
  json(path: string, options?: ActionOptions): Promise<number> {
    return this.format("json").save(path, options);
  }

  parquet(path: string, options?: ActionOptions): Promise<number> {
    return this.format("parquet").save(path, options);
  }

  /** Upserts into the table of a `jdbc:phoenix:` URL, in the mode `append` or `overwrite`. */
  jdbc(url: string, table: string, properties: Settings = {}, options?: ActionOptions): Promise<number> {
    return this.format("jdbc")
      .options({ ...properties, url, dbtable: table })
      .save(options);
  }

  /** The bytes of one file in format `csv`, `json` or `parquet`. Destroying the stream stops the work. */
  toStream(options?: ActionOptions): Readable {
    if (this.#partitionBy.length > 0) throw new UnsupportedError("A stream has no folders. Leave out partitionBy.");
    return Readable.from(fileBytes(this.state, this.#relation, this.reference(), options), { objectMode: false });
  }

  /** Resolves, to the count of rows, once every row is acknowledged, or every file is in its place. */
  save(options?: ActionOptions): Promise<number>;
  save(path: string, options?: ActionOptions): Promise<number>;
  async save(first?: string | ActionOptions, second?: ActionOptions): Promise<number> {
    const [path, options] = typeof first === "string" ? [{ path: first }, second] : [undefined, first];
    const table = this.reference(undefined, path);
    if (isFileFormat(formatName(table.format))) {
      return saveRelation(this.state, this.#relation, table, options, {
        mode: this.#mode,
        partitionBy: this.#partitionBy,
      });
    }
    if (this.#partitionBy.length > 0) throw new UnsupportedError("partitionBy is for files. Leave it out.");
    if (!/^(overwrite|append)$/i.test(this.#mode)) {
      throw new UnsupportedError(
        `The save mode "${this.#mode}" is not supported. Use mode("overwrite") or mode("append"): both upsert.`,
      );
    }
    return saveRelation(this.state, this.#relation, table, options);
  }

  /** Upserts into a table that SQL can name. Columns go by position. */
  async insertInto(table: string, options?: ActionOptions): Promise<number> {
    return insertInto(this.state, parseTableName(table, this.state.views.lookUp), this.#relation, undefined, options);
  }
}

/** @internal The arguments of `saveToPhoenix` and `deleteFromPhoenix`. */
export function phoenixCall(state: SessionState, args: unknown[]): [TableReference, ActionOptions] {
  const named = typeof args[0] === "string" ? { table: args.shift() } : undefined;
  const [given = {}, action] = args as [(PhoenixOptions & ActionOptions)?, ActionOptions?];
  const { conf, signal, onProgress, ...options } = given;
  return [state.reference("phoenix", { ...options, ...named } as Settings, conf), { signal, onProgress, ...action }];
}

/** @internal */
export function saveRelation(
  state: SessionState,
  child: Relation,
  table: TableReference,
  options?: ActionOptions,
  placement?: Placement,
): Promise<number> {
  // Sorted, the rows need only one open file at a time.
  const order = placement?.partitionBy.map((name) => ({ kind: "column", parts: [name] }) as const) ?? [];
  const relation: Relation = order.length > 0 ? { kind: "sort", child, order } : child;
  return writeRelation(state, relation, (columns) => planSave(table, columns, placement), options);
}

/** @internal Of the relation's columns, it computes only those of the table's key. */
export function deleteRelation(
  state: SessionState,
  child: Relation,
  table: TableReference,
  options?: ActionOptions,
): Promise<number> {
  let save: Save;
  const derive = async ({ fields }: DerivedInput): Promise<Relation> => {
    const { planDeleteAmong } = await import("../write/phoenix/delete.js");
    const planned = await planDeleteAmong(
      table,
      fields.map(({ name }) => name),
    );
    save = planned.save;
    return select(
      child,
      planned.keys.map((i) => position(i)),
    );
  };
  return writeRelation(state, { kind: "derived", child, derive }, (columns) => checkTypes(save, columns), options);
}

/** @internal Runs a relation into the sink that `planFor` plans for its columns. */
export async function writeRelation(
  state: SessionState,
  relation: Relation,
  planFor: (columns: readonly SavedColumn[]) => Save | Promise<Save>,
  options?: ActionOptions,
): Promise<number> {
  let staged: Promise<number> | undefined;
  try {
    return await runJob(
      options,
      async (signal) => {
        const plan = await state.planAction(relation, signal);
        const columns = plan.output.map(({ name, type, nullable }) => ({ name, type, nullable }));
        const save = await planFor(columns);
        const engine = await state.engine(signal);
        signal?.throwIfAborted();
        const saved = performSave(save, (begun) => engine.write(plan, begun, signal), signal);
        if (save.isStaged) {
          staged = saved;
          jobOf(signal)?.waitFor(saved);
        }
        return saved;
      },
      "save",
    );
  } catch (error) {
    // An abort, or an onProgress that throws, may come too late to stop the commit.
    const rows = await staged?.catch(() => undefined);
    if (rows === undefined) throw error;
    return rows;
  }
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
    if (fields.some(({ type }, i) => given[i].type.kind !== "void" && typeName(type) !== typeName(given[i].type))) {
      sqlSettings(state.conf).refuse?.("an INSERT that changes a type");
    }
    return select(
      query,
      fields.map(({ name, type }, i) => {
        const isCast = assignmentOf(given[i].type, type, { casts: true }) === "cast";
        return alias(isCast ? cast(position(i), type) : position(i), name);
      }),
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
