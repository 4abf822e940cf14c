// Saves to a folder of part files: plan, let tasks write parts (parts.ts), and then commit or abort.
import { realpath } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, sep } from "node:path";
import { childTypes, type Field, typeName } from "../columnar/types.js";
import { AnalysisError, ConfigurationError, ExecutionError, UnsupportedError } from "../common/errors.js";
import { FILE_OPTIONS } from "../common/settings/file-options.js";
import { setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { TableReference } from "../datasource/source.js";
import { commit } from "./commit/commit.js";
import { isUnborn, type Journal, newSaveId, savesIn, stagingOf } from "./commit/journal.js";
import { namesIn, recover } from "./commit/recover.js";
import * as store from "./commit/store.js";
import { fileError } from "./errors.js";
import { FILE_FORMATS, type FileFormatName, type Options } from "./format.js";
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

const MARKS_SUCCESS = "mapreduce.fileoutputcommitter.marksuccessfuljobs";

interface SavePlan {
  readonly path: string;
  readonly mode: string;
  /** An overwrite of only the partitions that get rows. */
  readonly isDynamic: boolean;
  readonly marksSuccess: boolean;
  /** Its folder is `path`; or, if that is a file, a hidden one beside it which then takes its place. */
  readonly journal: Journal;
  readonly output: FileOutput;
}

/**
 * Resolves to the count of rows. `write` runs the query into parts, in the order of its partitions.
 * If it rejects it has changed nothing, and once it has committed it resolves, whatever the signal says.
 */
export async function saveFiles(
  save: FileSave,
  write: (output: FileOutput) => Promise<PartFile[]>,
  signal?: AbortSignal,
): Promise<number> {
  const plan = await planSave(save);
  if (plan === undefined) return 0;
  let made: string | undefined;
  try {
    made = await store.makeFolder(plan.output.staging);
    return await commitSave(plan, await write(plan.output), signal);
  } catch (error) {
    await abortSave(plan, made);
    throw fileError(error, plan.path, "written");
  }
}

/** Undefined if the mode says to write nothing. */
async function planSave(save: FileSave): Promise<SavePlan | undefined> {
  const { table, fields } = save;
  const { shared, own } = splitOptions(table.format.toLowerCase(), table.options, "saving files");
  const { format, options } = await formatOf(table, own);
  if (shared.path === undefined) throw new ConfigurationError(`Format ${format} needs a path.`, { option: "path" });
  const [path, mode, conf] = [localPath(shared.path), modeOf(save.mode), table.conf ?? {}];
  const folderColumns = findFolderColumns(save);
  const isDynamic =
    mode === "overwrite" &&
    folderColumns.length > 0 &&
    (shared.partitionOverwriteMode ?? setting(SPARK_SETTINGS, conf, "spark.sql.sources.partitionOverwriteMode")) ===
      "dynamic";
  const mostRows = shared.maxRecordsPerFile ?? setting(SPARK_SETTINGS, conf, "spark.sql.files.maxRecordsPerFile");
  const existing = await statOrNothing(path);
  const replacesFile = existing !== undefined && !existing.isDirectory();
  const id = newSaveId();
  const journal = { folder: replacesFile ? stagingOf({ folder: dirname(path), id }) : path, id };
  const output = {
    format,
    options,
    fields,
    folderColumns,
    staging: stagingOf(journal),
    rowsPerFile: Math.max(mostRows, 0),
  };
  await writerOf(output);
  if (existing !== undefined) {
    if (mode === "error" || mode === "ignore") {
      if (replacesFile || (await isTaken(path))) return declined(path, mode);
    } else if (replacesFile && (mode === "append" || isDynamic || !existing.isFile())) {
      throw new AnalysisError(`${path} is not a folder, so part files cannot be put in it.`, { file: path });
    } else if (mode === "overwrite" && !isDynamic) await checkReplaceable(path);
  }
  const marksSuccess = shared[MARKS_SUCCESS] ?? setting(FILE_OPTIONS, conf, MARKS_SUCCESS) ?? true;
  return { path, mode, isDynamic, marksSuccess, journal, output };
}

/** A folder that only an unfinished save has made is still free. While a commit is under way, ours will tell. */
async function isTaken(path: string): Promise<boolean> {
  try {
    const names = await namesIn(path);
    return !isUnborn(names) && savesIn(path, names, "commit").length === 0;
  } catch (error) {
    throw fileError(error, path, "read");
  }
}

function declined(path: string, mode: string): undefined {
  if (mode === "ignore") return undefined;
  throw new AnalysisError(`[PATH_ALREADY_EXISTS] ${path} exists. Use mode("overwrite") or mode("append").`, {
    file: path,
  });
}

async function commitSave(plan: SavePlan, written: readonly PartFile[], signal?: AbortSignal): Promise<number> {
  const { path, mode, isDynamic, journal, output } = plan;
  const writer = await writerOf(output);
  const parts = [...written];
  if (parts.length === 0 && output.folderColumns.length === 0) {
    // It keeps the header or the schema.
    await store.write(join(output.staging, "empty"), writer.start().end());
    parts.push({ name: "empty", folder: "", rows: 0 });
  }
  const present = new Set(await namesIn(output.staging));
  if (parts.some(({ name }) => !present.has(name))) {
    throw new ExecutionError(`A part that an executor wrote is not in ${path}. Save to a folder that all share.`, {
      file: path,
    });
  }
  const uuid = journal.id.slice(0, 36);
  const request = {
    parts: parts.map(({ name, folder }, i) => ({
      staged: name,
      path: join(folder, `part-${String(i).padStart(5, "0")}-${uuid}-c000${writer.extension}`),
    })),
    replaces: isDynamic ? [...new Set(parts.map(({ folder }) => folder))] : mode === "overwrite" ? ["."] : [],
    marksSuccess: plan.marksSuccess,
    ifEmpty: mode === "error" || mode === "ignore",
  };
  await recover(journal.folder);
  if (!(await commit(journal, request, signal))) return declined(path, mode) ?? 0;
  if (journal.folder !== path) await store.replaceFileByFolder(path, journal.folder);
  return parts.reduce((sum, { rows }) => sum + rows, 0);
}

/** @param made the outermost folder that the save made */
async function abortSave({ path, journal, output }: SavePlan, made = output.staging): Promise<void> {
  await store.removeAll(journal.folder === path ? output.staging : journal.folder).catch(() => {});
  if (journal.folder !== path) return;
  // Only while empty, since another save may be writing there.
  for (let folder = path; folder.length >= made.length; folder = dirname(folder)) await store.removeIfEmpty(folder);
}

/** The bytes of one file, for a stream. */
export async function startFile(table: TableReference, fields: readonly Field[]) {
  const { format, options } = await formatOf(table, table.options);
  return (await (await FILE_FORMATS[format]()).writer(options, fields)).start();
}

/** Tasks get no settings, so those that steer the format become options here. */
async function formatOf(table: TableReference, own: Options) {
  const format = table.format.toLowerCase() as FileFormatName;
  return { format, options: (await FILE_FORMATS[format]()).withSettings?.(own, table.conf ?? {}) ?? own };
}

function modeOf(given: string): string {
  const mode = given.toLowerCase().replace(/^(errorifexists|default)$/, "error");
  if (["error", "ignore", "append", "overwrite"].includes(mode)) return mode;
  throw new ConfigurationError(`There is no save mode "${given}": use overwrite, append, ignore or errorifexists.`);
}

function findFolderColumns({ fields, partitionBy }: FileSave): number[] {
  const columns = partitionBy.map((name) => {
    const column = findField(fields, name);
    if (column < 0) throw new AnalysisError(`There is no column ${name} to partition by.`, { column: name });
    const { type } = fields[column];
    if (fields[column].name === "") throw new AnalysisError("A column with no name cannot name a folder. Give it one.");
    if (type.kind !== "binary" && childTypes(type).length === 0) return column;
    throw new UnsupportedError(`Column ${name} is ${typeName(type)}, which cannot name a folder. Cast it first.`, {
      column: name,
    });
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
    throw new ConfigurationError(`Overwriting ${path} would delete all of ${precious}. Save to a folder of its own.`, {
      file: path,
    });
  }
}
