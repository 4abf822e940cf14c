import { describeRange, isPoint, type KeyRange } from "../../cells/key-range.js";

const LISTED_RANGES = 4;

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A line for `explain()`. */
export function describeRanges(ranges: readonly KeyRange[]): string {
  if (ranges.length === 0) return "no key can match";
  const listed = ranges.slice(0, LISTED_RANGES).map(describeRange);
  if (ranges.length > LISTED_RANGES) listed.push("...");
  return `${countOf(ranges.length, ranges.every(isPoint) ? "whole key" : "key range")}: ${listed.join(", ")}`;
}
