// Stores that openssl and keytool wrote.
import assert from "node:assert/strict";
import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { before, describe, it } from "node:test";
import { readKeyStore, readTrustStore } from "#dist/security/key-store.js";
import { certificateFolder, STORE_PASSWORD } from "#test/support/certificates.js";
import { needsKerberos } from "#test/support/kerberos.js";

describe("key stores and trust stores", { skip: needsKerberos() }, () => {
  const { file, run, issue } = certificateFolder();
  const text = (name) => readFileSync(file(name), "utf8");
  const store = (name, password) => ({ setting: "store", location: file(name), password });
  const keytool = (options) =>
    run(`keytool -J-XX:TieredStopAtLevel=1 -noprompt -storepass ${STORE_PASSWORD} ${options}`);
  const TYPES = ["JKS", "PKCS12"];

  before(() => {
    issue("root", { rsa: true });
    issue("rsa", { issuer: "root", hosts: "DNS:localhost", rsa: true });
    issue("ec", { issuer: "root", hosts: "DNS:localhost" });
    for (const type of TYPES) {
      keytool(`-importcert -file root.crt -storetype ${type} -keystore trust.${type}`);
      keytool(
        `-importkeystore -srckeystore ec.p12 -srcstorepass ${STORE_PASSWORD} -deststoretype ${type} -destkeystore ec.${type}`,
      );
    }
    run(`openssl pkcs12 -export -legacy -in rsa.pem -passout pass:${STORE_PASSWORD} -out rsa.legacy`);
    run(`openssl pkcs8 -topk8 -in rsa.key -passout pass:${STORE_PASSWORD} -out encrypted.key`);
    writeFileSync(file("rsa.encrypted"), text("root.crt") + text("rsa.crt") + text("encrypted.key"));
  });

  for (const name of ["rsa.pem", "rsa.encrypted", "rsa.p12", "rsa.legacy", "ec.p12", "ec.JKS", "ec.PKCS12"]) {
    it(`${name} gives its key, and its chain in order`, async () => {
      const [owner] = name.split(".");
      const { key, cert } = await readKeyStore(store(name, STORE_PASSWORD));
      assert.ok(new X509Certificate(text(`${owner}.crt`)).checkPrivateKey(createPrivateKey(key)));
      assert.equal(cert, text(`${owner}.crt`) + text("root.crt"));
      if (name === "rsa.pem") return;
      for (const password of ["wrong", undefined]) {
        await assert.rejects(readKeyStore(store(name, password)), {
          code: "ERR_CONFIGURATION",
          message: /store.password/,
        });
      }
    });
  }

  it("a trust store gives its certificates, and one in JKS needs no password", async () => {
    const stores = [
      store("root.crt"),
      store("trust.JKS"),
      ...TYPES.map((type) => store(`trust.${type}`, STORE_PASSWORD)),
    ];
    for (const each of stores) assert.deepEqual(await readTrustStore(each), [text("root.crt")]);
  });

  it("a store that is missing, cut short or of the wrong kind is named", async () => {
    writeFileSync(file("short"), readFileSync(file("trust.JKS")).subarray(0, 100));
    writeFileSync(file("empty"), "");
    for (const [read, name, message] of [
      [readTrustStore, "missing", /missing.*ENOENT/],
      [readTrustStore, "short", /short.*cut short/],
      [readTrustStore, "empty", /empty.*not in PEM, PKCS #12 or JKS/],
      [readTrustStore, "ec.key", /ec.key.*no certificate/],
      [readKeyStore, "root.crt", /root.crt.*no private key/],
    ]) {
      await assert.rejects(read(store(name)), { code: "ERR_CONFIGURATION", message });
    }
  });
});
