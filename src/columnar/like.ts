import { utf8 } from "../common/bytes.js";
import type { LikePattern } from "./predicate.js";

const ANY_TEXT = -1;
const ONE_CHARACTER = -2;

/** A LIKE pattern's parts; undefined if the escape character stands before anything but itself, `%` or `_`. */
export function parseLike(pattern: string, escaper = "\\"): LikePattern | undefined {
  const parts: ({ text: string } | "%" | "_")[] = [];
  for (let i = 0; i < pattern.length; i++) {
    const escaped = pattern[i] === escaper;
    const character = pattern[escaped ? ++i : i];
    const wildcard = character === "%" || character === "_";
    if (escaped && !wildcard && character !== escaper) return undefined;
    const last = parts.at(-1);
    if (wildcard && !escaped) parts.push(character);
    else if (typeof last === "object") last.text += character;
    else parts.push({ text: character });
  }
  return parts;
}

/** The inverse of `parseLike`. */
export function likeText(pattern: LikePattern): string {
  return pattern.map((part) => (typeof part === "string" ? part : part.text.replace(/[\\%_]/g, "\\$&"))).join("");
}

/** Matches UTF-8 bytes. It goes back only to the last `%`, so no pattern takes exponential time. */
export function likeMatcher(pattern: LikePattern): (text: Uint8Array, start: number, end: number) => boolean {
  const steps = Int16Array.from(
    pattern.flatMap((part) =>
      typeof part === "string" ? [part === "%" ? ANY_TEXT : ONE_CHARACTER] : [...utf8(part.text)],
    ),
  );
  return (text, start, end) => {
    let step = 0;
    let at = start;
    let retryStep = -1;
    let retryAt = 0;
    while (at < end) {
      const wanted = step < steps.length ? steps[step] : 0x100;
      if (wanted === ANY_TEXT) {
        retryStep = ++step;
        retryAt = at;
        if (step === steps.length) return true;
      } else if (wanted === ONE_CHARACTER || wanted === text[at]) {
        at = wanted === ONE_CHARACTER ? nextCharacter(text, at, end) : at + 1;
        step++;
      } else if (retryStep < 0) return false;
      else {
        step = retryStep;
        retryAt = nextCharacter(text, retryAt, end);
        at = retryAt;
      }
    }
    while (step < steps.length && steps[step] === ANY_TEXT) step++;
    return step === steps.length;
  };
}

function nextCharacter(text: Uint8Array, at: number, end: number): number {
  let next = at + 1;
  while (next < end && (text[next] & 0xc0) === 0x80) next++;
  return next;
}
