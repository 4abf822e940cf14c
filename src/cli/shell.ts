// The command `shell`: a prompt, on standard error, so that the results can be redirected.
import { createInterface, type Interface } from "node:readline/promises";
import type { Context } from "./command.js";
import { Completer } from "./completion.js";
import { addToHistory, HISTORY_SIZE, readHistory } from "./history.js";
import { outputFormat } from "./output.js";
import { run } from "./run.js";
import { type Dialect, splitStatements } from "./split-statements.js";
import { runStatement } from "./statement.js";

export async function shell(context: Context): Promise<void> {
  if (!process.stdin.isTTY) return run(context, ["-"]);
  outputFormat(context.flags);
  const dialect = context.flags.dialect as Dialect;
  const completer = new Completer(context);
  /** The statement that has no semicolon yet, and the lines that it was typed in. */
  let [pending, typed] = ["", [] as string[]];
  let running: AbortController | undefined;
  let isOpen = true;
  const lines: Interface = createInterface({
    input: process.stdin,
    output: process.stderr,
    history: await readHistory(),
    historySize: HISTORY_SIZE,
    completer: (line: string) => completer.complete(pending + lines.line, line),
    signal: context.action.signal,
  });
  const prompt = (): void => {
    lines.setPrompt(pending === "" ? `${dialect}> ` : `${"...".padStart(dialect.length)}> `);
    if (isOpen) lines.prompt();
  };
  lines.on("close", () => {
    isOpen = false;
  });
  // The terminal is raw, so Ctrl-C comes here and the process gets no signal.
  lines.on("SIGINT", () => {
    if (running) return running.abort();
    [pending, typed] = ["", []];
    lines.write(null, { ctrl: true, name: "e" });
    lines.write(null, { ctrl: true, name: "u" });
    process.stderr.write("\n");
    prompt();
  });

  console.error("End each statement with a semicolon. Tab completes names, Ctrl-C cancels, and Ctrl-D leaves.");
  prompt();
  for await (const line of lines) {
    if (pending === "" && /^\s*!?(quit|exit)\s*;?\s*$/i.test(line)) break;
    const { statements, rest } = splitStatements(`${pending}${line}\n`, dialect);
    pending = rest?.text ?? "";
    typed.push(line);
    if (pending === "") await addToHistory(typed.splice(0));
    running = new AbortController();
    const signal = AbortSignal.any([running.signal, context.action.signal]);
    try {
      for (const { text } of statements) {
        if (/^(CREATE|DROP)\b/i.test(text)) completer.forgetTables();
        await runStatement({ ...context, action: { ...context.action, signal } }, text, dialect);
      }
    } catch (error) {
      context.bar.stop();
      console.error("%s", signal.aborted ? cancelled(context) : context.explain(error));
    }
    context.bar.last = undefined;
    running = undefined;
    prompt();
  }
  lines.close();
}

function cancelled({ bar }: Context): string {
  const written = bar.last?.rowsWritten;
  return written ? `Cancelled, after ${written} rows were written.` : "Cancelled.";
}
