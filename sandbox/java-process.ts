import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { type BuildOptions, buildJava, type JavaBuild, missingTools } from "./toolchain.js";

const START_TIMEOUT_MILLIS = 10 * 60_000;
const STOP_TIMEOUT_MILLIS = 20_000;
const OPENED_PACKAGES = [
  "java.base/java.io",
  "java.base/java.lang",
  "java.base/java.lang.reflect",
  "java.base/java.net",
  "java.base/java.nio",
  "java.base/java.util",
  "java.base/java.util.concurrent",
  "java.base/jdk.internal.misc",
  "java.base/jdk.internal.ref",
  "java.base/sun.net.dns",
  "java.base/sun.net.util",
  "java.base/sun.nio.ch",
];

export interface JavaOptions extends BuildOptions {
  /** These follow the scratch folder, which is the first argument. */
  readonly args?: readonly string[];
  /** As for `-Xmx`. */
  readonly heap?: string;
  readonly env?: Readonly<Record<string, string>>;
  /** Fills the scratch folder, which is on the class path, before the JVM starts. */
  readonly prepare?: (scratch: string) => Promise<void>;
}

export interface JavaProcess {
  /** What the program gave to `Lifetime.ready`. */
  readonly ready: string;
  /** Holds java.log, and is deleted at the end. */
  readonly scratch: string;
  readonly pid: number;
  stop(): Promise<void>;
}

/**
 * Runs a main class of sandbox/java, which must call `Lifetime.endWithParent` first and `Lifetime.ready` once it is.
 * It does not keep this process alive, and does not outlive it.
 */
export async function startJava(mainClass: string, options: JavaOptions = {}): Promise<JavaProcess> {
  const build = await buildJava(options);
  const scratch = await mkdtemp(join(tmpdir(), "phoenix-sandbox-"));
  await options.prepare?.(scratch);
  const logPath = join(scratch, "java.log");
  const log = openSync(logPath, "a");
  const args = [...jvmArguments(mainClass, build, scratch, options.heap), mainClass, scratch, ...(options.args ?? [])];
  // In a process group of its own, so that on Ctrl-C it ends after this process and not under it.
  const child = spawn("java", args, {
    stdio: ["pipe", "pipe", log],
    detached: true,
    env: { ...process.env, ...options.env },
  });
  closeSync(log);
  const [stdin, stdout] = [child.stdin as Socket, child.stdout as Socket];
  const ended = once(child, "exit").catch(() => {});

  async function stop(): Promise<void> {
    child.ref();
    stdin.destroy();
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_TIMEOUT_MILLIS);
    await ended;
    clearTimeout(timer);
    await rm(scratch, { recursive: true, force: true });
  }

  const timer = setTimeout(() => child.kill("SIGKILL"), START_TIMEOUT_MILLIS);
  const ready = await Promise.race([readyLine(stdout), ended]);
  clearTimeout(timer);
  if (typeof ready !== "string") {
    const tail = existsSync(logPath) ? readFileSync(logPath, "utf8").slice(-6000) : "";
    await stop();
    throw new Error(missingTools() ?? `${mainClass} did not start. Its log ends:\n${tail}`);
  }
  for (const handle of [child, stdin, stdout]) handle.unref();
  return { ready, scratch, pid: child.pid as number, stop };
}

function jvmArguments(mainClass: string, build: JavaBuild, scratch: string, heap = "2g"): string[] {
  // The cluster loads each caller's commands itself, and its own copy would hide them.
  const commands = mainClass.startsWith("cluster.") ? [] : [build.commands];
  return [
    `-Xmx${heap}`,
    "-XX:+UseParallelGC",
    "-Duser.timezone=UTC",
    "-Dfile.encoding=UTF-8",
    "-Djava.net.preferIPv4Stack=true",
    `-Djava.io.tmpdir=${scratch}`,
    "-Dorg.apache.hbase.thirdparty.io.netty.tryReflectionSetAccessible=true",
    ...OPENED_PACKAGES.map((name) => `--add-opens=${name}=ALL-UNNAMED`),
    "-cp",
    [scratch, ...commands, ...build.classpath].join(delimiter),
  ];
}

function readyLine(stdout: Socket): Promise<string> {
  return new Promise((resolve) => {
    createInterface({ input: stdout }).on("line", (line) => {
      if (line.startsWith("READY ")) resolve(line.slice("READY ".length));
    });
  });
}

/** A loopback port that was free a moment ago. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}
