// `npm run sandbox`: starts a cluster, and runs the SQL that is typed or piped in.
import { createInterface } from "node:readline";
import { splitStatements } from "#dist/cli/split-statements.js";
import { type Sandbox, startSandbox } from "./sandbox.js";

const interactive = process.stdin.isTTY;

function show(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString("hex")}'`;
  return Array.isArray(value) ? `[${value.map(show).join(", ")}]` : String(value);
}

/** A failure ends a script, but not a session at the keyboard. */
async function run(sandbox: Sandbox, statement: string): Promise<void> {
  try {
    if (statement.includes("\uFFFD")) throw new Error(`The input must be UTF-8, and this is not: ${statement}`);
    const { columns, rows, count } = await sandbox.sql(statement);
    if (columns.length > 0) console.log(columns.map(({ name }) => name).join("\t"));
    for (const row of rows) console.log(row.map(show).join("\t"));
    console.error(count === 1 ? "(1 row)" : `(${count} rows)`);
  } catch (error) {
    if (!interactive) throw error;
    console.error((error as Error).message);
  }
}

async function runInput(sandbox: Sandbox): Promise<void> {
  const lines = createInterface({ input: process.stdin, output: interactive ? process.stdout : undefined });
  let pending = "";
  let open = true;
  let hadInput = false;
  lines.on("close", () => {
    open = false;
  });
  const prompt = () => {
    lines.setPrompt(pending ? "   > " : "sql> ");
    if (interactive && open) lines.prompt();
  };
  prompt();
  for await (const line of lines) {
    hadInput = true;
    const { statements, rest } = splitStatements(`${pending}${line}\n`);
    pending = rest?.text ?? "";
    for (const { text } of statements) await run(sandbox, text);
    prompt();
  }
  if (pending && !interactive) await run(sandbox, pending);
  // Started in the background, with nothing on stdin, it serves until it gets a signal.
  if (!interactive && !hadInput) await new Promise(() => setInterval(() => {}, 2 ** 30));
}

let sandbox: Sandbox | undefined;
for (const [signal, code] of [
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const) {
  process.once(signal, async () => {
    await sandbox?.stop();
    process.exit(code);
  });
}

try {
  sandbox = await startSandbox({ onProgress: (message) => console.error(`${message}...`) });
  console.log(`zkUrl: ${sandbox.zkUrl}\nrootDir: ${sandbox.rootDir}\nPHOENIX_SANDBOX=${sandbox.address}`);
  if (interactive) console.log("End each statement with a semicolon. Ctrl-C stops the cluster and deletes its data.");
  await runInput(sandbox);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  await sandbox?.stop();
  process.stdin.destroy();
}
