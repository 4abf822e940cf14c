#!/usr/bin/env node
// The command line. It uses the library's public surface, and loads that only once a command needs it.
import { readFileSync } from "node:fs";
import { Command, Option } from "commander";
import type { Handler } from "./command.js";
import {
  addFlags,
  addPair,
  COLUMNS,
  CONNECTION,
  FILE,
  PRINTING,
  SCANNING,
  SNAPSHOT,
  UsageError,
  WRITING,
  wholeNumber,
} from "./flags.js";
import { addPsqlFlags, withPsqlHeader } from "./psql.js";

const ROOT = new URL("../../", import.meta.url);

/** Runs a program that comes with the package, in this process. It handles its own signals and exit code. */
async function runTool(path: string, args: readonly string[]): Promise<void> {
  process.argv.splice(2, process.argv.length, ...args);
  // Paths are relative to this folder, wherever npm was started.
  delete process.env.INIT_CWD;
  await import(new URL(path, ROOT).href);
}

const program = new Command("phoenix-frames")
  .description("Query and load Apache Phoenix tables, live or from HBase snapshots.")
  .version(JSON.parse(readFileSync(new URL("package.json", ROOT), "utf8")).version)
  .addHelpText("after", "\nExit codes: 0 done, 1 failed, 2 wrong arguments. Each command has its own --help.")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

function define(usage: string, description: string, handler: () => Promise<Handler>): Command {
  const command = program.command(usage).description(description);
  command.option("--conf <name=value>", "a setting, such as fs.s3a.endpoint; it may be repeated", addPair);
  return command.action(async () => (await import("./command.js")).runCommand(await handler(), command));
}

function connecting(command: Command): Command {
  addFlags(command, "Connecting", CONNECTION);
  return command.option("--option <name=value>", "any other option of format phoenix; it may be repeated", addPair);
}

function reading(command: Command): Command {
  addFlags(connecting(command), "Snapshots", SNAPSHOT);
  addFlags(command, "Columns", COLUMNS);
  return command;
}

const formatFlag = (help: string, ...choices: string[]) => new Option("-f, --format <format>", help).choices(choices);
const listFormat = () => formatFlag("how to print the list", "table", "csv", "json");
const catalog = () => import("./catalog.js");

/** The flags of the commands that run statements. */
function querying(command: Command): Command {
  command
    .option("--max-rows <count>", "the most rows in a table; by default 1000", wholeNumber)
    .option("--master <url>", "local[n], or a Spark master");
  addFlags(reading(command), "Sparing the cluster", SCANNING);
  const view = new Option("--view <name=table@snapshot>", "name a snapshot, beside live tables; it may be repeated");
  command.addOption(view.argParser((given, earlier: string[] = []) => [...earlier, given]).helpGroup("Snapshots:"));
  addFlags(command, "CSV", {
    ...PRINTING,
    "--no-header": "leave out the columns' names",
    "--raw": "do not put ' before text that a spreadsheet would run as a formula",
  });
  return command;
}

function scripting(command: Command): Command {
  const dialect = new Option("--dialect <name>", "whose SQL it is").choices(["phoenix", "spark"]).default("phoenix");
  return querying(command.addOption(dialect).addOption(formatFlag("how to print rows", "table", "csv", "json")));
}

querying(
  define("sql", "run a query in Spark's SQL, on live tables or a snapshot", async () => (await import("./sql.js")).sql)
    .argument("<statement>", "a SELECT, EXPLAIN or INSERT; - reads it from standard input")
    .addOption(
      formatFlag(
        "a table unless --output's name says otherwise; json is JSON Lines",
        "table",
        "csv",
        "json",
        "parquet",
      ),
    )
    .option("-o, --output <file>", "write to this file; a name that ends in .gz is compressed"),
);

scripting(
  define("run", "run scripts of SQL, up to the first error", async () => (await import("./run.js")).run).argument(
    "<files...>",
    "statements that end in semicolons; - is standard input",
  ),
);

scripting(define("shell", "type statements at a prompt", async () => (await import("./shell.js")).shell));

const load = define(
  "load",
  "check files, then upsert their rows into a table",
  async () => (await import("./load.js")).load,
)
  .argument("<files...>", "CSV, JSON Lines or Parquet: files or folders; - is standard input")
  .requiredOption("-t, --table <name>", "the table or view")
  .addOption(formatFlag("by default from the first file", "csv", "json", "parquet"))
  .option("--columns <names>", "the table's columns that the files hold, in their order, as ID,NAME")
  .option("--dry-run", "check the files, and write nothing");
addFlags(connecting(load), "Writing", WRITING);
addFlags(load, "Reading the files", FILE);
addPsqlFlags(load);

const tables = define("tables", "list the tables and views", async () => (await catalog()).tables)
  .option("--all", "list indexes and SYSTEM tables too")
  .addOption(listFormat());
addFlags(connecting(tables), "Snapshots", {
  "--catalog-snapshot <name>": "list those in this snapshot of SYSTEM.CATALOG",
  "--root-dir <path>": SNAPSHOT["--root-dir <path>"],
});

reading(
  define(
    "describe <table>",
    "show a table's or an index's columns, and how it is stored",
    async () => (await catalog()).describe,
  ),
)
  .addOption(listFormat())
  .option("--print-ddl", "print the statement that would create it");

reading(define("types <table>", "print a table's TypeScript type and zod schema", async () => (await catalog()).types));

connecting(
  define(
    "snapshot <table> <name>",
    "take a snapshot of a table, and one of its schema",
    async () => (await catalog()).snapshot,
  ),
);

define("snapshots", "list the snapshots under a root folder", async () => (await catalog()).snapshots)
  .requiredOption("--root-dir <path>", SNAPSHOT["--root-dir <path>"])
  .addOption(listFormat());

program
  .command("sandbox")
  .description("start a Phoenix on loopback, with a SQL prompt (needs a JDK and Maven)")
  .action(() => runTool("build/sandbox/main.js", []));

program
  .command("demo")
  .description("save a graph to a sandbox, read it back, and rank it")
  .argument("[edges]", "a file with two numbers on each line; a graph is generated if there is none")
  .option("--master <url>", "local[n], or a Spark master", "local[*]")
  .action((edges: string | undefined, { master }) =>
    runTool("build/examples/pagerank/main.js", ["--master", master, "--", ...(edges === undefined ? [] : [edges])]),
  );

await program.parseAsync(withPsqlHeader(process.argv.slice(2)), { from: "user" }).catch((error) => {
  if (!(error instanceof UsageError)) throw error;
  program.error(`error: ${error.message}`);
});
