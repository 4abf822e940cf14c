import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, open, readdir, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { PhoenixFramesError } from "../index.js";
import type { Context } from "./command.js";
import { UsageError } from "./flags.js";
import { formatOfName } from "./output.js";
import { counted, type Status } from "./progress.js";
import { readingOf } from "./psql.js";

const loadingStatus: Status = ({ rows, rowsWritten }) =>
  rowsWritten === 0
    ? { text: `${counted(rows, "row")} checked` }
    : { text: `${rowsWritten.toLocaleString("en-US")} of ${counted(rows, "row")} written`, share: rowsWritten / rows };

export async function load({ spark, flags, action, bar }: Context, given: string[]): Promise<void> {
  const { table, dryRun } = flags as { table: string; dryRun?: boolean };
  const { options, columns } = readingOf(flags);
  const script = flags.format === undefined ? given.find((name) => name.endsWith(".sql")) : undefined;
  if (script !== undefined)
    throw new UsageError(
      `load runs no SQL, as psql.py would with ${script}. Give it to the command run or, if it holds rows, give --format.`,
    );
  const copies = new Map<string, string>();
  let scratch: string | undefined;
  try {
    const paths: string[] = [];
    for (const name of given) {
      const found = await stat(name).catch(() => undefined);
      if (name === "-" || (found !== undefined && !found.isFile() && !found.isDirectory())) {
        // A pipe can be read only once, and the rows are checked before they are written.
        scratch ??= await mkdtemp(join(tmpdir(), "phoenix-frames-"));
        const copy = join(scratch, `${copies.size}.input`);
        copies.set(copy, name === "-" ? "standard input" : name);
        const input = name === "-" ? process.stdin : createReadStream(name);
        await pipeline(input, createWriteStream(copy), { signal: action.signal });
        paths.push(copy);
      } else paths.push(name);
    }
    const format = flags.format ?? (await formatOf(paths[0]));
    bar.start(loadingStatus);
    const reader = spark.read.format(format).options(options);
    const rows = await reader.loadToPhoenix(paths, { table, columns, dryRun }, action);
    bar.stop();
    console.log(
      dryRun ? `Checked ${counted(rows, "row")}, and wrote none.` : `Loaded ${counted(rows, "row")} into ${table}.`,
    );
  } catch (error) {
    bar.stop();
    if (action.signal.aborted)
      console.error(`Stopped. ${counted(bar.last?.rowsWritten ?? 0, "row")} had been written.`);
    if (!(error instanceof PhoenixFramesError)) throw error;
    for (const [copy, name] of copies) error.message = error.message.replaceAll(copy, name);
    if (!("rowsWritten" in error) && !bar.last?.rowsWritten) error.message += " Nothing was written.";
    throw error;
  } finally {
    if (scratch !== undefined) await rm(scratch, { recursive: true, force: true });
  }
}

/** By its name, by the names in a folder, or by its first bytes. Anything else is taken for CSV. */
async function formatOf(path: string): Promise<string> {
  const names = await readdir(path, { recursive: true }).catch(() => [path]);
  const named = names.map(formatOfName).find((format) => format !== undefined);
  if (named !== undefined || names[0] !== path) return named ?? "csv";
  const file = await open(path).catch(() => undefined);
  const read = await file?.read(Buffer.alloc(64), 0, 64, 0).finally(() => file.close());
  const start = read?.buffer.toString() ?? "";
  return start.startsWith("PAR1\x15") ? "parquet" : /^\s*(\[\s*)?\{\s*"/.test(start) ? "json" : "csv";
}
