import { z } from "zod";
import { ConfigurationError, UnsupportedError } from "../../common/errors.js";
import { parsePhoenixUrl, urlSettings } from "../../hbase/url.js";
import { booleanOption, countOption, parseOptions, textOption, throttleOptions, wideRowOption } from "../options.js";
import type { TableReference } from "../source.js";

const schema = z
  .object({
    table: textOption,
    zkUrl: textOption.optional(),
    jdbcUrl: textOption.optional(),
    tenantId: z.string().min(1, "it is empty").optional(),
    dateAsTimestamp: booleanOption.default(false),
    doNotMapColumnFamily: booleanOption.default(false),
    skipNormalizingIdentifier: booleanOption.default(false),
    phoenixConfigs: z.string().optional(),
    batchSize: countOption.optional(),
    dynamicColumns: textOption.optional(),
    snapshot: textOption.optional(),
    rootDir: textOption.optional(),
    catalogSnapshot: textOption.optional(),
    ddl: textOption.optional(),
    wideRow: wideRowOption,
    useIndexes: booleanOption.default(true),
    pushDownAggregate: booleanOption.default(true),
    ...throttleOptions,
  })
  .refine((given) => !(given.zkUrl && given.jdbcUrl), 'Give the option "zkUrl" or "jdbcUrl", not both.')
  .refine((given) => !(given.catalogSnapshot && given.ddl), 'Give the option "catalogSnapshot" or "ddl", not both.')
  .refine(
    (given) => given.snapshot || !(given.catalogSnapshot || given.ddl || given.rootDir),
    'The options "rootDir", "catalogSnapshot" and "ddl" are for reading a snapshot: name it in the option "snapshot".',
  );

export interface PhoenixOptions extends Readonly<Omit<z.output<typeof schema>, "phoenixConfigs">> {
  /** The session's settings, overlaid with `phoenixConfigs` and then with the URL's properties. */
  readonly conf: Readonly<Record<string, string>>;
}

export function phoenixOptions(reference: TableReference): PhoenixOptions {
  const { phoenixConfigs = "", ...options } = parseOptions("phoenix", schema, reference.options);
  const url = options.jdbcUrl ?? options.zkUrl;
  const configs = parseConfigs(phoenixConfigs);
  const properties = url === undefined ? {} : urlSettings(parsePhoenixUrl(url));
  const tenants = new Set([options.tenantId ?? [], tenantsIn(configs), tenantsIn(properties)].flat());
  if (tenants.size > 1) {
    throw new ConfigurationError('The option "tenantId", the URL and "phoenixConfigs" name different tenants.');
  }
  const [tenantId] = tenants.size > 0 ? tenants : tenantsIn(reference.conf);
  // Taking an empty id for no tenant would show every tenant's rows.
  if (tenantId === "") throw new ConfigurationError("TenantId is empty. Leave it out to connect as no tenant.");
  const conf = { ...reference.conf, ...configs, ...properties };
  if (Object.keys(conf).some((key) => key.toLowerCase() === "currentscn")) {
    throw new UnsupportedError("CurrentSCN is not supported. To read a table as it once was, read a snapshot of it.");
  }
  return { ...options, tenantId, conf };
}

function tenantsIn(properties: Readonly<Record<string, string>>): string[] {
  return Object.entries(properties).flatMap(([key, value]) => (key.toLowerCase() === "tenantid" ? [value] : []));
}

/** `a=1,b=x,y`: a piece with no `=` belongs to the value before it, as in a ZooKeeper quorum. */
function parseConfigs(configs: string): Record<string, string> {
  const pairs = configs.split(/,(?=[^,=]*=)/).filter((pair) => pair.trim() !== "");
  return Object.fromEntries(
    pairs.map((pair) => {
      const match = /^\s*([^\s,=]+)\s*=(.*)$/s.exec(pair);
      if (match === null) {
        throw new ConfigurationError(
          'Option "phoenixConfigs" is wrong: it must be name=value pairs, joined by commas.',
        );
      }
      return [match[1], match[2].trim()];
    }),
  );
}
