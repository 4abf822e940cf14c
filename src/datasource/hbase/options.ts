import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { TableDescriptor } from "../../cells/cells.js";
import { AnalysisError, ConfigurationError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import { CLUSTER_OPTIONS } from "../../common/settings/cluster-options.js";
import type { Parsed } from "../../common/settings/declare.js";
import { HBASE_SETTINGS } from "../../common/settings/hbase.js";
import { HBASE_OPTIONS } from "../../common/settings/hbase-options.js";
import { type Conf, parseOptions, refuseSettings } from "../../common/settings/read.js";
import { readSettings, siteConf } from "../../common/settings/site.js";
import { takeSettings } from "../cluster-settings.js";
import type { TableReference } from "../source.js";
import { parseCatalog, parseMapping, type TableMapping } from "./catalog.js";

const OPTIONS = { ...CLUSTER_OPTIONS, ...HBASE_OPTIONS };
type Options = Parsed<typeof OPTIONS>;

/** Its `conf` has the site files' settings, overlaid with the session's and then with the options'. */
export function hbaseOptions(reference: TableReference, action: "reads" | "saves" = "reads") {
  const given = takeSettings("hbase", OPTIONS, reference.options);
  const options = parseOptions("hbase", OPTIONS, given.options, action);
  if (options.rootDir && !options.snapshot) {
    throw new ConfigurationError('The option "rootDir" is for reading a snapshot: name it in the option "snapshot".', {
      option: "snapshot",
    });
  }
  const conf = confOf(options, { ...reference.conf, ...given.settings });
  refuseSettings(HBASE_SETTINGS, conf, "format hbase");
  const { zkUrl, jdbcUrl, snapshot, rootDir, batchSize, deleteNulls } = options;
  const { maxConcurrentScans, maxRowsPerSecond, cacheBlocks } = options;
  return {
    ...{ zkUrl, jdbcUrl, snapshot, rootDir, batchSize, deleteNulls, maxConcurrentScans, maxRowsPerSecond, cacheBlocks },
    catalog: catalogOf(options),
    conf,
  };
}

function confOf(options: Options, given: Conf): Conf {
  // hbase-spark finds these on the class path, where HBASE_CONF_DIR is.
  const files = (options["hbase.spark.config.location"]?.split(",") ?? []).map((name) => {
    const inConfDir = resolve(process.env.HBASE_CONF_DIR ?? "", name.trim());
    return existsSync(inConfDir) ? inConfDir : name.trim();
  });
  const conf = siteConf({ ...given, ...options.hbaseConfiguration }, files);
  return options.hbaseConfigFile ? { ...conf, ...readSettings([options.hbaseConfigFile], conf) } : conf;
}

function catalogOf(options: Options): TableMapping {
  const { catalog, "hbase.table": table, "hbase.columns.mapping": mapping } = options;
  const wideRow = options.wideRow || undefined;
  // As in hbase-spark, the mapping comes before a catalog.
  if (table !== undefined && mapping !== undefined) return parseMapping(table, mapping, wideRow);
  if (catalog !== undefined && (table ?? mapping) === undefined) return parseCatalog(catalog, wideRow);
  throw new ConfigurationError(
    'Format hbase needs the option "catalog", or else both "hbase.table" and "hbase.columns.mapping".',
    { option: "catalog" },
  );
}

/** The table's families, which must include all that the catalog names. */
export function checkFamilies({ table, columns }: TableMapping, descriptor: TableDescriptor): string[] {
  const families = descriptor.families.map(({ name }) => name);
  for (const column of columns) {
    if (column.place !== "cell" || families.includes(column.family)) continue;
    throw new AnalysisError(
      `The HBase table ${table} has no family "${column.family}", for column ${column.name}.` +
        didYouMean(column.family, families),
    );
  }
  return families;
}
