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

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  return { uid: id("-u"), gid: id("-g") };
}

/** With `tls`, it has a self-signed certificate for localhost, whose path is `certificate`. */
export async function startPostgres({ tls = false } = {}) {
  const bin = findPostgres();
  const folder = mkdtempSync(join(tmpdir(), "postgres-"));
  const account = serverAccount();
  const options = { ...account, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: "C" } };
  if (account.uid !== undefined) chownSync(folder, account.uid, account.gid);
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
  // The shell stops the server when its input closes, as it does however this process ends.
  const watched = '"$@" & read -r _; kill -INT $!; wait';
  const command = [join(bin, "postgres"), "-D", "data", ...settings.flatMap((setting) => ["-c", setting])];
  const shell = spawn("sh", ["-c", watched, "sh", ...command], { ...options, stdio: ["pipe", "ignore", "pipe"] });
  await new Promise((resolve, reject) => {
    let log = "";
    const timer = setTimeout(() => fail(), 60_000);
    const fail = () => {
      clearTimeout(timer);
      shell.stdin.end();
      reject(new Error(`PostgreSQL did not start:\n${log}`));
    };
    const watch = (text) => {
      log += text;
      if (log.includes("FATAL")) fail();
      if (!log.includes("ready to accept connections")) return;
      clearTimeout(timer);
      shell.stderr.off("data", watch).resume();
      resolve();
    };
    shell.stderr.on("data", watch);
  });

  const client = new pg.Client({ host: "127.0.0.1", port, database: "postgres", ...credentials });
  await client.connect();
  return {
    url: `jdbc:postgresql://127.0.0.1:${port}/postgres`,
    credentials,
    certificate: join(folder, "data/server.crt"),
    sql: async (text, values) => (await client.query(text, values)).rows,
    async stop() {
      await client.end();
      shell.stdin.end();
      await once(shell, "close");
      rmSync(folder, { recursive: true });
    },
  };
}
