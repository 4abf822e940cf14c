// What Tab offers in the shell: keywords, tables, and the columns of the tables that the statement names.
import { setTimeout as sleep } from "node:timers/promises";
import { hideControls } from "../common/terminal.js";
import { listTables, quoted } from "./catalog.js";
import type { Context } from "./command.js";

const KEYWORDS =
  `ALTER BETWEEN CONSTRAINT CREATE DELETE DESCRIBE DISTINCT DROP EXISTS EXPLAIN FROM GROUP HAVING INDEX INTO
  JOIN LIMIT OFFSET ORDER PRIMARY SELECT SHOW TABLE TABLES UPSERT VALUES VIEW WHERE`.split(/\s+/);

const NAME = /[\p{L}\d_."]+/gu;
/** The prompt takes no key while it waits. A list of tables that comes later serves the next Tab. */
const PATIENCE_MILLIS = 5000;

export class Completer {
  private tables?: Promise<string[]>;

  constructor(private readonly context: Context) {}

  /** After a statement that may have changed them. */
  forgetTables(): void {
    this.tables = undefined;
  }

  /** The names that `line` may end in, and the start of a name that it does end in. */
  async complete(statement: string, line: string): Promise<[string[], string]> {
    const start = /[\p{L}\d_."]*$/u.exec(line)?.[0] ?? "";
    const names = await Promise.race([
      this.namesFor(statement).catch(() => []),
      sleep(PATIENCE_MILLIS, [], { ref: false }),
    ]);
    const fits = (name: string): boolean => name.toUpperCase().startsWith(start.toUpperCase());
    return [[...new Set([...names, ...KEYWORDS])].filter(fits).map(hideControls).sort(), start];
  }

  private async namesFor(statement: string): Promise<string[]> {
    const { spark } = this.context;
    const action = { signal: this.context.action.signal };
    this.tables ??= listTables({ ...this.context, action }).then((found) => found.map(([name]) => name));
    this.tables.catch(() => this.forgetTables());
    const tables = await this.tables;
    const words = new Set(statement.match(NAME)?.flatMap((word) => [word, word.toUpperCase()]));
    const named = tables.filter((table) => words.has(table));
    const columns = await Promise.all(named.map((table) => spark.catalog.describeTable(table, {}, action)));
    const columnNames = columns.flat().map(({ name }) => name.split(".").map(quoted).join("."));
    return [...tables, ...spark.catalog.listTables(), ...columnNames];
  }
}
