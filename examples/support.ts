// What the examples share: their arguments, a session, and a real Phoenix to work on.
import { parseArgs } from "node:util";
import { PhoenixFramesError, SparkSession } from "phoenix-frames";
import { attachSandbox, missingTools, type Sandbox, startSandbox } from "#sandbox";

export interface Example {
  readonly spark: SparkSession;
  readonly args: readonly string[];
}

/** A mistake of the user's, shown without a stack. */
export class UsageError extends Error {}

const started = performance.now();

export function progress(message: string): void {
  console.error(`[${((performance.now() - started) / 1000).toFixed(1).padStart(5)} s] ${message}`);
}

/** Runs an example on the master that `--master` names. */
export async function runExample(name: string, body: (example: Example) => Promise<void>): Promise<void> {
  try {
    const { master, args } = readArguments();
    const spark = SparkSession.builder().appName(name).master(master).getOrCreate();
    await body({ spark, args }).finally(() => spark.stop());
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof PhoenixFramesError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}

function readArguments(): { master: string; args: string[] } {
  try {
    const options = { master: { type: "string", default: "local[*]" } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    return { master: values.master, args: positionals };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\nThe only option is --master MASTER.`);
  }
}

export interface Cluster {
  readonly zkUrl: string;
  /** HBase's root folder, which holds its snapshots. */
  readonly rootDir: string;
  /** To put before each name: in a sandbox that is shared, an example's tables go into a schema of their own. */
  readonly schema: string;
}

/** A cluster for the time of `body`. Java is only the server. */
export function withCluster(body: (cluster: Cluster) => Promise<void>): Promise<void> {
  return withSandbox(({ zkUrl, rootDir }, schema) => body({ zkUrl, rootDir, schema }));
}

/** Starts a sandbox for the time of `body`, or uses the one that `PHOENIX_SANDBOX` names. */
export async function withSandbox(body: (sandbox: Sandbox, schema: string) => Promise<void>): Promise<void> {
  const address = process.env.PHOENIX_SANDBOX;
  if (address) return body(await attachSandbox(address), `EXAMPLE_${process.pid}.`);
  const missing = missingTools();
  if (missing !== undefined) throw new UsageError(missing);
  const sandbox = await startSandbox({ onProgress: progress });
  await body(sandbox, "").finally(() => sandbox.stop());
}
