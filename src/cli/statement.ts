// Runs one statement of either dialect, and prints what came of it.
import type { DataFrame } from "../index.js";
import { describe, tables } from "./catalog.js";
import type { Context } from "./command.js";
import { outputFormat, print } from "./output.js";
import { counted } from "./progress.js";
import type { Dialect } from "./split-statements.js";

/** A table is laid out in memory, and read by a person. */
const TABLE_ROWS = 1000;

const TEMPORARY_VIEW = /^CREATE\s+(OR\s+REPLACE\s+)?TEMP(ORARY)?\s/i;
const DESCRIBE = /^DESC(?:RIBE)?\s+(?:TABLE\s+)?(.+)$/is;

/** As typed in a script or at the prompt: `text` starts at its first word. */
export async function runStatement(context: Context, text: string, dialect: Dialect): Promise<void> {
  if (/^SHOW\s+TABLES$/i.test(text)) return tables(context);
  // Phoenix has no temporary views, and they are how a statement names a snapshot or a file.
  if (dialect === "spark" || TEMPORARY_VIEW.test(text)) return runSparkStatement(context, text);
  const described = DESCRIBE.exec(text)?.[1];
  if (described !== undefined) return describe(context, described);
  const phoenix = context.spark.phoenix();
  if (/^EXPLAIN\b/i.test(text)) {
    // Blanks keep an error's column right.
    await phoenix.sql(text.replace(/^\w+/, (word) => " ".repeat(word.length))).explain(false, context.action);
    return;
  }
  if (/^(SELECT\b|\()/i.test(text)) return print(context, phoenix.sql(text), TABLE_ROWS);
  const rows = await writing(context, phoenix.execute(text, [], context.action));
  console.error(/^(UPSERT|DELETE)\b/i.test(text) ? `${counted(rows, "row")} affected.` : "Done.");
}

export async function runSparkStatement(context: Context, text: string): Promise<void> {
  const { spark, flags, action, bar } = context;
  const format = outputFormat(flags);
  const frame = spark.sql(text, undefined, action);
  if (format === "table" && /^\s*explain\b/i.test(text)) return console.log((await frame.first(action))?.plan);
  // Only an INSERT can be awaited.
  if ("then" in frame) {
    await writing(context, frame as DataFrame & PromiseLike<unknown>);
    return console.error(`Wrote ${counted(bar.last?.rowsWritten ?? 0, "row")}.`);
  }
  if (!/^\s*(CREATE|DROP|CACHE|UNCACHE)\b/i.test(text)) await print(context, frame, TABLE_ROWS);
}

async function writing<T>({ bar }: Context, work: PromiseLike<T>): Promise<T> {
  bar.last = undefined;
  bar.start(({ rowsWritten }) => ({ text: `${counted(rowsWritten, "row")} written` }));
  try {
    return await work;
  } finally {
    bar.stop();
  }
}
