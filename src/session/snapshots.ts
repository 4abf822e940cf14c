import { type ActionOptions, runJob } from "../common/job.js";
import type { SnapshotInfo } from "../hfile/index.js";
import { type Settings, sourceSettings, toText } from "../runtime/settings.js";

export type { SnapshotInfo };

/**
 * The snapshots under an HBase root folder.
 *
 * @param rootDir A local path, or an `s3://`, `s3a://` or `webhdfs://` URL.
 * @param conf Settings of the store, such as `fs.s3a.endpoint`.
 */
export async function listSnapshots(
  rootDir: string,
  conf: Settings = {},
  options?: ActionOptions,
): Promise<SnapshotInfo[]> {
  const [hfile, { siteConf }] = await Promise.all([import("../hfile/index.js"), import("../common/settings/site.js")]);
  return runJob(options, () => hfile.listSnapshots(rootDir, siteConf(sourceSettings(toText(conf)))), "listSnapshots");
}
