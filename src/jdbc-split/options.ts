import { z } from "zod";
import { ConfigurationError } from "../common/errors.js";
import { booleanOption, countOption, parseOptions, textOption } from "../datasource/options.js";
import type { TableReference } from "../datasource/source.js";

const wholeNumber = z
  .string()
  .regex(/^\s*\d{1,6}\s*$/, "it must be a whole number below a million")
  .transform(Number);

/** PostgreSQL's own, which may stand in the URL too. Times are in seconds. */
export const postgresProperties = z.object({
  user: z.string().optional(),
  password: z.string().optional(),
  ssl: booleanOption.optional(),
  sslmode: z.enum(["disable", "allow", "prefer", "require", "verify-ca", "verify-full"]).optional(),
  sslrootcert: textOption.optional(),
  currentSchema: textOption.optional(),
  ApplicationName: z.string().optional(),
  options: z.string().optional(),
  connectTimeout: wholeNumber.optional(),
  socketTimeout: wholeNumber.optional(),
});

const schema = postgresProperties.extend({
  url: textOption,
  dbtable: textOption.optional(),
  query: textOption.optional(),
  partitionColumn: textOption.optional(),
  lowerBound: textOption.optional(),
  upperBound: textOption.optional(),
  numPartitions: countOption.refine((count) => count <= 100_000, "it must be at most 100000").optional(),
  queryTimeout: wholeNumber.optional(),
  sessionInitStatement: textOption.optional(),
  pushDownPredicate: booleanOption.default(true),
  tenantId: textOption.optional(),
  // Jobs written for Spark give these two, which change nothing here.
  driver: z.string().optional(),
  fetchsize: z.string().optional(),
});

export type JdbcOptions = z.output<typeof schema>;

export function jdbcOptions({ options: given, predicates }: TableReference): JdbcOptions {
  const options = parseOptions("jdbc", schema, given);
  const { dbtable, query, partitionColumn, lowerBound, upperBound, numPartitions } = options;
  const bounds = [partitionColumn, lowerBound, upperBound];
  const check = (holds: boolean, message: string): void => {
    if (!holds) throw new ConfigurationError(message);
  };
  check((dbtable === undefined) !== (query === undefined), 'Give either the option "dbtable" or "query".');
  if (bounds.some((option) => option !== undefined)) {
    check(
      ![...bounds, numPartitions].includes(undefined),
      'Give all of the options "partitionColumn", "lowerBound", "upperBound" and "numPartitions", or none.',
    );
    check(query === undefined, 'The option "query" cannot be partitioned. Give it as "dbtable": "(SELECT ...) AS t".');
    check(predicates === undefined, 'Give a list of predicates or "partitionColumn", not both.');
  }
  return options;
}
