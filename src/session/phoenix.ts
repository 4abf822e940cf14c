import { type ActionOptions, jobOf, runJob } from "../common/job.js";
import { DataFrame } from "../dataframe/dataframe.js";
import type { Flat } from "../dataframe/row-types.js";
import type { Row } from "../dataframe/rows.js";
import type { TableReference } from "../datasource/source.js";
import type { Settings } from "../runtime/settings.js";
import type { SessionState } from "../runtime/state.js";
import type { PhoenixTableDescription, PhoenixTableInfo } from "../write/ddl/describe.js";
import { phoenixSelect } from "./phoenix-query.js";
import type { SnapshotInfo } from "./snapshots.js";
import type { PhoenixOptions } from "./sql-context.js";

export type { PhoenixIndexInfo, PhoenixTableDescription, PhoenixTableInfo } from "../write/ddl/describe.js";

/** The options of format `phoenix` that read a snapshot, given a `rootDir`. */
export type TakenSnapshot = {
  readonly table: string;
  readonly snapshot: string;
  readonly catalogSnapshot: string;
  /** That of the handle, if it has one. */
  readonly tenantId?: string;
};

/** A Phoenix cluster, in Phoenix's own dialect. It holds no connection, and needs no closing. */
export class Phoenix {
  /** @internal */
  constructor(
    private readonly state: SessionState,
    private readonly options: PhoenixOptions,
  ) {}

  /**
   * Runs one statement, and resolves to the rows that it affected. For DDL that is 0, or the rows of an index that it built.
   * @param parameters the values for `?`, in order
   */
  execute(sql: string, parameters: readonly unknown[] = [], options?: ActionOptions): Promise<number> {
    return this.run("execute", options, async (signal) => {
      const { execute } = await import("./phoenix-execute.js");
      return execute(this.state, this.reference(), sql, parameters, signal);
    });
  }

  /**
   * A query, as a DataFrame. It may name the session's temporary views too.
   * @param parameters the values for `?`, in order
   */
  sql<T = Row>(sql: string, parameters: readonly unknown[] = []): DataFrame<Flat<T>> {
    return new DataFrame(this.state, phoenixSelect(this.state, this.reference(), sql, parameters));
  }

  /** Takes a snapshot of a table, and one of the catalog. That of a view holds all of its table. */
  snapshot(table: string, name: string, options?: ActionOptions): Promise<TakenSnapshot> {
    return this.run("snapshot", options, async (signal) =>
      (await snapshots()).takeSnapshot(this.reference(table), name, signal),
    );
  }

  /** As `listSnapshots(rootDir)`, from the master. */
  listSnapshots(options?: ActionOptions): Promise<SnapshotInfo[]> {
    return this.run("listSnapshots", options, async (signal) =>
      (await snapshots()).listSnapshots(this.reference(), signal),
    );
  }

  /** Deletes a snapshot, and the catalog's that was taken with it. */
  deleteSnapshot(name: string, options?: ActionOptions): Promise<void> {
    return this.run("deleteSnapshot", options, async (signal) =>
      (await snapshots()).deleteSnapshot(this.reference(), name, signal),
    );
  }

  /** The cluster's tables, views and indexes, by name. A tenant sees its own too. */
  listTables(options?: ActionOptions): Promise<PhoenixTableInfo[]> {
    return this.run("listTables", options, async () => (await descriptions()).listTables(this.reference()));
  }

  /** How a table, view or index is stored. `catalog.describeTable` gives the columns. */
  describe(table: string, options?: ActionOptions): Promise<PhoenixTableDescription> {
    return this.run("describe", options, async () => (await descriptions()).describeTable(this.reference(table)));
  }

  private reference(table?: string): TableReference {
    const { conf, ...options } = this.options;
    return this.state.reference("phoenix", { ...(options as Settings), ...(table !== undefined && { table }) }, conf);
  }

  /** After the INSERTs that came before it. */
  private run<T>(
    action: string,
    options: ActionOptions | undefined,
    work: (signal?: AbortSignal) => Promise<T>,
  ): Promise<T> {
    return runJob(
      options,
      async (signal) => {
        this.state.adopt(signal);
        await this.state.inserts.before(jobOf(signal)?.order);
        return work(signal);
      },
      action,
    );
  }
}

const snapshots = () => import("../write/ddl/snapshots.js");
const descriptions = () => import("../write/ddl/describe.js");
