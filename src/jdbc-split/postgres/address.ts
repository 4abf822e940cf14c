import { readFileSync } from "node:fs";
import { asError, ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { LONGEST_TIMER } from "../../common/limits.js";
import { POSTGRES_PROPERTIES } from "../../common/settings/jdbc-options.js";
import { parseOptions } from "../../common/settings/read.js";
import { parseServer, type Server } from "../../hbase/address.js";
import type { JdbcOptions } from "../options.js";

/** How to open a session. Plain data, which holds the password: never print it. Times are in milliseconds. */
export interface PostgresAddress extends Server {
  readonly database?: string;
  readonly user?: string;
  readonly password?: string;
  readonly sslMode: NonNullable<JdbcOptions["sslmode"]>;
  /** The certificate itself, since an executor may not have the file. */
  readonly rootCertificate?: string;
  readonly startupOptions?: string;
  readonly connectTimeout: number;
  /** The longest that the server may be silent while we wait. */
  readonly socketTimeout: number;
  /** They hold for our transaction only. */
  readonly settings: Readonly<Record<string, string>>;
  readonly initStatement?: string;
}

const URL_PARTS = /^jdbc:postgresql:(?:\/\/([^/?]*)\/?|\/)?([^?]*)(?:\?(.*))?$/is;

/** As with PostgreSQL's driver, what the URL says comes before the properties. */
export function postgresAddress(options: JdbcOptions): PostgresAddress {
  const match = URL_PARTS.exec(options.url.trim());
  if (match === null || /^[^=]*@/.test(options.url)) {
    throw new ConfigurationError(
      'The URL must look like "jdbc:postgresql://host:5432/database". Give "user" and "password" as properties.',
      { option: "url" },
    );
  }
  const [, authority, database, query = ""] = match;
  if (authority?.includes(","))
    throw new UnsupportedError("A URL with several hosts is not supported. Give one.", { option: "url" });
  // A bare `ssl` means true.
  const inUrl = [...new URLSearchParams(query)].map(([name, value]) => [
    name,
    name === "ssl" ? value || "true" : value,
  ]);
  const given = { ...options, ...parseOptions("jdbc", POSTGRES_PROPERTIES, Object.fromEntries(inUrl)) };
  const millis = (seconds: number): number => (seconds === 0 ? LONGEST_TIMER : seconds * 1000);
  return {
    ...parseServer(authority || "localhost", "5432"),
    database: new URLSearchParams(`name=${database.replaceAll("&", "%26")}`).get("name") || undefined,
    user: given.user,
    password: given.password,
    sslMode: given.sslmode ?? (given.ssl ? "verify-full" : "prefer"),
    rootCertificate: given.sslrootcert && readCertificate(given.sslrootcert),
    startupOptions: given.options,
    connectTimeout: millis(given.connectTimeout ?? 10),
    socketTimeout: millis(given.socketTimeout ?? 3600),
    settings: {
      // Given at startup, it would stay on a pooler's connection, for the next client that gives none.
      application_name: given.ApplicationName ?? "phoenix-frames",
      TimeZone: "UTC",
      ...(given.currentSchema !== undefined && { search_path: given.currentSchema }),
      ...(given.queryTimeout !== undefined && { statement_timeout: `${given.queryTimeout}s` }),
    },
    initStatement: given.sessionInitStatement,
  };
}

function readCertificate(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (cause) {
    throw new ConfigurationError(`Cannot read "sslrootcert": ${asError(cause).message}.`, {
      cause,
      option: "sslrootcert",
      file: path,
    });
  }
}
