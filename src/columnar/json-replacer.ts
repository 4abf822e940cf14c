import { asBuffer } from "../common/bytes.js";

/**
 * Lets `JSON.stringify` write rows, and lose nothing. A bigint, NaN and the infinities become text, bytes base64, and a
 * map an object. Dates are ISO text as ever, with a Timestamp's nanoseconds.
 *
 * @example JSON.stringify(await df.collect(), jsonReplacer)
 */
export function jsonReplacer(this: unknown, key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (typeof value !== "object" || value === null) return value;
  // A Buffer has already been through its own `toJSON`.
  const original = (this as Record<string, unknown> | undefined)?.[key] ?? value;
  const bytes = value instanceof Uint8Array ? value : original;
  if (bytes instanceof Uint8Array) return asBuffer(bytes).toString("base64");
  return value instanceof Map ? Object.fromEntries([...value].map(([name, item]) => [keyText(name), item])) : value;
}

/** A key's JSON, without the quotes if that is a string. */
function keyText(key: unknown): string {
  if (typeof key === "string") return key;
  const json = JSON.stringify(key, jsonReplacer);
  return json.startsWith('"') ? JSON.parse(json) : json;
}
