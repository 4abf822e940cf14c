// The sink for a folder of part files. Tasks write them to a staging folder (parts.ts), and the commit moves them.
import { realpath } from "node:fs/promises";
import { homedir } from "node:os";
import { sep } from "node:path";
import { childTypes, type Field, typeName } from "../columnar/types.js";
import { AnalysisError, ConfigurationError, ExecutionError, UnsupportedError } from "../common/errors.js";
import { FILE_OPTIONS } from "../common/settings/file-options.js";
import { setting } from "../common/settings/read.js";
import { SPARK_SETTINGS } from "../common/settings/spark.js";
import type { TableReference } from "../datasource/source.js";
import { storeOf } from "../storage/open.js";
import { dirname, join, originOf } from "../storage/paths.js";
import type { Storage } from "../storage/storage.js";
import type { Placement, Save, SavedColumn, Sink } from "../write/sink.js";
import { commit } from "./commit/commit.js";
import { isUnborn, type Journal, newSaveId, savesIn, stagingOf } from "./commit/journal.js";
import { namesIn, recover } from "./commit/recover.js";
import { fileError, statOrNothing } from "./errors.js";
import { FILE_FORMATS, type FileFormatName, type Options } from "./format.js";
import { findField } from "./names.js";
import { splitOptions } from "./options.js";
import { type FileOutput, type PartFile, writeParts, writerOf } from "./parts.js";
import { accessTo, fullPath } from "./paths.js";
import { forWriting } from "./settings.js";

const MARKS_SUCCESS = "mapreduce.fileoutputcommitter.marksuccessfuljobs";

interface SavePlan {
  readonly path: string;
  readonly mode: string;
  /** An overwrite of only the partitions that get rows. */
  readonly isDynamic: boolean;
  readonly marksSuccess: boolean;
  /** Its folder is `path`; or, if that is a file, a hidden one beside it which then takes its place. */
  readonly journal: Omit<Journal, "store">;
  readonly output: FileOutput;
  /** The outermost folder that the save made. */
  readonly made?: string;
}

export const sink: Sink<SavePlan, PartFile[]> = {
  plan: planSave,
  async begin(save) {
    const store = await storeOf(save.spec.path, save.spec.output.access);
    const made = await store.makeFolder(save.spec.output.staging).catch(failureOf(save.spec));
    return { ...save, spec: { ...save.spec, made } };
  },
  write: ({ spec }, task) => writeParts(spec.output, task),
  commit: ({ spec }, parts, signal) => commitSave(spec, parts.flat(), signal).catch(failureOf(spec)),
  abort: ({ spec }) => abortSave(spec),
};

function failureOf({ path }: SavePlan): (error: unknown) => never {
  return (error) => {
    throw fileError(error, path, "written");
  };
}

