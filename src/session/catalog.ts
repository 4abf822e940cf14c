import { AnalysisError } from "../common/errors.js";
import { type ActionOptions, runJob } from "../common/job.js";
import { didYouMean } from "../common/nearest.js";
import type { NamePart, TableLookup } from "../engine/sql/parser.js";
import type { Place } from "../engine/sql/place.js";
import { sqlSettings } from "../engine/sql/settings.js";
import type { Relation } from "../engine/sql/tree.js";
import { isFileFormat } from "../files/format.js";
import { hasAddress, type Settings } from "./settings.js";
import type { PhoenixOptions } from "./sql-context.js";
import type { SessionState } from "./state.js";
import { describeColumns } from "./tables.js";

/** The session's temporary views, and the tables that CREATE TABLE ... USING has named. Names match in any case. */
export class Catalog {
  readonly #views = new Map<string, { readonly name: string; readonly relation: Relation }>();

  /** @internal */
  constructor(private readonly state: SessionState) {}

  /** The names of the views. Phoenix's own tables are not listed. */
  listTables(): string[] {
    return [...this.#views.values()].map(({ name }) => name).sort();
  }

  tableExists(name: string): boolean {
    return this.#views.has(name.toLowerCase());
  }

  /** The columns of a Phoenix table or view, as it was declared. It takes the options of format `phoenix`. */
  async describeTable(table: string, { conf, ...options }: PhoenixOptions = {}, action?: ActionOptions) {
    const reference = this.state.reference("phoenix", { ...(options as Settings), table }, conf);
    return runJob(action, () => describeColumns(reference));
  }

  /** Forgets the name, and says whether it was known. No stored table is touched. */
  dropTempView(name: string): boolean {
    const view = this.#views.get(name.toLowerCase());
    if (view !== undefined) this.state.uncache(view.relation);
    return this.#views.delete(name.toLowerCase());
  }

  clearCache(): void {
    for (const relation of [...this.state.cached.keys()]) this.state.uncache(relation);
  }

  /** @internal */
  register(name: string, relation: Relation, ifExists: "fail" | "replace" | "keep"): void {
    if (this.tableExists(name) && ifExists === "fail") {
      throw new AnalysisError(
        `[TEMP_TABLE_OR_VIEW_ALREADY_EXISTS] There is already a view "${name}". Replace or drop it.`,
      );
    }
    if (!this.tableExists(name) || ifExists === "replace") this.#views.set(name.toLowerCase(), { name, relation });
  }

  /** @internal */
  drop(name: string, ifExists: boolean): void {
    if (this.dropTempView(name) || ifExists) return;
    const hint = didYouMean(name, this.listTables());
    throw new AnalysisError(`[TABLE_OR_VIEW_NOT_FOUND] There is no view "${name}".${hint} DROP never reaches Phoenix.`);
  }

  /** @internal */
  readonly lookUp: TableLookup = Object.assign(
    (parts: readonly NamePart[], place?: Place) => this.#find(parts, place),
    {
      settings: () => sqlSettings(this.state.conf),
    },
  );

  #find(parts: readonly NamePart[], place?: Place): Relation {
    const qualifier = parts.map(({ name }) => name);
    const name = qualifier.join(".");
    const view = this.#views.get(name.toLowerCase());
    if (view !== undefined) return { kind: "alias", child: view.relation, qualifier, isView: true };
    if (parts.length === 2 && isFileFormat(qualifier[0].toLowerCase()) && /[./]/.test(qualifier[1])) {
      sqlSettings(this.state.conf).refuse?.("a file's path as a table");
      return { kind: "source", table: this.state.reference(qualifier[0], { path: qualifier[1] }) };
    }
    const inPhoenix = parts.map((part) => (part.quoted ? `"${part.name.replaceAll('"', '""')}"` : part.name)).join(".");
    const table = hasAddress(this.state.conf) ? this.state.reference("phoenix", { table: inPhoenix }) : undefined;
    return { kind: "alias", child: { kind: "table", name, table, views: this.listTables(), place }, qualifier };
  }
}
