import { addAbortSignal } from "node:stream";
import { text as readAll } from "node:stream/consumers";
import { outputFormat, print } from "./output.js";
import { counted } from "./progress.js";
import type { Context } from "./run.js";

/** A table is laid out in memory, and read by a person. */
const TABLE_ROWS = 1000;

export async function sql(context: Context, given: string): Promise<void> {
  const { spark, flags, action, bar } = context;
  const format = outputFormat(flags);
  const text = given === "-" ? await readAll(addAbortSignal(action.signal, process.stdin)) : given;
  const frame = spark.sql(text, undefined, action);
  if (format === "table" && /^\s*explain\b/i.test(text)) return console.log((await frame.first(action))?.plan);
  // Only an INSERT can be awaited.
  if (!("then" in frame)) return print(context, frame, TABLE_ROWS);
  bar.start(({ rowsWritten }) => ({ text: `${counted(rowsWritten, "row")} written` }));
  await frame;
  bar.stop();
  console.error(`Wrote ${counted(bar.last?.rowsWritten ?? 0, "row")}.`);
}