async function planSave(
  given: TableReference,
  columns: readonly SavedColumn[],
  placement?: Placement,
): Promise<Save<SavePlan>> {
  if (placement === undefined) {
    throw new UnsupportedError(`INSERT into files is not supported. Use df.write.${given.format.toLowerCase()}(path).`);
  }
  const fields = columns.map(({ name, type = { kind: "void" }, nullable = true }): Field => ({ name, type, nullable }));
  const table = forWriting(given, fields);
  const { shared, own } = splitOptions(table.format.toLowerCase(), table.options, "saving files");
  const { format, options } = await formatOf(table, own);
  if (shared.path === undefined) throw new ConfigurationError(`Format ${format} needs a path.`, { option: "path" });
  const conf = table.conf ?? {};
  const [path, mode] = [fullPath(shared.path, conf), modeOf(placement.mode)];
  const access = accessTo([path], conf);
  const store = await storeOf(path, access);
  const folderColumns = findFolderColumns(fields, placement.partitionBy);
  const isDynamic =
    mode === "overwrite" &&
    folderColumns.length > 0 &&
    (shared.partitionOverwriteMode ?? setting(SPARK_SETTINGS, conf, "spark.sql.sources.partitionOverwriteMode")) ===
      "dynamic";
  const mostRows = shared.maxRecordsPerFile ?? setting(SPARK_SETTINGS, conf, "spark.sql.files.maxRecordsPerFile");
  const existing = await statOrNothing(store, path);
  const replacesFile = existing !== undefined && existing.kind !== "folder";
  const id = newSaveId();
  const journal = { folder: replacesFile ? stagingOf({ folder: dirname(path), id }) : path, id };
  const output = {
    format,
    options,
    fields,
    folderColumns,
    staging: stagingOf(journal),
    access,
    rowsPerFile: Math.max(mostRows, 0),
  };
  await writerOf(output);
  let isSkipped = false;
  if (existing !== undefined) {
    if (mode === "error" || mode === "ignore") {
      isSkipped = replacesFile || (await isTaken(store, path));
      if (isSkipped) decline(path, mode);
    } else if (replacesFile && (mode === "append" || isDynamic || existing.kind !== "file" || originOf(path) !== "")) {
      throw new AnalysisError(`${path} is not a folder, so part files cannot be put in it.`, { file: path });
    } else if (mode === "overwrite" && !isDynamic) await checkReplaceable(path);
  }
  const marksSuccess = shared[MARKS_SUCCESS] ?? setting(FILE_OPTIONS, conf, MARKS_SUCCESS) ?? true;
  const spec = { path, mode, isDynamic, marksSuccess, journal, output };
  return { writer: "files", table: "", fields, isStaged: true, isSkipped, spec };
}

/** A folder that only an unfinished save has made is still free. While a commit is under way, ours will tell. */
async function isTaken(store: Storage, path: string): Promise<boolean> {
  try {
    const names = await namesIn(store, path);
    return !isUnborn(names) && savesIn(store, path, names, "commit").length === 0;
  } catch (error) {
    throw fileError(error, path, "read");
  }
}

function decline(path: string, mode: string): false {
  if (mode === "ignore") return false;
  throw new AnalysisError(`[PATH_ALREADY_EXISTS] ${path} exists. Use mode("overwrite") or mode("append").`, {
    file: path,
  });
}

async function commitSave(plan: SavePlan, written: readonly PartFile[], signal?: AbortSignal): Promise<boolean> {
  const { path, mode, isDynamic, output } = plan;
  const store = await storeOf(path, output.access);
  const journal = { ...plan.journal, store };
  const writer = await writerOf(output);
  const parts = [...written];
  if (parts.length === 0 && output.folderColumns.length === 0) {
    // It keeps the header or the schema.
    await store.write(join(output.staging, "empty"), writer.start().end());
    parts.push({ name: "empty", folder: "", rows: 0 });
  }
  const present = new Set(await namesIn(store, output.staging));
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
  await recover(store, journal.folder);
  if (!(await commit(journal, request, signal))) return decline(path, mode);
  if (journal.folder !== path) await replaceFileByFolder(store, path, journal.folder);
  return true;
}

/** Only on a disk. In between, there is nothing at the path. */
async function replaceFileByFolder(store: Storage, file: string, folder: string): Promise<void> {
  const aside = `${folder}.old`;
  await store.move(file, aside);
  try {
    if (!(await store.move(folder, file))) throw new ExecutionError(`The parts for ${file} are gone.`, { file });
  } catch (error) {
    await store.move(aside, file);
    throw error;
  }
  await store.removeAll(aside).catch(() => {});
}

async function abortSave({ path, journal, output, made = output.staging }: SavePlan): Promise<void> {
  const store = await storeOf(path, output.access);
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

function findFolderColumns(fields: readonly Field[], partitionBy: readonly string[]): number[] {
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
  if (originOf(path) === path) {
    throw new ConfigurationError(`Overwriting ${path} would delete all of it. Save to a folder of its own.`, {
      file: path,
    });
  }
  if (originOf(path) !== "") return;
  const folder = join(await realpath(path), sep);
  for (const precious of [process.cwd(), homedir()]) {
    if (!join(await realpath(precious).catch(() => precious), sep).startsWith(folder)) continue;
    throw new ConfigurationError(`Overwriting ${path} would delete all of ${precious}. Save to a folder of its own.`, {
      file: path,
    });
  }
}
