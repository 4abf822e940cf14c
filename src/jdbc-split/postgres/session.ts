import type { Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import { abortable } from "../../common/abort.js";
import {
  AccessDeniedError,
  AnalysisError,
  asError,
  ConfigurationError,
  ConnectionError,
  ExecutionError,
  ParseError,
  PhoenixFramesError,
  UnsupportedError,
  ValueError,
} from "../../common/errors.js";
import { describeServer } from "../../hbase/address.js";
import type { PostgresAddress } from "./address.js";

/** By the start of SQLSTATE, the longest first. */
const ERROR_CLASSES: readonly (readonly [string, typeof PhoenixFramesError])[] = [
  ["42601", ParseError],
  ["42501", AccessDeniedError],
  ["42", AnalysisError],
  ["28", AccessDeniedError],
  ["3D", ConfigurationError],
  ["22", ValueError],
  ["08", ConnectionError],
  ["53", ConnectionError],
  ["57", ConnectionError],
];

/** The tables, other than temporary ones and the catalog's, that this transaction has written to. */
const WRITTEN_TABLES = `SELECT c.relname FROM pg_catalog.pg_locks l JOIN pg_catalog.pg_class c ON c.oid = l.relation
  WHERE l.pid = pg_backend_pid() AND l.mode IN ('RowExclusiveLock', 'AccessExclusiveLock') AND c.relkind <> 'i'
  AND c.relpersistence <> 't' AND c.relnamespace <> 'pg_catalog'::regnamespace`;

/** What `pg` knows of a connection, and its types leave out. */
interface ClientState {
  readonly processID: number;
  readonly readyForQuery: boolean;
}

/**
 * One connection, and one read-only transaction that is rolled back. A pooler such as PgBouncer may lend the server's
 * session to others between transactions, so nothing is set outside it. It keeps the process alive only while something
 * waits on it.
 */
export class Session {
  private constructor(
    readonly client: pg.Client,
    private readonly address: PostgresAddress,
    private readonly signal: AbortSignal | undefined,
  ) {
    // A query in progress gets the same error.
    client.on("error", () => {});
  }

  static async open(address: PostgresAddress, signal?: AbortSignal): Promise<Session> {
    const session = await Session.connect(address, signal);
    try {
      const { initStatement, settings } = address;
      if (initStatement !== undefined) await session.initialize(initStatement);
      const local = Object.entries(settings).map(
        (pair) => `set_config(${pair.map(pg.escapeLiteral).join(", ")}, true)`,
      );
      await session.script(`BEGIN READ ONLY; SELECT ${local.join(", ")}`);
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  private static async connect(address: PostgresAddress, signal?: AbortSignal): Promise<Session> {
    const { host, port, database, user, password, sslMode } = address;
    const client = new pg.Client({
      host,
      port,
      database,
      user,
      password,
      ssl: tlsOptions(address),
      options: address.startupOptions,
      keepAlive: true,
    });
    const session = new Session(client, address, signal);
    try {
      await session.wait(client.connect(), address.connectTimeout);
      session.socket.unref();
      return session;
    } catch (error) {
      session.hangUp();
      const mayGoPlain = sslMode === "prefer" || sslMode === "allow";
      const answer = asError(asError(error).cause).message;
      if (!mayGoPlain || !/does not support SSL|no pg_hba.conf entry/.test(answer)) throw error;
      return Session.connect({ ...address, sslMode: "disable" }, signal);
    }
  }

  get socket(): Socket {
    return this.client.connection.stream as Socket;
  }

  /** One statement: the server refuses a second behind a semicolon. */
  query<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<pg.QueryResult<Row>> {
    const query = { text, values, queryMode: "extended" };
    return this.wait(this.client.query<Row>(query));
  }

  /** Waits for something that the server must bring about, until the server has been silent for too long. */
  async wait<T>(promise: Promise<T>, timeout = this.address.socketTimeout): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      let { bytesRead } = this.socket;
      timer = setInterval(() => {
        if (this.socket.bytesRead === bytesRead) reject(new Error(`it did not answer in ${timeout / 1000} s`));
        ({ bytesRead } = this.socket);
      }, timeout);
    });
    try {
      return await abortable(Promise.race([promise, silence]), this.signal);
    } catch (error) {
      this.signal?.throwIfAborted();
      throw this.translate(error);
    } finally {
      clearInterval(timer);
    }
  }

  /** A pooler can use the server's session again only if the transaction has ended. */
  async close(): Promise<void> {
    if (this.state.readyForQuery) {
      this.socket.resume();
      await this.script("ROLLBACK", this.address.connectTimeout).catch(() => {});
    }
    this.hangUp();
  }

  private get state(): ClientState {
    return this.client as unknown as ClientState;
  }

  private script(text: string, timeout?: number): Promise<unknown> {
    return this.wait(this.client.query(text), timeout);
  }

  /** A pooler gives its clients process ids of its own. Through one, the statement must share the read's transaction. */
  private async initialize(statement: string): Promise<void> {
    const { rows } = await this.query<{ pid: number }>("SELECT pg_backend_pid() AS pid");
    const pooled = rows[0].pid !== this.state.processID;
    if (pooled) await this.script("BEGIN");
    await this.script(statement);
    const table = pooled ? (await this.query<{ relname: string }>(WRITTEN_TABLES)).rows.at(0)?.relname : undefined;
    if (table === undefined) return;
    throw new UnsupportedError(
      `Through a pooler, "sessionInitStatement" is rolled back with the read, so its change to ${table} would be lost. ` +
        "Make the change before the read, or connect to PostgreSQL itself.",
      { option: "sessionInitStatement", table },
    );
  }

  /** In the middle of a result, this ends the query on the server at its next write. */
  private hangUp(): void {
    this.client.end().catch(() => {});
    this.socket.unref();
    if (this.socket.connecting) this.socket.destroy();
  }

  private translate(cause: unknown): Error {
    if (cause instanceof PhoenixFramesError) return cause;
    const server = `PostgreSQL at ${describeServer(this.address)}`;
    if (!(cause instanceof pg.DatabaseError)) {
      const { message, code } = asError(cause) as NodeJS.ErrnoException;
      if (message.includes("password must be"))
        return new ConfigurationError(`${server} needs a "password".`, { option: "password" });
      return new ConnectionError(`${server} cannot be reached: ${message || code}.`, { cause });
    }
    const ErrorClass = ERROR_CLASSES.find(([prefix]) => cause.code?.startsWith(prefix))?.[1] ?? ExecutionError;
    return new ErrorClass(`${server} answered: ${cause.message}.${cause.hint ? ` ${cause.hint}` : ""}`, { cause });
  }
}

function tlsOptions({ sslMode, rootCertificate: ca, host }: PostgresAddress): ConnectionOptions | false {
  if (sslMode === "disable") return false;
  if (sslMode === "verify-full") return { ca, host };
  return sslMode === "verify-ca" ? { ca, checkServerIdentity: () => undefined } : { rejectUnauthorized: false };
}
