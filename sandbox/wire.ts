// JSON that keeps values exact, as Wire.java reads and writes it.
import { Timestamp } from "#dist/columnar/timestamp.js";

export function toWire(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, json) {
    // `json` has been through toJSON, which spoils dates and buffers.
    return tagged(this[key]) ?? json;
  });
}

function tagged(value: unknown): { $: string; v: string } | undefined {
  if (typeof value === "bigint") return { $: "bigint", v: String(value) };
  if (Object.is(value, -0)) return { $: "number", v: "-0.0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { $: "number", v: String(value) };
  if (value instanceof Uint8Array) return { $: "bytes", v: Buffer.from(value).toString("base64") };
  if (value instanceof Timestamp) return { $: "timestamp", v: `${value.getTime()} ${value.nanos}` };
  if (value instanceof Date) return { $: "date", v: String(value.getTime()) };
  return undefined;
}

export function fromWire(text: string): unknown {
  return JSON.parse(text, (_key, json) => {
    switch (json?.$) {
      case "bigint":
        return BigInt(json.v);
      case "number":
        return Number(json.v);
      case "bytes":
        return new Uint8Array(Buffer.from(json.v, "base64"));
      case "date":
        return new Date(Number(json.v));
      case "timestamp": {
        const [millis, nanos] = json.v.split(" ").map(Number);
        return new Timestamp(millis, nanos);
      }
      default:
        return json;
    }
  });
}
