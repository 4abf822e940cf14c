// Runs Phoenix's DDL against a cluster, as its JDBC driver does.
import { addFields } from "../../common/errors.js";
import { jobOf } from "../../common/job.js";
import type { TableReference } from "../../datasource/source.js";
import { parseTableName } from "../../phoenix/names.js";
import { ColumnParser } from "../../phoenix/sql/column-syntax.js";
import { parseTableOptions } from "../../phoenix/sql/ddl-syntax.js";
import type { ColumnDefinition, DdlStatement } from "../../phoenix/sql/ddl-tree.js";
import { Tokens } from "../../phoenix/sql/tokens.js";
import { fullName } from "../../phoenix/table.js";
import { addColumns } from "./add-columns.js";
import { alterIndex, dropIndex } from "./alter-index.js";
import { setProperties } from "./alter-table.js";
import { Ddl, StaleEntry } from "./context.js";
import { createIndex } from "./create-index.js";
import { createTable } from "./create-table.js";
import { createView } from "./create-view.js";
import { dropTable } from "./drop.js";
import { dropColumns } from "./drop-columns.js";
import { createSchema, dropSchema } from "./schemas.js";
import { updateStatistics } from "./statistics.js";

const ATTEMPTS = 3;

/** Resolves to the number of rows that an index was built from, or else 0. The reference need name no table. */
export function runDdl(reference: TableReference, statement: DdlStatement, signal?: AbortSignal): Promise<number> {
  const running = attempt(reference, statement, signal);
  // An aborted statement still gives back its locks.
  jobOf(signal)?.waitFor(running);
  return running;
}

async function attempt(reference: TableReference, statement: DdlStatement, signal?: AbortSignal): Promise<number> {
  const ddl = await Ddl.open(reference, signal);
  for (let attempts = 1; ; attempts++) {
    try {
      return (await run(ddl, statement)) ?? 0;
    } catch (error) {
      if (error instanceof StaleEntry && attempts < ATTEMPTS) continue;
      throw "table" in statement ? addFields(error, { table: fullName(statement.table) }) : error;
    }
  }
}

function run(ddl: Ddl, statement: DdlStatement): Promise<number> | Promise<void> {
  switch (statement.kind) {
    case "createTable":
      return statement.parent ? createView(ddl, statement, statement.parent) : createTable(ddl, statement);
    case "createIndex":
      return createIndex(ddl, statement);
    case "addColumns":
      return addColumns(ddl, statement);
    case "dropColumns":
      return dropColumns(ddl, statement);
    case "setProperties":
      return setProperties(ddl, statement);
    case "alterIndex":
      return alterIndex(ddl, statement);
    case "dropTable":
      return dropTable(ddl, statement);
    case "dropIndex":
      return dropIndex(ddl, statement);
    case "createSchema":
      return createSchema(ddl, statement);
    case "dropSchema":
      return dropSchema(ddl, statement);
    case "updateStatistics":
      return updateStatistics(ddl, statement);
  }
}

export interface NewTable {
  /** By their exact names. */
  readonly columns: readonly Pick<ColumnDefinition, "name" | "family" | "type">[];
  /** As inside `PRIMARY KEY (...)`. */
  readonly primaryKey: string;
  /** As after the columns of a CREATE TABLE: properties, and SPLIT ON. */
  readonly tableOptions?: string;
}

/**
 * Creates the reference's table unless it exists. The key's columns come first, and are NOT NULL.
 * A name in the key stands for a column that differs from it only in case, if none has that very name.
 */
export async function createTableIfAbsent(reference: TableReference, table: NewTable, signal?: AbortSignal) {
  const tokens = new Tokens(table.primaryKey, "the primaryKey option");
  const parser = new ColumnParser(tokens, true);
  const place = parser.place();
  const bare = table.columns.flatMap(({ name, family }) => (family === undefined ? name : []));
  const spelled = (name: string): string =>
    bare.includes(name) ? name : (bare.find((known) => known.toUpperCase() === name) ?? name);
  const key = parser.keyColumns().map((part) => ({ ...part, name: spelled(part.name) }));
  tokens.expectEnd();
  const rankOf = ({ name, family }: NewTable["columns"][number]): number => {
    const part = family === undefined ? key.findIndex((part) => part.name === name) : -1;
    return part < 0 ? key.length : part;
  };
  const columns = table.columns
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .map((column) => ({ ...column, place, nullable: rankOf(column) < key.length ? false : undefined }));
  const statement: DdlStatement = {
    ...{ kind: "createTable", view: false, immutable: false, ifNotExists: true, place, columns, key, keyName: "PK" },
    table: parseTableName(reference.options.table),
    ...parseTableOptions(new Tokens(table.tableOptions ?? "", "the tableOptions option")),
  };
  await runDdl(reference, statement, signal);
}
