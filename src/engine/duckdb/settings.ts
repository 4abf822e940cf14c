import { tmpdir, totalmem } from "node:os";
import { setting } from "../../common/settings/read.js";
import { SPARK_SETTINGS } from "../../common/settings/spark.js";

export const MEMORY_LIMIT = "spark.phoenix.engine.memory";
export const SPILL_FOLDER = "spark.local.dir";

/** The limit in bytes: a size such as `512m`, or else half of what the machine or its container has. */
export function memoryLimit(conf: Readonly<Record<string, string>>): number {
  const given = setting(SPARK_SETTINGS, conf, MEMORY_LIMIT);
  return given ?? Math.floor(Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 2);
}

/** Spark's setting may list several folders. The first is used. */
export function spillParent(conf: Readonly<Record<string, string>>): string {
  return setting(SPARK_SETTINGS, conf, SPILL_FOLDER)?.split(",")[0].trim() || tmpdir();
}

const BYTES_PER_THREAD = 32 << 20;

export function duckDbSettings(threads: number, memory: number, spillFolder: string): Record<string, string> {
  return {
    // Each thread holds blocks that cannot be spilt.
    threads: String(Math.max(1, Math.min(threads, Math.floor(memory / BYTES_PER_THREAD)))),
    memory_limit: `${memory}B`,
    temp_directory: spillFolder,
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    // It would keep the bytes of a file that we have checked anew.
    enable_external_file_cache: "false",
  };
}
