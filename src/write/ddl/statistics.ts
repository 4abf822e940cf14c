// UPDATE STATISTICS: each region server reads its regions, and writes their guideposts to SYSTEM.STATS.
import { isLocalFamily, viewIndexTableName } from "../../phoenix/ddl/descriptors.js";
import { wholeProperty } from "../../phoenix/ddl/properties.js";
import type { UpdateStatistics } from "../../phoenix/sql/ddl-tree.js";
import { encodeValue } from "../../phoenix/types/encode.js";
import type { Ddl } from "./context.js";
import { TRUE, workOnRegions } from "./region-work.js";

const SETTINGS = new Map<string, { attribute: string; type: "BIGINT" | "INTEGER"; most: bigint }>([
  ["phoenix.stats.guidepost.width", { attribute: "_GUIDEPOST_WIDTH_BYTES", type: "BIGINT", most: 2n ** 63n - 1n }],
  ["phoenix.stats.guidepost.per.region", { attribute: "_GUIDEPOST_PER_REGION", type: "INTEGER", most: 2n ** 31n - 1n }],
]);

export async function updateStatistics(ddl: Ddl, { table: name, scope, properties }: UpdateStatistics): Promise<void> {
  const attributes: Record<string, Uint8Array> = { _ANALYZETABLE: TRUE };
  for (const property of properties) {
    const known = property.family === undefined ? SETTINGS.get(property.name) : undefined;
    if (!known)
      throw property.place.error(`It can SET only "${[...SETTINGS.keys()].join('" and "')}", in double quotes,`);
    const column = { name: property.name, type: { name: known.type, array: false }, descending: false };
    attributes[known.attribute] = encodeValue(column, wholeProperty(property, known.most));
  }
  // A region's guideposts are replaced whole, so those of a view are those of its table.
  const table = await ddl.table(ddl.own(name));
  const collect = async (physicalName: string, local: boolean): Promise<void> => {
    const all = (await ddl.client.descriptor(physicalName))?.families ?? [];
    const families = all.map(({ name }) => name).filter((family) => isLocalFamily(family) === local);
    if (families.length > 0) await workOnRegions(ddl, { table: physicalName, families, attributes });
  };
  if (scope !== "INDEX") await collect(table.physicalName, false);
  if (scope === "COLUMNS") return;
  await collect(table.physicalName, true);
  const global = table.indexes.filter(({ type }) => type !== "local").map((index) => index.table.physicalName);
  for (const index of new Set([...global, viewIndexTableName(table.physicalName)])) await collect(index, false);
}
