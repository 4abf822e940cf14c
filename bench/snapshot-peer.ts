import type { Sandbox } from "#sandbox";

/**
 * Times HBase's TableSnapshotScanner over all of a snapshot, in the sandbox's warm JVM. It counts rows and decodes no
 * value, and the restore that it needs first is left out of the time.
 */
export function scanWithHBase(
  sandbox: Sandbox,
  snapshot: string,
  threads = 2,
): Promise<{ rows: number; seconds: number }> {
  return sandbox.call("SnapshotPeer.scan", { snapshot, threads });
}
