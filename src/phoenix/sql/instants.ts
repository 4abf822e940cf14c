// Dates in SQL text, which Phoenix reads in GMT unless they name an offset.
import { Timestamp } from "../../columnar/timestamp.js";

const ISO =
  /^(?<y>\d{4})(?:-(?<M>\d\d?)(?:-(?<d>\d\d?))?)?(?:[ T](?<H>\d\d?)(?::(?<m>\d\d?)(?::(?<s>\d\d?)(?:\.(?<S>\d{1,9}))?)?)?(?:Z|(?<zone>[+-]\d\d):?(?<zoneMinutes>\d\d)?)?)?$/;
const PATTERN_FIELDS = ["yyyy", "MM", "dd", "HH", "mm", "ss", "SSS"];
/** Before this year Phoenix counts by the Julian calendar. */
const FIRST_GREGORIAN_YEAR = 1583;

/** Undefined where we cannot be sure of Phoenix's reading. `pattern` is one of Java's date formats. */
export function parseInstant(text: string, pattern?: string): Timestamp | undefined {
  const fields = (pattern === undefined ? ISO : compilePattern(pattern))?.exec(text)?.groups;
  if (fields === undefined) return undefined;
  const { y = "1970", M = "1", d = "1", H = "0", m = "0", s = "0", S = "", zone = "+00", zoneMinutes = "0" } = fields;
  const local = new Date(Date.UTC(Number(y), Number(M) - 1, Number(d), Number(H), Number(m), Number(s)));
  const isReal = local.getUTCMonth() + 1 === Number(M) && local.getUTCDate() === Number(d);
  if (!isReal || Number(m) > 59 || Number(s) > 59 || Number(y) < FIRST_GREGORIAN_YEAR) return undefined;
  const offsetMinutes = Number(zone) * 60 + Number(zone[0] + zoneMinutes);
  return new Timestamp(local.getTime() - offsetMinutes * 60_000, Number(S.padEnd(9, "0")));
}

function compilePattern(pattern: string): RegExp | undefined {
  const unused = new Set(PATTERN_FIELDS);
  let source = "";
  for (const [part, letter] of pattern.matchAll(/([A-Za-z])\1*|'T'|[\s\S]/g)) {
    if (letter !== undefined && unused.delete(part)) source += `(?<${letter}>\\d{${part.length}})`;
    else if (part === "'T'") source += "T";
    else if ("-/:. ".includes(part)) source += `[${part}]`;
    else return undefined;
  }
  return new RegExp(`^${source}$`);
}
