import { formatDate, MILLIS_PER_DAY } from "../../columnar/calendar.js";
import { dateFormatter } from "../../columnar/date-pattern.js";
import { formatDouble, shortestFloat } from "../../columnar/numbers.js";
import type { DataType } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { asBuffer } from "../../common/bytes.js";

export interface DatePatterns {
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
}

/**
 * Spark's text for a value that is neither null nor nested; binary is Base64. Unless a pattern is given, a timestamp
 * keeps the digits beyond its milliseconds, and a date its time of day.
 */
export function valuePrinter(type: DataType, { dateFormat, timestampFormat }: DatePatterns): (value: Value) => string {
  const isoText = (date: Date): string => date.toISOString().replace(/^([+-])0{1,2}(?=\d{4,}-)/, "$1");
  switch (type.kind) {
    case "float":
      return (value) => formatDouble(value === 0 ? value : shortestFloat(value as number));
    case "double":
      return (value) => formatDouble(value as number);
    case "binary":
      return (value) => asBuffer(value as Uint8Array).toString("base64");
    case "date":
    case "timestamp": {
      const pattern = type.kind === "date" ? dateFormat : timestampFormat;
      const dateText = (date: Date): string => (date.getTime() % MILLIS_PER_DAY === 0 ? formatDate : isoText)(date);
      const print = pattern !== undefined ? dateFormatter(pattern) : type.kind === "date" ? dateText : isoText;
      return (value) => print(value as Date);
    }
    default:
      return String;
  }
}
