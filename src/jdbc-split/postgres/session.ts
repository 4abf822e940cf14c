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

/** One connection. It keeps the process alive only while something waits on it. */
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
      if (initStatement !== undefined) await session.wait(session.client.query(initStatement));
      const setAll = "SELECT set_config(name, value, false) FROM unnest($1::text[], $2::text[]) AS s(name, value)";
      await session.query(setAll, [Object.keys(settings), Object.values(settings)]);
      return session;
    } catch (error) {
      session.close();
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
      application_name: address.applicationName,
      options: address.startupOptions,
      keepAlive: true,
    });
    const session = new Session(client, address, signal);
    try {
      await session.wait(client.connect(), address.connectTimeout);
      session.socket.unref();
      return session;
    } catch (error) {
      session.close();
      const mayGoPlain = sslMode === "prefer" || sslMode === "allow";
      if (!mayGoPlain || !/does not support SSL|no pg_hba.conf entry/.test(asError(error).message)) throw error;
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

  /** In the middle of a result this hangs up, which ends the query on the server at its next write. */
  close(): void {
    this.client.end().catch(() => {});
    this.socket.unref();
    if (this.socket.connecting) this.socket.destroy();
  }

  private translate(cause: unknown): Error {
    if (cause instanceof PhoenixFramesError) return cause;
    const server = `PostgreSQL at ${describeServer(this.address)}`;
    if (!(cause instanceof pg.DatabaseError)) {
      const { message, code } = asError(cause) as NodeJS.ErrnoException;
      if (message.includes("password must be")) return new ConfigurationError(`${server} needs a "password".`);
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
