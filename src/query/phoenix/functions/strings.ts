// Functions of text and bytes. They see a CHAR with its padding, and give null for empty text.
import { INT } from "../../../columnar/types.js";
import { familyOf, INTEGER, scalar, VARBINARY, VARCHAR } from "../../../phoenix/sql/typing.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { failIf, fn, nullIfEmpty, when } from "../build.js";
import { rawOf, type Typed, typed, typedConstant, typedText, unsupported } from "../typed.js";
import { constantCount, constantText, define, type Functions } from "./definition.js";

const TEXTS = { ...VARCHAR, array: true };

const varchar = (term: Term): Typed => typed(nullIfEmpty(term), VARCHAR);
const plain = (name: string) => define("text", ([text]) => varchar(fn(name, rawOf(text))));

function inCase(name: string) {
  const lower = ([text, locale]: Typed[]): Typed => {
    if (locale !== undefined && locale.constant !== null) throw unsupported(`${name.toUpperCase()} with a locale`);
    return typedText(fn(name, rawOf(text)), text.type ?? VARCHAR);
  };
  return define("text text?", lower, [""]);
}

/** An offset counts from 1, or back from the end. One before the start gives null. */
function rest(text: Term, offset: Typed, ...length: Term[]): Term {
  const start = cast(offset.term, INT);
  const part = fn("substring", text, start, ...length);
  const isForwards = offset.constant !== undefined && (constantCount("The offset", offset) ?? 0) >= 0;
  return isForwards ? part : when(fn(">=", start, fn("negative", fn("length", text))), part);
}

function substring([text, offset, given]: Typed[]): Typed {
  const length = given?.constant === null ? undefined : given;
  const part = nullIfEmpty(rest(rawOf(text), offset, ...(length ? [cast(length.term, INT)] : [])));
  const staysFixed = text.type?.name === "CHAR" && (length ?? offset).constant !== undefined;
  const isPrefix = offset.constant !== undefined && [0, 1].includes(constantCount("The offset", offset) as number);
  const isNeverNull =
    length === undefined || (length.constant !== undefined && Number(constantCount("The length", length)) > 0);
  return {
    ...typedText(part, staysFixed ? scalar("CHAR") : VARCHAR),
    implies(op, constant) {
      if (!isPrefix || !isNeverNull || typeof constant !== "string" || !/^[=>]/.test(op)) return undefined;
      return fn(op === "=" ? "startswith" : ">=", text.term, constant.replace(/(?<! ) +$/, ""));
    },
  };
}

/** Pieces of text, where an empty one is a null. No engine's function makes it so, but its length and elements are right. */
function pieces(name: string, raw: Term): Typed {
  const message = `${name} gave an empty piece, which is not supported in a whole array. Take its elements one by one.`;
  return { ...typed(failIf(fn("array_contains", raw, ""), message, raw), TEXTS), raw };
}

export const STRING_FUNCTIONS: Functions = {
  UPPER: inCase("upper"),
  LOWER: inCase("lower"),
  TRIM: plain("trim"),
  LTRIM: plain("ltrim"),
  RTRIM: plain("rtrim"),
  REVERSE: plain("reverse"),
  SUBSTR: define("text whole whole?", substring),
  LENGTH: define("text", ([text]) => typed(fn("length", rawOf(text)), INTEGER)),
  INSTR: define("text text", ([text, sought]) => {
    // Java counts a character past U+FFFF twice.
    const found = fn("instr", rawOf(text), rawOf(sought));
    const pairs = fn("regexp_count", fn("left", rawOf(text), fn("-", found, 1)), "[\u{10000}-\u{10FFFF}]");
    return typed(
      when(fn("=", fn("octet_length", rawOf(text)), fn("length", rawOf(text))), found, fn("+", found, pairs)),
      INTEGER,
    );
  }),
  LPAD: define(
    "text whole text?",
    ([text, length, fill]) => varchar(fn("lpad", rawOf(text), length.term, fill ? rawOf(fill) : " ")),
    ["' '"],
  ),
  REGEXP_REPLACE: define(
    "text text text?",
    ([text, pattern, by]) =>
      varchar(fn("regexp_replace", rawOf(text), pattern.term, !by || by.constant === null ? "" : rawOf(by))),
    [""],
  ),
  REGEXP_SUBSTR: define(
    "text text whole?",
    ([text, pattern, offset]) => {
      if (offset && (typeof pattern.constant !== "string" || /(?<!\[)\^|\(\?<[=!]|\\[bBAG]/.test(pattern.constant))) {
        throw unsupported("REGEXP_SUBSTR with an offset, and a pattern that may look before it,", "Use SUBSTR first.");
      }
      return varchar(fn("regexp_substr", offset ? rest(rawOf(text), offset) : rawOf(text), pattern.term));
    },
    ["1"],
  ),
  REGEXP_SPLIT: define("text text", ([text, pattern]) => {
    const parts = fn("split", rawOf(text), pattern.term);
    const message = "REGEXP_SPLIT by a pattern that matches empty text is not supported.";
    return pieces("REGEXP_SPLIT", failIf(fn("rlike", "", pattern.term), message, parts));
  }),
  STRING_TO_ARRAY: define(
    "text text text?",
    ([text, given, forNull]) => {
      if (forNull && forNull.constant !== null) throw unsupported("STRING_TO_ARRAY with a text that stands for null");
      const delimiter = constantText("The delimiter of STRING_TO_ARRAY", given)?.replace(/[^\w\u0080-\uffff]/g, "\\$&");
      if (delimiter === undefined) return typedConstant({ type: TEXTS, value: null });
      // As Java's split, it drops the empty pieces at the end.
      const trimmed = fn("regexp_replace", rawOf(text), `(?:${delimiter})+\\z`, "");
      return pieces("STRING_TO_ARRAY", fn("split", trimmed, delimiter));
    },
    [""],
  ),
  OCTET_LENGTH: define("bytes|text", ([bytes]) => typed(fn("octet_length", rawOf(bytes)), INTEGER)),
  MD5: define("any", ([value]) => {
    if (!["text", "bytes"].includes(familyOf(value.type) ?? ""))
      throw unsupported("MD5 of what is neither text nor bytes");
    return typed(fn("unhex", fn("md5", rawOf(value))), scalar("BINARY"));
  }),
  DECODE: define("text text", ([text, format]) => {
    if (constantText("The format of DECODE", format)?.toUpperCase() !== "HEX")
      throw unsupported("DECODE of what is not HEX");
    const isWrong = fn("not", fn("rlike", rawOf(text), "^([0-9a-fA-F]{2})*$"));
    return typed(failIf(isWrong, "DECODE was given text that is not hex.", fn("unhex", rawOf(text))), VARBINARY);
  }),
};
