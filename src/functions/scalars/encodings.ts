import { isAscii, isUtf8 } from "node:buffer";
import { asBuffer } from "../../common/bytes.js";
import { UnsupportedError, ValueError } from "../../common/errors.js";

const CHARSETS: Readonly<Record<string, BufferEncoding>> = {
  "UTF-8": "utf8",
  "ISO-8859-1": "latin1",
  "US-ASCII": "ascii",
};

function encodingOf(charset: string): BufferEncoding {
  const name = charset.toUpperCase();
  if (Object.hasOwn(CHARSETS, name)) return CHARSETS[name];
  throw new UnsupportedError(`The charset '${charset}' is not supported. Use ${Object.keys(CHARSETS).join(", ")}.`);
}

function malformed(charset: string): never {
  throw new ValueError(`[MALFORMED_CHARACTER_CODING] A value is not valid in ${charset}.`);
}

// Java's MIME encoder breaks lines after 76 characters.
export const base64 = (bytes: Uint8Array) =>
  asBuffer(bytes)
    .toString("base64")
    .replace(/.{76}(?=.)/g, "$&\r\n");

export const unbase64 = (text: string) => {
  const digits = text.replace(/[^A-Za-z0-9+/=]/g, "");
  const length = digits.replace(/=+$/, "").length;
  const padding = digits.length - length;
  if (digits.lastIndexOf("=", length - 1) >= 0 || length % 4 === 1 || (padding > 0 && padding < 4 - (length % 4)))
    malformed("base64");
  return Buffer.from(digits, "base64");
};

export const urlDecode = (text: string) => {
  if (/%(?![\da-f]{2})/i.test(text)) throw new ValueError(`[CANNOT_DECODE_URL] '${text.slice(0, 200)}' has a stray %.`);
  return text.replaceAll("+", " ").replace(/(%..)+/g, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
};

export const unhex = (text: string) =>
  /^[\da-f]*$/i.test(text) ? Buffer.from(text.length % 2 ? `0${text}` : text, "hex") : null;

export const encode = (text: string, charset: string) => {
  const bytes = Buffer.from(text, encodingOf(charset));
  return bytes.toString(encodingOf(charset)) === text ? bytes : malformed(charset);
};

export const decode = (bytes: Uint8Array, charset: string) => {
  const encoding = encodingOf(charset);
  const valid = encoding === "latin1" || (encoding === "utf8" ? isUtf8(bytes) : isAscii(bytes));
  return valid ? asBuffer(bytes).toString(encoding) : malformed(charset);
};
