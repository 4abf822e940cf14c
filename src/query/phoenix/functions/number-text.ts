// TO_CHAR of a number, by the patterns of Java's DecimalFormat in English.
import { familyOf } from "../../../phoenix/sql/typing.js";
import type { Term } from "../../sql/tree.js";
import { isNegativeZero } from "../arithmetic.js";
import { fn, or, when } from "../build.js";
import { nearOf, type Typed, unsupported } from "../typed.js";

const PATTERN = /^([^#0,.;%‰¤'E-]*)([#,]*[0,]*)(?:\.(0*)(#*))?([^#0,.;%‰¤'E-]*)$/;

export function formatNumber(value: Typed, pattern: string): Term {
  const [, prefix, whole, needed = "", optional = "", suffix] = PATTERN.exec(pattern) ?? [];
  const least = whole?.replace(/[#,]/g, "").length;
  const isGrouped = whole?.includes(",");
  if (!whole || /\.(?![0#])/.test(pattern) || (isGrouped && (!/,[#0]{3}$/.test(whole) || least > 1))) {
    throw unsupported(
      `the number pattern ${pattern}`,
      "It may have #, 0, groups of three, a fraction, and plain text around them.",
    );
  }
  const x = nearOf(value);
  let text = fn("format_number", fn("abs", x), needed.length + optional.length);
  const replace = (regex: string, by: string): void => {
    text = fn("regexp_replace", text, regex, by);
  };
  if (optional !== "") replace(needed === "" ? "\\.0*$|(\\.\\d*[1-9])0*$" : `(\\.\\d{${needed.length}}\\d*?)0*$`, "$1");
  if (!isGrouped) replace(",", "");
  // With no 0 in the whole pattern, Java still shows one before the point.
  if (least === 0 && needed !== "") replace("^0\\.", ".");
  if (least > 1) {
    text = fn("concat", "0".repeat(least), text);
    replace(`^0*(\\d{${least}})`, "$1");
  }
  const isNegative = or([fn("<", x, 0), ...(familyOf(value.type) === "floating" ? [isNegativeZero(x)] : [])]);
  return fn("concat", when(isNegative, "-", ""), prefix, text, suffix);
}
