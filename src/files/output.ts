// Saves to a folder of part files. Parts are written into a hidden folder, and take their places once all are whole.
import { randomUUID } from "node:crypto";
import { mkdir, readdir, realpath, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, sep } from "node:path";
import { childTypes, type Field, typeName } from "../columnar/types.js";
import { AnalysisError, ConfigurationError, ExecutionError, UnsupportedError } from "../common/errors.js";
import type { TableReference } from "../datasource/source.js";
import { fileError } from "./errors.js";
import { FILE_FORMATS, type FileFormatName } from "./format.js";
import { findField } from "./names.js";
import { splitOptions } from "./options.js";
import { type FileOutput, type PartFile, writerOf } from "./parts.js";
import { localPath, statOrNothing } from "./paths.js";

export interface FileSave {
  readonly table: TableReference;
  readonly mode: string;
  readonly fields: readonly Field[];
  readonly partitionBy: readonly string[];
}

/** Resolves to the count of rows. `write` runs the query into parts, in the order of its partitions. */
export async function saveFiles(save: FileSave, write: (output: FileOutput) => Promise<PartFile[]>): Promise<number> {
  const { table, fields } = save;
  const format = table.format.toLowerCase() as FileFormatName;
  const { shared, own: options } = splitOptions(format, table.options, "saving files");
  if (shared.path === undefined) throw new ConfigurationError(`Format ${format} needs a path.`);
  const path = localPath(shared.path);
  const mode = modeOf(save.mode);
  if (shared.partitionOverwriteMode === "dynamic") {
    throw new UnsupportedError("Dynamic partition overwrite is not supported. Save each partition to its own folder.");
  }
  const folderColumns = findFolderColumns(save);
  const existing = await statOrNothing(path);
  const id = randomUUID();
  const replacesFile = existing !== undefined && !existing.isDirectory();
  const staging = join(replacesFile ? dirname(path) : path, `_temporary-${id}`);
  const output = {
    format,
    options,
    fields,
    folderColumns,
    staging,
    rowsPerFile: Math.max(shared.maxRecordsPerFile ?? 0, 0),
  };
  const writer = await writerOf(output);
  if (existing !== undefined) {
    if (mode === "ignore") return 0;
    if (mode === "error") {
      throw new AnalysisError(`[PATH_ALREADY_EXISTS] ${path} exists. Use mode("overwrite") or mode("append").`);
    }
    if (replacesFile && (mode === "append" || !existing.isFile())) {
      throw new AnalysisError(`${path} is not a folder, so part files cannot be put in it.`);
    }
    if (mode === "overwrite") await checkReplaceable(path);
  }
  const changes = new Changes();
  try {
    await mkdir(staging, { recursive: true });
    const parts = await write(output);
    if (parts.length === 0 && folderColumns.length === 0) {
      // It keeps the header or the schema.
      await writeFile(join(staging, "empty"), writer.start().end());
      parts.push({ name: "empty", folder: "", rows: 0 });
    }
    const present = new Set(await readdir(staging));
    if (parts.some(({ name }) => !present.has(name))) {
      throw new ExecutionError(`A part that an executor wrote is not in ${path}. Save to a folder that all share.`);
    }
    // A name that the file system refuses, as one that is too long, must show before the old files are touched.
    for (const folder of new Set(parts.map((part) => part.folder))) {
      await mkdir(join(staging, "trial", folder), { recursive: true });
    }
    const old = join(staging, "old");
    if (replacesFile) await changes.move(path, old);
    else if (mode === "overwrite") {
      await mkdir(old);
      for (const name of await readdir(path)) {
        if (join(path, name) !== staging) await changes.move(join(path, name), join(old, name));
      }
    }
    await changes.makeFolder(path);
    for (const [i, { name, folder }] of parts.entries()) {
      await changes.makeFolder(join(path, folder));
      const final = `part-${String(i).padStart(5, "0")}-${id}-c000${writer.extension}`;
      await changes.move(join(staging, name), join(path, folder, final));
    }
    await writeFile(join(path, "_SUCCESS"), "");
    await remove(staging);
    return parts.reduce((sum, { rows }) => sum + rows, 0);
  } catch (error) {
    await changes.undo().catch(() => {
      throw new ExecutionError(`The save to ${path} failed halfway. Its old files are in ${staging}.`, {
        cause: error,
      });
    });
    await remove(staging);
    // This removes only a folder that is still empty, so that a failed save can be run again.
    if (existing === undefined) await rmdir(path).catch(() => {});
    throw fileError(error, path, "written");
  }
}

/** The bytes of one file, for a stream. */
export async function startFile({ format, options }: TableReference, fields: readonly Field[]) {
  return (await (await FILE_FORMATS[format.toLowerCase() as FileFormatName]()).writer(options, fields)).start();
}

function modeOf(given: string): string {
  const mode = given.toLowerCase().replace(/^(errorifexists|default)$/, "error");
  if (["error", "ignore", "append", "overwrite"].includes(mode)) return mode;
  throw new ConfigurationError(`There is no save mode "${given}": use overwrite, append, ignore or errorifexists.`);
}

function findFolderColumns({ fields, partitionBy }: FileSave): number[] {
  const columns = partitionBy.map((name) => {
    const column = findField(fields, name);
    if (column < 0) throw new AnalysisError(`There is no column ${name} to partition by.`);
    const { type } = fields[column];
    if (type.kind !== "binary" && childTypes(type).length === 0) return column;
    throw new UnsupportedError(`Column ${name} is ${typeName(type)}, which cannot name a folder. Cast it first.`);
  });
  if (new Set(columns).size < columns.length) throw new AnalysisError("partitionBy names a column twice.");
  if (columns.length === fields.length) throw new AnalysisError("No column is left to be written in the files.");
  return columns;
}

/** `overwrite` deletes all that a folder holds, and "." or "~" is far more likely a slip than a wish. */
async function checkReplaceable(path: string): Promise<void> {
  const folder = join(await realpath(path), sep);
  for (const precious of [process.cwd(), homedir()]) {
    if (!join(await realpath(precious).catch(() => precious), sep).startsWith(folder)) continue;
    throw new ConfigurationError(`Overwriting ${path} would delete all of ${precious}. Save to a folder of its own.`);
  }
}

function remove(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
}

/** What a save does to the user's folder, kept so that a failure can put the old files back. */
class Changes {
  private readonly inverses: (() => Promise<void>)[] = [];

  async move(from: string, to: string): Promise<void> {
    await rename(from, to);
    this.inverses.push(() => rename(to, from));
  }

  async makeFolder(folder: string): Promise<void> {
    const outermost = await mkdir(folder, { recursive: true });
    if (outermost === undefined) return;
    // Only while empty, since another save may be appending to it.
    this.inverses.push(async () => {
      for (let made = folder; made.length >= outermost.length; made = dirname(made)) await rmdir(made).catch(() => {});
    });
  }

  async undo(): Promise<void> {
    for (const inverse of this.inverses.reverse()) await inverse();
  }
}
