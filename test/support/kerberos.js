// A real KDC on loopback, with files of its own.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { freePort } from "#sandbox";
import { needs } from "./needs.js";
import { scratchFolder } from "./snapshots.js";
import { waitUntil } from "./spark.js";

export const REALM = "FRAMES.TEST";

const toolPath = (name) =>
  [...process.env.PATH.split(delimiter), "/usr/sbin"].map((folder) => join(folder, name)).find(existsSync);

export function needsKerberos() {
  const tools = ["krb5kdc", "kdb5_util", "kadmin.local", "kinit", "openssl"];
  return needs("openssl, and MIT Kerberos: krb5-kdc, krb5-admin-server and krb5-user", tools.every(toolPath));
}

/** It asks DNS nothing. */
export function krb5Conf(port) {
  return `[libdefaults]
default_realm = ${REALM}
dns_lookup_kdc = false
dns_lookup_realm = false
dns_canonicalize_hostname = false
rdns = false
qualify_shortname = ""
udp_preference_limit = 1
[realms]
${REALM} = {
  kdc = 127.0.0.1:${port}
}
[domain_realm]
localhost = ${REALM}
`;
}

/** Points this process, and those that it starts, at the KDC and at an empty ticket cache. */
export async function startKdc() {
  const folder = scratchFolder();
  const file = (name) => join(folder, name);
  const port = await freePort();
  writeFileSync(file("krb5.conf"), krb5Conf(port));
  writeFileSync(
    file("kdc.conf"),
    `[kdcdefaults]
kdc_listen = 127.0.0.1:${port}
kdc_tcp_listen = 127.0.0.1:${port}
[realms]
${REALM} = {
  database_name = ${file("principals")}
  key_stash_file = ${file("stash")}
  max_renewable_life = 1d
}
[logging]
default = FILE:${file("kdc.log")}
`,
  );
  Object.assign(process.env, {
    KRB5_CONFIG: file("krb5.conf"),
    KRB5_KDC_PROFILE: file("kdc.conf"),
    KRB5CCNAME: file("default.cache"),
    KRB5_CLIENT_KTNAME: file("none.keytab"),
    JAVA_TOOL_OPTIONS: `-Djava.security.krb5.conf=${file("krb5.conf")} -XX:TieredStopAtLevel=1`,
  });
  const run = (tool, ...args) => execFileSync(toolPath(tool), args, { stdio: "pipe", encoding: "utf8" });
  run("kdb5_util", "create", "-s", "-P", "of no importance");
  // The shell ends the KDC when its input closes, as it does however this process ends.
  const kdc = spawn("sh", ["-c", '"$0" -n & read line; kill $!; wait', toolPath("krb5kdc")], {
    stdio: ["pipe", "ignore", "ignore"],
  });
  await waitUntil("the KDC listens", () => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "connect").then(
      () => socket.destroy(),
      () => false,
    );
  });
  return {
    file,
    /** Makes a principal, with options of `addprinc`, and returns the path of its keytab. */
    add(name, ...options) {
      const keytab = file(`${name.replace("/", "-")}.keytab`);
      run("kadmin.local", "addprinc", "-randkey", ...options, name);
      run("kadmin.local", "ktadd", "-k", keytab, name);
      return keytab;
    },
    admin: (...command) => run("kadmin.local", ...command),
    kinit: (name, ...options) => run("kinit", ...options, "-k", "-t", file(`${name}.keytab`), name),
    async stop() {
      kdc.stdin.end();
      await once(kdc, "exit");
    },
  };
}
