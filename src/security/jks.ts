// Java's own key store format, JKS.
import { createHash } from "node:crypto";

const PRIVATE_KEY = 1;
const TRUSTED_CERTIFICATE = 2;
const DIGEST_BYTES = 20;

/** In DER. */
export interface StoreContents {
  /** As PKCS #8. */
  readonly keys: Buffer[];
  readonly certificates: Buffer[];
}

export function isJks(bytes: Buffer): boolean {
  return bytes.toString("hex", 0, 4) === "feedfeed";
}

/** Without a password, as in Java, there are only certificates, and the file is not checked. */
export function decodeJks(bytes: Buffer, password: string | undefined): StoreContents {
  const secret = password === undefined ? undefined : Buffer.from(password, "utf16le").swap16();
  const body = bytes.subarray(0, -DIGEST_BYTES);
  if (secret && !sha1(secret, Buffer.from("Mighty Aphrodite"), body).equals(bytes.subarray(-DIGEST_BYTES))) {
    throw new Error("the password is wrong, or the file is damaged");
  }
  let at = 4;
  const take = (length: number): Buffer => {
    if (at + length > body.length) throw new Error("the file is cut short");
    at += length;
    return body.subarray(at - length, at);
  };
  const int = () => take(4).readUInt32BE();
  const skipText = () => take(take(2).readUInt16BE());
  if (int() !== 2) throw new Error("its version of JKS is unknown");

  const contents: StoreContents = { keys: [], certificates: [] };
  for (let entries = int(); entries > 0; entries--) {
    const kind = int();
    if (kind !== PRIVATE_KEY && kind !== TRUSTED_CERTIFICATE) throw new Error("it has an entry of an unknown kind");
    // The alias and the date.
    skipText();
    take(8);
    const key = kind === PRIVATE_KEY ? take(int()) : undefined;
    if (key && secret) contents.keys.push(recoverKey(key, secret));
    for (let count = key ? int() : 1; count > 0; count--) {
      skipText();
      contents.certificates.push(take(int()));
    }
  }
  return contents;
}

/** A salt, the key masked by a chain of digests, and a digest of the key. */
function recoverKey(encryptedKeyInfo: Buffer, secret: Buffer): Buffer {
  const algorithm = derElement(derElement(encryptedKeyInfo).content);
  const data = derElement(algorithm.rest).content;
  const key = Buffer.from(data.subarray(DIGEST_BYTES, -DIGEST_BYTES));
  let mask = data.subarray(0, DIGEST_BYTES);
  for (let i = 0; i < key.length; i++) {
    if (i % DIGEST_BYTES === 0) mask = sha1(secret, mask);
    key[i] ^= mask[i % DIGEST_BYTES];
  }
  if (!sha1(secret, key).equals(data.subarray(-DIGEST_BYTES))) throw new Error("its key has another password");
  return key;
}

function derElement(bytes: Buffer): { content: Buffer; rest: Buffer } {
  const lengthBytes = bytes[1] > 0x80 ? bytes[1] - 0x80 : 0;
  const start = 2 + lengthBytes;
  const end = start + (lengthBytes > 0 ? bytes.readUIntBE(2, lengthBytes) : bytes[1]);
  return { content: bytes.subarray(start, end), rest: bytes.subarray(end) };
}

function sha1(...parts: Buffer[]): Buffer {
  return createHash("sha1").update(Buffer.concat(parts)).digest();
}
