import { AnalysisError } from "../common/errors.js";
import { didYouMean } from "../common/nearest.js";
import { isFileFormat } from "../files/format.js";
import type { NamePart, TableLookup } from "../query/sql/parser.js";
import type { Place } from "../query/sql/place.js";
import { sqlSettings } from "../query/sql/settings.js";
import type { Relation } from "../query/sql/tree.js";
import { hasAddress } from "./settings.js";
import type { SessionState } from "./state.js";

/** What a table's name means in a session: a temporary view, in any letter case, or else a file or Phoenix's table. */
export class Views {
  readonly #views = new Map<string, { readonly name: string; readonly relation: Relation }>();

  constructor(private readonly state: SessionState) {}

  names(): string[] {
    return [...this.#views.values()].map(({ name }) => name).sort();
  }

  has(name: string): boolean {
    return this.#views.has(name.toLowerCase());
  }

  /** Says whether the name was known. */
  forget(name: string): boolean {
    const view = this.#views.get(name.toLowerCase());
    if (view !== undefined) this.state.uncache(view.relation);
    return this.#views.delete(name.toLowerCase());
  }

  register(name: string, relation: Relation, ifExists: "fail" | "replace" | "keep"): void {
    if (this.has(name) && ifExists === "fail") {
      throw new AnalysisError(
        `[TEMP_TABLE_OR_VIEW_ALREADY_EXISTS] There is already a view "${name}". Replace or drop it.`,
      );
    }
    if (!this.has(name) || ifExists === "replace") this.#views.set(name.toLowerCase(), { name, relation });
  }

  drop(name: string, ifExists: boolean): void {
    if (this.forget(name) || ifExists) return;
    const hint = didYouMean(name, this.names());
    throw new AnalysisError(
      `[TABLE_OR_VIEW_NOT_FOUND] There is no view "${name}".${hint} DROP never reaches Phoenix: phoenix.execute does.`,
    );
  }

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
    return { kind: "alias", child: { kind: "table", name, table, views: this.names(), place }, qualifier };
  }
}
