// Plain data as JSON text, for another thread or machine. Unlike a structured clone it keeps a Timestamp, and unlike
// v8.serialize it does not tie the two sides to one version of Node.
import { asBuffer } from "../common/bytes.js";
import { ValueError } from "../common/errors.js";
import { describeValue, isPlainObject } from "./coerce.js";
import { Timestamp, timestampOf } from "./timestamp.js";

const TYPED_ARRAYS = {
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

/** Keeps JSON's values, undefined, every number, bigint, typed arrays, Date, Timestamp, RegExp, Map and Set. */
export function serialize(value: unknown): string {
  return JSON.stringify(encode(value));
}

/** A Buffer comes back as a Uint8Array. */
export function deserialize<T>(text: string): T {
  return decode(JSON.parse(text)) as T;
}

/** Whatever JSON lacks becomes `{ $: tag, v: content }`. */
function encode(value: unknown): unknown {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") {
    if (Object.is(value, -0)) return { $: "number", v: "-0" };
    return Number.isFinite(value) ? value : { $: "number", v: String(value) };
  }
  if (value === undefined) return { $: "undefined" };
  if (typeof value === "bigint") return { $: "bigint", v: String(value) };
  if (Array.isArray(value)) return Array.from(value, encode);
  // Asking a short array for its buffer makes V8 allocate one, and a scan may have 200,000 keys.
  if (value instanceof Uint8Array && value.length <= 64)
    return { $: "Uint8Array", v: Buffer.from(value).toString("base64") };
  if (isPlainObject(value)) {
    if (Object.hasOwn(value, "$")) return { $: "object", v: encode(Object.entries(value)) };
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, encode(field)]));
  }
  if (value instanceof Timestamp) return { $: "Timestamp", v: [value.getTime(), value.nanosOfMilli] };
  if (value instanceof Date) return { $: "Date", v: encode(value.getTime()) };
  if (value instanceof Map) return { $: "Map", v: encode([...value]) };
  if (value instanceof Set) return { $: "Set", v: encode([...value]) };
  if (value instanceof RegExp) return { $: "RegExp", v: [value.source, value.flags] };
  for (const [name, TypedArray] of Object.entries(TYPED_ARRAYS)) {
    if (!(value instanceof TypedArray)) continue;
    return {
      $: name,
      v: asBuffer(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)).toString("base64"),
    };
  }
  throw new ValueError(
    `${describeValue(value)} cannot be sent to another process. Use plain objects, arrays, Maps and Sets of plain values.`,
  );
}

function decode(json: unknown): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(decode);
  if (!("$" in json)) return Object.fromEntries(Object.entries(json).map(([key, field]) => [key, decode(field)]));
  const content = decode((json as { v?: unknown }).v);
  switch (json.$) {
    case "undefined":
      return undefined;
    case "number":
      return Number(content);
    case "bigint":
      return BigInt(content as string);
    case "object":
      return Object.fromEntries(content as [string, unknown][]);
    case "Timestamp":
      return timestampOf(...(content as [number, number]));
    case "Date":
      return new Date(content as number);
    case "Map":
      return new Map(content as [unknown, unknown][]);
    case "Set":
      return new Set(content as unknown[]);
    case "RegExp":
      return new RegExp(...(content as [string, string]));
    default: {
      const bytes = new Uint8Array(Buffer.from(content as string, "base64"));
      return json.$ === "Uint8Array" ? bytes : new TYPED_ARRAYS[json.$ as keyof typeof TYPED_ARRAYS](bytes.buffer);
    }
  }
}
