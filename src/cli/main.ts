#!/usr/bin/env node
// The command line. It uses the library's public surface, and loads that only once a command needs it.
import { readFileSync } from "node:fs";
import { Command } from "commander";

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
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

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

await program.parseAsync();
