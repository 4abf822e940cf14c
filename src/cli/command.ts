// Runs a command in a session, and ends the process as a shell expects.
import { constants } from "node:os";
import type { Command } from "commander";
import { type ActionOptions, SparkSession } from "../index.js";
import { explain } from "./explain.js";
import { COLUMNS, CONNECTION, type Flags, optionsOf, SCANNING, SNAPSHOT, UsageError, WRITING } from "./flags.js";
import { ProgressBar } from "./progress.js";
import { guardTerminal } from "./terminal.js";

export interface Context {
  /** Its reads and saves have the options that the flags give. */
  readonly spark: SparkSession;
  readonly flags: Flags;
  readonly action: ActionOptions & { readonly signal: AbortSignal };
  readonly bar: ProgressBar;
  /** An error as it is printed. */
  explain(error: unknown): string;
}

export type Handler = (context: Context, ...args: never[]) => Promise<void>;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export async function runCommand(handler: Handler, command: Command): Promise<void> {
  const flags: Flags = command.opts();
  if (process.stdout.isTTY) guardTerminal(process.stdout);
  const controller = new AbortController();
  const bar = new ProgressBar();
  let ending: NodeJS.Signals | undefined;
  const end = (signal: NodeJS.Signals): void => {
    ending ??= signal;
    // A second signal ends the process at once.
    for (const each of SIGNALS) process.off(each, end);
    controller.abort();
  };
  const report = (error: unknown): void => {
    bar.stop();
    if (ending !== undefined || process.exitCode) return;
    console.error("%s", explain(error, command));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  };
  for (const signal of SIGNALS) process.on(signal, end);
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") return report(error);
    end("SIGPIPE");
    process.exitCode = 128 + constants.signals.SIGPIPE;
  });
  let spark: SparkSession | undefined;
  try {
    spark = openSession(flags);
    const action = { signal: controller.signal, onProgress: (progress: ProgressBar["last"]) => (bar.last = progress) };
    await handler(
      { spark, flags, action, bar, explain: (error) => explain(error, command) },
      ...(command.processedArgs as never[]),
    );
  } catch (error) {
    report(error);
  }
  bar.stop();
  await spark?.stop();
  for (const signal of SIGNALS) process.off(signal, end);
  // A shell's loop stops only if the command died of the signal. Node ignores SIGPIPE, so that has only its code.
  if (ending !== undefined && ending !== "SIGPIPE") process.kill(process.pid, ending);
}

function openSession(flags: Flags): SparkSession {
  const views = flags.view ?? [];
  const ofSnapshot = optionsOf(flags, SNAPSHOT);
  const options = Object.entries({
    ...flags.option,
    ...optionsOf(flags, CONNECTION, COLUMNS, SCANNING, WRITING),
    // Beside --view alone, these are the views', and other tables are live.
    ...((views.length === 0 || flags.snapshot !== undefined) && ofSnapshot),
  });
  const spark = SparkSession.builder()
    .config({ ...flags.conf, ...(flags.master !== undefined && { "spark.master": String(flags.master) }) })
    .config(Object.fromEntries(options.map(([name, value]) => [`spark.datasource.phoenix.${name}`, value])))
    .create();
  for (const view of views) {
    const [, name, table, snapshot] = /^([^=]+)=(.+)@([^@]+)$/.exec(view) ?? [];
    if (snapshot === undefined) throw new UsageError("--view takes NAME=TABLE@SNAPSHOT.");
    const reader = spark.read.format("phoenix").options({ ...ofSnapshot, table, snapshot });
    reader.load().createOrReplaceTempView(name);
  }
  return spark;
}
