import { type ActionOptions, runJob } from "../common/job.js";
import type { Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import type { PhoenixOptions } from "./sql-context.js";
import { describeColumns } from "./tables.js";

/** The session's temporary views, and the tables that CREATE TABLE ... USING has named. Names match in any case. */
export class Catalog {
  /** @internal */
  constructor(private readonly state: SessionState) {}

  /** The names of the views. Phoenix's own tables are not listed. */
  listTables(): string[] {
    return this.state.views.names();
  }

  tableExists(name: string): boolean {
    return this.state.views.has(name);
  }

  /** The columns of a Phoenix table or view, as it was declared. It takes the options of format `phoenix`. */
  async describeTable(table: string, { conf, ...options }: PhoenixOptions = {}, action?: ActionOptions) {
    const reference = this.state.reference("phoenix", { ...(options as Settings), table }, conf);
    return runJob(action, () => describeColumns(reference), "describe");
  }

  /** Forgets the name, and says whether it was known. No stored table is touched. */
  dropTempView(name: string): boolean {
    return this.state.views.forget(name);
  }

  clearCache(): void {
    for (const relation of [...this.state.cached.keys()]) this.state.uncache(relation);
  }
}
