import { ConfigurationError } from "../../common/errors.js";
import { CLUSTER_OPTIONS } from "../../common/settings/cluster-options.js";
import type { Parsed } from "../../common/settings/declare.js";
import { CONNECTION_PROPERTIES, PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { PHOENIX_OPTIONS } from "../../common/settings/phoenix-options.js";
import { type Conf, declaredName, parseOptions, refuseSettings, setting } from "../../common/settings/read.js";
import { siteConf } from "../../common/settings/site.js";
import { parsePhoenixUrl, urlSettings } from "../../hbase/url.js";
import { parseTableName } from "../../phoenix/names.js";
import { spelledAsDeclared, takeSettings } from "../cluster-settings.js";
import type { TableReference } from "../source.js";

const OPTIONS = { ...CLUSTER_OPTIONS, ...PHOENIX_OPTIONS };

export interface PhoenixTableOptions extends Omit<Parsed<typeof OPTIONS>, "phoenixConfigs"> {
  /** The default schema, which `table` already has. It is "" for none. */
  readonly schema: string;
  /** The site files' settings, overlaid with the session's, those among the options, `phoenixConfigs` and the URL's. */
  readonly conf: Conf;
}

export function phoenixOptions(reference: TableReference, action: "reads" | "saves" = "reads"): PhoenixTableOptions {
  const given = takeSettings("phoenix", OPTIONS, reference.options);
  const { phoenixConfigs = "", ...options } = parseOptions("phoenix", OPTIONS, given.options);
  checkCombination(options);
  const url = options.jdbcUrl ?? options.zkUrl;
  const configs = parseConfigs(phoenixConfigs);
  const inUrl = url === undefined ? {} : urlSettings(parsePhoenixUrl(url));
  const conf = siteConf({ ...reference.conf, ...given.settings, ...configs, ...inUrl });
  refuseSettings(CONNECTION_PROPERTIES, connectionProperties(conf), action);
  refuseSettings(PHOENIX_SETTINGS, conf, action);
  if (action === "reads" && !options.snapshot) refuseSettings(PHOENIX_SETTINGS, conf, "reads of a live table");
  if (action === "saves" && options.dynamicColumns) refuseSettings(PHOENIX_SETTINGS, conf, "saves of dynamic columns");
  // To Phoenix's driver, a connection's property comes before the same one in its URL.
  const schema = defaultSchema(connectionProperties(inUrl, reference.conf, given.settings, configs), conf);
  return {
    ...options,
    table: inSchema(options.table, schema),
    tenantId: tenantOf(options.tenantId, [given.settings, configs, inUrl], reference.conf),
    wideRow: options.wideRow || undefined,
    useIndexes: options.useIndexes ?? setting(PHOENIX_SETTINGS, conf, "phoenix.query.useIndexes"),
    schema,
    conf,
  };
}

function checkCombination(options: Omit<PhoenixTableOptions, "schema" | "conf">): void {
  const { zkUrl, jdbcUrl, snapshot, catalogSnapshot, ddl, rootDir } = options;
  const check = (wrong: unknown, option: string, message: string): void => {
    if (wrong) throw new ConfigurationError(message, { option });
  };
  check(zkUrl && jdbcUrl, "jdbcUrl", 'Give the option "zkUrl" or "jdbcUrl", not both.');
  check(catalogSnapshot && ddl, "ddl", 'Give the option "catalogSnapshot" or "ddl", not both.');
  check(
    !snapshot && (catalogSnapshot || ddl || rootDir),
    "snapshot",
    'The options "rootDir", "catalogSnapshot" and "ddl" are for reading a snapshot: name it in the option "snapshot".',
  );
}

/** Spelled as they are declared. A later place wins. */
function connectionProperties(...places: Conf[]): Conf {
  const entries = places.flatMap((place) => Object.entries(place));
  return Object.fromEntries(
    entries.flatMap(([key, value]) => {
      const name = spelledAsDeclared(CONNECTION_PROPERTIES, key);
      return name === undefined ? [] : [[name, value]];
    }),
  );
}

function tenantOf(option: string | undefined, places: readonly Conf[], session: Conf): string | undefined {
  const tenantsIn = (place: Conf): string[] =>
    Object.keys(place).flatMap((key) => (declaredName(CONNECTION_PROPERTIES, key) === "TenantId" ? [place[key]] : []));
  const tenants = new Set([option ?? [], places.flatMap(tenantsIn)].flat());
  const fields = { option: "tenantId" };
  if (tenants.size > 1) {
    throw new ConfigurationError('The option "tenantId", the URL and "phoenixConfigs" name different tenants.', fields);
  }
  const [tenantId] = tenants.size > 0 ? tenants : tenantsIn(session);
  // Taking an empty id for no tenant would show every tenant's rows.
  if (tenantId === "") throw new ConfigurationError("TenantId is empty. Leave it out to connect as no tenant.", fields);
  return tenantId;
}

function defaultSchema(properties: Conf, conf: Conf): string {
  const given =
    setting(CONNECTION_PROPERTIES, properties, "schema") ||
    setting(PHOENIX_SETTINGS, conf, "phoenix.connection.schema");
  const schema = /^"(.*)"$/s.exec(given ?? "")?.[1] ?? given?.toUpperCase() ?? "";
  if (!/["\0]/.test(schema)) return schema;
  throw new ConfigurationError("The default schema must be one name, in double quotes or not.", { option: "schema" });
}

/** As in Phoenix, a table that the default schema lacks is not looked for outside it. */
function inSchema(table: string, schema: string): string {
  if (schema === "") return table;
  const { schemaName, tableName } = parseTableName(table);
  return schemaName === "" ? `"${schema}"."${tableName}"` : table;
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
          { option: "phoenixConfigs" },
        );
      }
      return [match[1], match[2].trim()];
    }),
  );
}
