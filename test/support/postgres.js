// A private PostgreSQL server on loopback, which ends with the process that started it.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { freePort } from "#sandbox";

const run = promisify(execFile);
const DEBIAN = "/usr/lib/postgresql";

/** The folder with `initdb` and `postgres`, or undefined. */
export function findPostgres() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const folders = [...process.env.PATH.split(delimiter), ...versions.map((version) => join(DEBIAN, version, "bin"))];
  return folders.find((folder) => existsSync(join(folder, "initdb")) && existsSync(join(folder, "postgres")));
}

export function findPgBouncer() {
  return [...process.env.PATH.split(delimiter), "/usr/sbin"].map((bin) => join(bin, "pgbouncer")).find(existsSync);
}

/** For `spawn`: a new folder, and an account to own it. Both servers refuse to run as root. */
function serverOptions() {
  const cwd = mkdtempSync(join(tmpdir(), "postgres-"));
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  const account = process.getuid() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
  if (account.uid !== undefined) chownSync(cwd, account.uid, account.gid);
  return { ...account, cwd, env: { PATH: process.env.PATH, LC_ALL: "C" } };
}

/** Gives a function that stops the server and deletes its folder. */
async function startServer(command, options, readyLine) {
  // The shell stops the server when its input closes, as it does however this process ends.
  const watched = '"$@" & read -r _; kill -INT $!; wait';
  const shell = spawn("sh", ["-c", watched, "sh", ...command], { ...options, stdio: ["pipe", "ignore", "pipe"] });
  await new Promise((resolve, reject) => {
    let log = "";
    const timer = setTimeout(() => fail(), 60_000);
    const fail = () => {
      clearTimeout(timer);
      shell.stdin.end();
      reject(new Error(`${command[0]} did not start:\n${log}`));
    };
    const watch = (text) => {
      log += text;
      if (log.includes("FATAL")) fail();
      if (!log.includes(readyLine)) return;
      clearTimeout(timer);
      shell.stderr.off("data", watch).resume();
      resolve();
    };
    shell.stderr.on("data", watch);
  });
  return async () => {
    shell.stdin.end();
    await once(shell, "close");
    rmSync(options.cwd, { recursive: true });
  };
}

/** With `tls`, it has a self-signed certificate for localhost, whose path is `certificate`. */
export async function startPostgres({ tls = false } = {}) {
  const bin = findPostgres();
  const options = serverOptions();
  const folder = options.cwd;
  const credentials = { user: "tester", password: "s3cret &pass" };
  writeFileSync(join(folder, "password"), credentials.password, { mode: 0o644 });
  const cluster = ["-D", "data", "-U", credentials.user, "-A", "scram-sha-256", "--pwfile", "password", "-E", "UTF8"];
  await run(join(bin, "initdb"), [...cluster, "--no-sync"], options);
  if (tls) {
    const key = ["-newkey", "rsa:2048", "-nodes", "-keyout", "data/server.key", "-out", "data/server.crt"];
    const name = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
    await run("openssl", ["req", "-x509", ...key, ...name], options);
  }

  const port = await freePort();
  const settings = [
    `port=${port}`,
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
    "fsync=off",
    `ssl=${tls}`,
  ];
  const command = [join(bin, "postgres"), "-D", "data", ...settings.flatMap((setting) => ["-c", setting])];
  const stop = await startServer(command, options, "ready to accept connections");

  const client = new pg.Client({ host: "127.0.0.1", port, database: "postgres", ...credentials });
  await client.connect();
  return {
    url: `jdbc:postgresql://127.0.0.1:${port}/postgres`,
    port,
    credentials,
    certificate: join(folder, "data/server.crt"),
    sql: async (text, values) => (await client.query(text, values)).rows,
    async stop() {
      await client.end();
      await stop();
    },
  };
}

/** PgBouncer in transaction mode. Its database `shared` has one connection to `postgres`, which all clients get in turn. */
export async function startPgBouncer(postgres) {
  const options = serverOptions();
  const port = await freePort();
  const { user, password } = postgres.credentials;
  const lines = [
    "[databases]",
    `shared = host=127.0.0.1 port=${postgres.port} dbname=postgres pool_size=1`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "pool_mode = transaction",
    "auth_type = scram-sha-256",
    "auth_file = users",
  ];
  writeFileSync(join(options.cwd, "pgbouncer.ini"), `${lines.join("\n")}\n`, { mode: 0o644 });
  writeFileSync(join(options.cwd, "users"), `"${user}" "${password}"\n`, { mode: 0o644 });
  const stop = await startServer([findPgBouncer(), "pgbouncer.ini"], options, "process up");
  return { url: `jdbc:postgresql://127.0.0.1:${port}/shared`, port, stop };
}
