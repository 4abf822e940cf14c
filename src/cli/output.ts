// Prints a DataFrame, or writes it to one file.
import { createWriteStream, fstatSync } from "node:fs";
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isatty } from "node:tty";
import type { DataFrame, Settings } from "../index.js";
import type { Context } from "./command.js";
import { type Flags, optionsOf, PRINTING, UsageError } from "./flags.js";
import { readingStatus } from "./progress.js";
import { guardTerminal } from "./terminal.js";

const EXTENSIONS = { csv: /\.[ct]sv(\.gz)?$/i, json: /\.(jsonl?|ndjson)(\.gz)?$/i, parquet: /\.parquet$/i };

export function formatOfName(path: string): string | undefined {
  return Object.entries(EXTENSIONS).find(([, pattern]) => pattern.test(path))?.[0];
}

/** Checks the flags, so that a mistake in them shows before any work is done. */
export function outputFormat(flags: Flags): string {
  const output = flags.output as string | undefined;
  const format = flags.format ?? (output === undefined ? "table" : formatOfName(output));
  if (format === undefined || (format === "table" && output !== undefined)) {
    throw new UsageError("--output needs --format csv, json or parquet, or a name with such an ending.");
  }
  if (format === "parquet" && output === undefined && process.stdout.isTTY) {
    throw new UsageError("Parquet is not for a terminal. Give --output, or redirect it to a file.");
  }
  if (format !== "csv" && (flags.raw || flags.header === false || Object.keys(optionsOf(flags, PRINTING)).length > 0)) {
    throw new UsageError("--raw, --sep, --array-sep, --null-value and --no-header are for --format csv.");
  }
  if (format !== "table" && flags.maxRows !== undefined)
    throw new UsageError("--max-rows is for --format table. Use LIMIT.");
  return format;
}

export async function print({ flags, action, bar }: Context, frame: DataFrame, mostRows = 2 ** 31): Promise<void> {
  const format = outputFormat(flags);
  const output = flags.output as string | undefined;
  // Rows that stream to the terminal, or through a pipe that ends there, would run into the bar.
  if (output !== undefined || format === "table" || fstatSync(1).isFile()) bar.start(readingStatus);
  if (format === "table") return frame.show((flags.maxRows as number | undefined) ?? mostRows, false, false, action);
  const bytes = frame.write
    .format(format)
    .options(writeOptions(format, flags, output))
    .toStream(action);
  await (output === undefined ? pipeline(bytes, process.stdout, { end: false }) : writeWhole(bytes, output));
}

function writeOptions(format: string, flags: Flags, output = ""): Settings {
  const compression = /\.gz$/i.test(output) ? "gzip" : undefined;
  if (format !== "csv") return { compression, ignoreNullFields: format === "json" ? false : undefined };
  const sep = /\.tsv(\.gz)?$/i.test(output) ? "\t" : ",";
  const usual = {
    header: flags.header !== false,
    sep,
    escape: '"',
    arraySep: ":",
    binaryFormat: "base64",
    escapeFormulas: !flags.raw,
  };
  return { ...usual, ...optionsOf(flags, PRINTING), compression };
}

/** The file appears whole or not at all. What is no file, such as /dev/null, is written to as it is. */
async function writeWhole(bytes: Readable, output: string): Promise<void> {
  const existing = await stat(output).catch(() => undefined);
  if (existing !== undefined && !existing.isFile()) {
    const device = await open(output, "w");
    const stream = device.createWriteStream();
    if (isatty(device.fd)) guardTerminal(stream);
    return pipeline(bytes, stream);
  }
  const path = existing === undefined ? output : await realpath(output);
  const draft = `${path}.${process.pid}.part`;
  try {
    await pipeline(bytes, createWriteStream(draft, { flags: "wx", mode: existing?.mode }));
    await rename(draft, path);
  } catch (error) {
    if (error instanceof Error && "syscall" in error) error.message = error.message.replace(draft, output);
    throw error;
  } finally {
    await rm(draft, { force: true });
  }
}
