import { ValueError } from "../common/errors.js";

/** A `Date` with nanoseconds, as JDBC's Timestamp. */
export class Timestamp extends Date {
  /** The nanoseconds beyond the whole millisecond. An own field, so that deep equality sees it. */
  readonly nanosOfMilli: number;

  /**
   * @param time an instant, or ISO 8601 text with up to nine digits of fraction
   * @param nanos the whole fraction of the second, 0 to 999,999,999; it replaces the fraction of `time`
   */
  constructor(time: number | string | Date, nanos?: number) {
    super(time);
    if (nanos === undefined) {
      const digits = typeof time === "string" ? /:\d\d\.\d{3}(\d{1,6})/.exec(time)?.[1] : undefined;
      this.nanosOfMilli = time instanceof Timestamp ? time.nanosOfMilli : Number(digits?.padEnd(6, "0") ?? 0);
      return;
    }
    if (!Number.isInteger(nanos) || nanos < 0 || nanos > 999_999_999) {
      throw new ValueError(`The nanos of a Timestamp must be a whole number from 0 to 999999999, not ${nanos}.`);
    }
    this.setUTCMilliseconds(Math.floor(nanos / 1e6));
    this.nanosOfMilli = nanos % 1e6;
  }

  /** The fraction of the second, in nanoseconds. */
  get nanos(): number {
    return this.getUTCMilliseconds() * 1e6 + this.nanosOfMilli;
  }

  /** As `Date`'s, with six or nine digits of fraction where three would lose some. */
  override toISOString(): string {
    const extra = String(this.nanosOfMilli)
      .padStart(6, "0")
      .replace(/(000)+$/, "");
    return `${super.toISOString().slice(0, -1)}${extra}Z`;
  }
}

export function timestampOf(millis: number, nanosOfMilli: number): Timestamp {
  if (nanosOfMilli === 0) return new Timestamp(millis);
  return new Timestamp(millis, (((millis % 1000) + 1000) % 1000) * 1e6 + nanosOfMilli);
}

export function nanosOfMilli(date: Date): number {
  return date instanceof Timestamp ? date.nanosOfMilli : 0;
}
