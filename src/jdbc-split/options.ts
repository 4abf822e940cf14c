import { ConfigurationError } from "../common/errors.js";
import type { Parsed } from "../common/settings/declare.js";
import { JDBC_OPTIONS } from "../common/settings/jdbc-options.js";
import { type Conf, parseOptions } from "../common/settings/read.js";
import { takeSettings } from "../datasource/cluster-settings.js";
import type { TableReference } from "../datasource/source.js";

export interface JdbcOptions extends Parsed<typeof JDBC_OPTIONS> {
  /** In lower case, as `jdbc:phoenix`. Unlike the rest of the URL, it holds no password. */
  readonly protocol: string;
  /** What Spark would hand to Phoenix's driver as settings. */
  readonly phoenixSettings: Conf;
}

export function jdbcOptions({ options: given, predicates }: TableReference): JdbcOptions {
  const url = Object.entries(given).findLast(([key]) => key.toLowerCase() === "url")?.[1] ?? "";
  const protocol = /^\s*(jdbc:)?\w*/i.exec(url)?.[0].trim().toLowerCase() ?? "";
  const { options: own, settings } =
    protocol === "jdbc:phoenix" ? takeSettings("phoenix", JDBC_OPTIONS, given) : { options: given, settings: {} };
  const options = parseOptions("jdbc", JDBC_OPTIONS, own, "format jdbc");
  const { dbtable, query, partitionColumn, lowerBound, upperBound } = options;
  const bounds = [partitionColumn, lowerBound, upperBound];
  const check = (holds: boolean, option: string | undefined, message: string): void => {
    if (!holds) throw new ConfigurationError(message, { option });
  };
  check((dbtable === undefined) !== (query === undefined), "dbtable", 'Give either the option "dbtable" or "query".');
  if (bounds.some((option) => option !== undefined)) {
    const names = ["partitionColumn", "lowerBound", "upperBound", "numPartitions"] as const;
    const missing = names.find((name) => options[name] === undefined);
    check(
      missing === undefined,
      missing,
      'Give all of the options "partitionColumn", "lowerBound", "upperBound" and "numPartitions", or none.',
    );
    check(
      query === undefined,
      "query",
      'The option "query" cannot be partitioned. Give it as "dbtable": "(SELECT ...) AS t".',
    );
    check(predicates === undefined, "partitionColumn", 'Give a list of predicates or "partitionColumn", not both.');
  }
  return { ...options, protocol, phoenixSettings: settings };
}
