// Key stores and trust stores, in PEM, PKCS #12 or JKS. Their content tells which: keytool writes PKCS #12 under any name.
import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { hostname } from "node:os";
import { asError, ConfigurationError } from "../common/errors.js";
import { decodeJks, isJks, type StoreContents } from "./jks.js";
import type { StoreFile } from "./settings.js";

interface Store {
  readonly keys: readonly KeyObject[];
  readonly certificates: readonly X509Certificate[];
}

/** The certificates to trust, as PEM. */
export async function readTrustStore(file: StoreFile): Promise<string[]> {
  const { certificates } = await readStore(file);
  if (certificates.length === 0) throw unusable(file, "it holds no certificate");
  return certificates.map(String);
}

/** The first key that has a certificate, and that certificate's chain, as PEM. */
export async function readKeyStore(file: StoreFile): Promise<{ key: string; cert: string }> {
  const { keys, certificates } = await readStore(file);
  for (const key of keys) {
    const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
    if (own === undefined) continue;
    const chain = [own];
    for (const link of chain) {
      const issuer = certificates.find((other) => link.checkIssued(other) && !chain.includes(other));
      if (issuer !== undefined) chain.push(issuer);
    }
    return { key: String(key.export({ type: "pkcs8", format: "pem" })), cert: chain.join("") };
  }
  throw unusable(file, "it gives no private key with its certificate");
}

async function readStore(file: StoreFile): Promise<Store> {
  const { location, password } = file;
  try {
    const bytes = await readFile(location);
    if (!isJks(bytes) && bytes.includes("-----BEGIN ")) return decodePem(bytes.toString("latin1"), password);
    const { keys, certificates } = isJks(bytes) ? decodeJks(bytes, password) : await decodePkcs12(bytes, password);
    const distinct = new Map(certificates.map((der) => [der.toString("latin1"), der]));
    return {
      keys: keys.map((key) => createPrivateKey({ key, format: "der", type: "pkcs8" })),
      certificates: [...distinct.values()].map((der) => new X509Certificate(der)),
    };
  } catch (error) {
    // With no cause, since a parser's error may carry what it was given.
    throw unusable(file, asError(error).message.replace(/[.?]$/, ""));
  }
}

function unusable({ setting, location, password }: StoreFile, reason: string): Error {
  const unset = password === undefined ? ", which is not set" : "";
  return new ConfigurationError(
    `Cannot use ${location} on ${hostname()}: ${reason}. Check ${setting}.location, and ${setting}.password${unset}.`,
  );
}

function decodePem(text: string, passphrase = ""): Store {
  const blocks = [...text.matchAll(/-----BEGIN ([A-Z ]+)-----[\s\S]*?-----END \1-----/g)];
  const labelled = (label: RegExp) => blocks.filter((block) => label.test(block[1])).map(([block]) => block);
  return {
    keys: labelled(/PRIVATE KEY$/).map((key) => createPrivateKey({ key, passphrase })),
    certificates: labelled(/^CERTIFICATE$/).map((certificate) => new X509Certificate(certificate)),
  };
}

/** Node's own reader takes no store without a key, nor the ciphers of Java 8, and would trust a key's issuers. */
async function decodePkcs12(bytes: Buffer, password = ""): Promise<StoreContents> {
  if (bytes[0] !== 0x30) throw new Error("it is not in PEM, PKCS #12 or JKS");
  const { asn1, pkcs12, pki } = (await import("node-forge")).default;
  const { safeContents } = pkcs12.pkcs12FromAsn1(asn1.fromDer(bytes.toString("latin1")), password);
  const contents: StoreContents = { keys: [], certificates: [] };
  for (const { type, cert, key, asn1: unparsed } of safeContents.flatMap(({ safeBags }) => safeBags)) {
    // Only RSA is parsed.
    const tree = cert ? pki.certificateToAsn1(cert) : key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(key)) : unparsed;
    const list = type === pki.oids.certBag ? contents.certificates : contents.keys;
    list.push(Buffer.from(asn1.toDer(tree).getBytes(), "latin1"));
  }
  return contents;
}
