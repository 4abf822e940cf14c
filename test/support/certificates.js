// Certificates and stores, as openssl and Java's keytool write them.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./snapshots.js";

export const STORE_PASSWORD = "st0re-passw0rd-that-must-n0t-leak";

export function certificateFolder() {
  const cwd = scratchFolder();
  const file = (name) => join(cwd, name);
  /** No argument has a space. */
  const run = (command) => {
    const [tool, ...args] = command.split(/\s+/);
    execFileSync(tool, args, { cwd, stdio: "pipe" });
  };
  return {
    file,
    run,
    /** Writes NAME.key, NAME.crt, and both in NAME.pem and NAME.p12. With no `hosts`, it is an authority. */
    issue(name, { issuer, hosts, rsa = false } = {}) {
      const key = rsa ? "rsa:2048" : "ec -pkeyopt ec_paramgen_curve:P-256";
      const signer = issuer ? `-CA ${issuer}.crt -CAkey ${issuer}.key` : "";
      const uses = hosts ? `-addext subjectAltName=${hosts} -addext basicConstraints=CA:FALSE` : "";
      run(
        `openssl req -x509 -newkey ${key} -nodes -subj /CN=${name} ${signer} ${uses} -keyout ${name}.key -out ${name}.crt`,
      );
      const chain = [`${name}.key`, `${name}.crt`, ...(issuer ? [`${issuer}.crt`] : [])];
      writeFileSync(file(`${name}.pem`), chain.map((part) => readFileSync(file(part), "utf8")).join(""));
      run(`openssl pkcs12 -export -in ${name}.pem -passout pass:${STORE_PASSWORD} -out ${name}.p12`);
    },
  };
}
