import { execFile, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, readFile, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const SOURCES = fileURLToPath(new URL("../../sandbox/", import.meta.url));
const CACHE = cacheFolder();
const VERSIONS = ["5.2.1", "5.1.3"];
const TOOL_TIMEOUT_MILLIS = 30 * 60_000;

export interface BuildOptions {
  /** Of Phoenix: 5.2.1 (on HBase 2.6.4) or 5.1.3 (on HBase 2.4.17). By default `PHOENIX_VERSION`, or else the first. */
  readonly version?: string;
  /** Told of each slow step. */
  readonly onProgress?: (message: string) => void;
}

export interface JavaBuild {
  readonly version: string;
  /** The jars, the classes of java/cluster and the logging settings. */
  readonly classpath: readonly string[];
  /** The folder of all other classes, which a running cluster loads afresh when they change. */
  readonly commands: string;
}

/** A clone keeps its own cache. An installed package may be read-only, and is replaced by each install. */
function cacheFolder(): string {
  if (existsSync(join(SOURCES, "index.ts"))) return join(SOURCES, "..", ".cache", "sandbox");
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return join(XDG_CACHE_HOME || LOCALAPPDATA || usual, "phoenix-frames", "sandbox");
}

/** Says what to install, if the sandbox cannot run on this machine. */
export function missingTools(): string | undefined {
  const runs = (tool: string) => spawnSync(tool, ["--version"], { timeout: 60_000 }).status === 0;
  const missing = [];
  if (!runs("java") || !runs("javac")) missing.push("Java (a JDK, 11 or 17)");
  if (!runs("mvn")) missing.push("Maven");
  if (missing.length === 0) return undefined;
  return `The sandbox runs a real HBase, which needs ${missing.join(" and ")}. Install what is missing and put it on the PATH.`;
}

/** Fetches the jars and compiles sandbox/java, unless the cache has them. Processes may do so side by side. */
export async function buildJava(options: BuildOptions = {}): Promise<JavaBuild> {
  const version = options.version ?? (process.env.PHOENIX_VERSION || "5.2.1");
  if (!VERSIONS.includes(version))
    throw new Error(`The sandbox has Phoenix ${VERSIONS.join(" and ")}, not ${version}.`);
  const jars = await fetchJars(version, options);
  const files = await readdir(join(SOURCES, "java"), { recursive: true });
  const sources = files.filter((file) => file.endsWith(".java")).sort();
  const isCluster = (file: string) => file.startsWith("cluster");
  const cluster = await compile(sources.filter(isCluster), jars);
  const others = sources.filter((file) => !isCluster(file));
  const commands = await compile(others, [cluster, ...jars]);
  return { version, classpath: [join(SOURCES, "resources"), cluster, ...jars], commands };
}

async function fetchJars(version: string, { onProgress }: BuildOptions): Promise<string[]> {
  const pom = join(SOURCES, "pom.xml");
  const folder = join(CACHE, `jars-${version}-${digest([await readFile(pom, "utf8")])}`);
  const listed = async () => (await readFile(join(folder, "classpath"), "utf8")).trim().split(delimiter);
  if (existsSync(folder) && !(await listed()).every(existsSync)) await rm(folder, { recursive: true, force: true });
  await fillOnce(folder, (draft) => {
    onProgress?.(`Fetching Phoenix ${version} and HBase with Maven (170 MB, the first time only)`);
    const output = `-Dmdep.outputFile=${join(draft, "classpath")}`;
    return runTool("mvn", ["-B", "-q", "-f", pom, "-P", version, "dependency:build-classpath", output]);
  });
  return listed();
}

async function compile(sources: string[], classpath: string[]): Promise<string> {
  const paths = sources.map((source) => join(SOURCES, "java", source));
  const texts = await Promise.all(paths.map((path) => readFile(path, "utf8")));
  const folder = join(CACHE, `classes-${digest([...classpath, ...texts])}`);
  const flags = ["-J-XX:TieredStopAtLevel=1", "-proc:none", "-nowarn", "-encoding", "UTF-8"];
  await fillOnce(folder, (draft) =>
    runTool("javac", [...flags, "-cp", classpath.join(delimiter), "-d", draft, ...paths]),
  );
  return folder;
}

/** The folder appears whole or not at all. */
async function fillOnce(folder: string, fill: (draft: string) => Promise<void>): Promise<void> {
  if (existsSync(folder)) return;
  await mkdir(CACHE, { recursive: true });
  const draft = await mkdtemp(join(CACHE, "draft-"));
  try {
    await fill(draft);
    await rename(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function runTool(tool: string, args: string[]): Promise<void> {
  try {
    await promisify(execFile)(tool, args, { timeout: TOOL_TIMEOUT_MILLIS, maxBuffer: 1 << 26 });
  } catch (error) {
    const { stdout = "", stderr = "" } = error as { stdout?: string; stderr?: string };
    throw new Error(missingTools() ?? `${tool} failed while building the sandbox:\n${stdout}${stderr}`);
  }
}

function digest(texts: string[]): string {
  return createHash("sha256").update(texts.join("\0")).digest("hex").slice(0, 16);
}
