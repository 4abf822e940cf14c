import { z } from "zod";
import { AnalysisError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { TableDescriptor } from "../../hbase/cells.js";
import { booleanOption, countOption, parseOptions, textOption, throttleOptions, wideRowOption } from "../options.js";
import type { TableReference } from "../source.js";
import { type Catalog, parseCatalog } from "./catalog.js";

const schema = z
  .object({
    catalog: textOption,
    zkUrl: textOption.optional(),
    jdbcUrl: textOption.optional(),
    snapshot: textOption.optional(),
    rootDir: textOption.optional(),
    wideRow: wideRowOption,
    batchSize: countOption.optional(),
    deleteNulls: booleanOption.default(false),
    ...throttleOptions,
    // Jobs written for hbase-spark give these two, which change nothing here.
    "hbase.spark.use.hbasecontext": booleanOption.optional(),
    newtable: z.string().optional(),
  })
  .refine(
    ({ snapshot, rootDir }) => snapshot || !rootDir,
    'The option "rootDir" is for reading a snapshot: name it in the option "snapshot".',
  );

export function hbaseOptions({ options }: TableReference) {
  const { catalog, wideRow, ...rest } = parseOptions("hbase", schema, options);
  return { ...rest, catalog: parseCatalog(catalog, wideRow) };
}

/** The table's families, which must include all that the catalog names. */
export function checkFamilies({ table, columns }: Catalog, descriptor: TableDescriptor): string[] {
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
