import { addAbortSignal } from "node:stream";
import { text as readAll } from "node:stream/consumers";
import type { Context } from "./command.js";
import { outputFormat } from "./output.js";
import { runSparkStatement } from "./statement.js";

export async function sql(context: Context, given: string): Promise<void> {
  outputFormat(context.flags);
  const text = given === "-" ? await readAll(addAbortSignal(context.action.signal, process.stdin)) : given;
  await runSparkStatement(context, text);
}
