// The command `run`: scripts, up to their first error.
import { readFile } from "node:fs/promises";
import { addAbortSignal } from "node:stream";
import { buffer } from "node:stream/consumers";
import { PhoenixFramesError, ValueError } from "../index.js";
import type { Context } from "./command.js";
import { outputFormat } from "./output.js";
import { type Dialect, splitStatements } from "./split-statements.js";
import { runStatement } from "./statement.js";

export async function run(context: Context, files: readonly string[]): Promise<void> {
  const dialect = context.flags.dialect as Dialect;
  outputFormat(context.flags);
  // All are read first, so that a misspelt name stops the run before it has changed anything.
  const scripts = await Promise.all(files.map((file) => readScript(file, context.action.signal)));
  for (const { name, text } of scripts) {
    const { statements, rest } = splitStatements(text, dialect);
    for (const { text: statement, line } of rest ? [...statements, rest] : statements) {
      try {
        await runStatement(context, statement.trimEnd(), dialect);
      } catch (error) {
        if (error instanceof PhoenixFramesError) {
          const within = error.file === undefined ? (error.line ?? 1) : 1;
          error.message = `${name}, line ${line + within - 1}: ${error.message}`;
        }
        throw error;
      }
    }
  }
}

async function readScript(file: string, signal: AbortSignal): Promise<{ name: string; text: string }> {
  const name = file === "-" ? "standard input" : file;
  const bytes = await (file === "-" ? buffer(addAbortSignal(signal, process.stdin)) : readFile(file));
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  try {
    return { name, text: new TextDecoder(encoding, { fatal: true }).decode(bytes) };
  } catch (cause) {
    throw new ValueError(`${name} is not text in ${encoding.toUpperCase()}. Save it as UTF-8.`, { file: name, cause });
  }
}
