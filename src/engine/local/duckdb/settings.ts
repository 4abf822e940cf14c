import { tmpdir, totalmem } from "node:os";
import { ConfigurationError } from "../../../common/errors.js";

export const MEMORY_LIMIT = "spark.phoenix.engine.memory";
export const SPILL_FOLDER = "spark.local.dir";

/** The limit in bytes: a size such as `512m`, or else half of what the machine or its container has. */
export function memoryLimit(conf: Readonly<Record<string, string>>): number {
  const text = conf[MEMORY_LIMIT];
  if (text === undefined) return Math.floor(Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 2);
  const match = /^(\d+(?:\.\d+)?) ?([kmgt])(?:i?b)?$/i.exec(text.trim());
  const bytes = match ? Number(match[1]) * 1024 ** ("kmgt".indexOf(match[2].toLowerCase()) + 1) : 0;
  if (bytes < 16 << 20)
    throw new ConfigurationError(`${MEMORY_LIMIT} must be a size of 16m or more, such as 4g, not "${text}".`);
  return Math.floor(bytes);
}

/** Spark's setting may list several folders. The first is used. */
export function spillParent(conf: Readonly<Record<string, string>>): string {
  return conf[SPILL_FOLDER]?.split(",")[0].trim() || tmpdir();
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
    enable_external_access: "false",
  };
}
