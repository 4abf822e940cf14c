// Java's regular expressions as JavaScript's. Both backtrack alike; what differs is spelling, and a few classes.
import { UnsupportedError, ValueError } from "../../common/errors.js";

const LINE_ENDS = String.raw`\n\r\x85\u2028\u2029`;
/** What `\b` takes for part of a word, on Java 17. */
const WORD = String.raw`[\p{L}\p{Nd}\p{Mn}_]`;
const END = String.raw`(?=(?:\r\n|(?<!\r)\n|[\r\x85\u2028\u2029])?$)`;

/** What goes between brackets. The capital of an escape is its complement. */
const CLASSES: Readonly<Record<string, string>> = {
  d: "0-9",
  w: "A-Za-z0-9_",
  s: String.raw` \t-\r`,
  h: String.raw` \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000`,
  v: String.raw`\n-\r\x85\u2028\u2029`,
  Lower: "a-z",
  Upper: "A-Z",
  Alpha: "A-Za-z",
  Digit: "0-9",
  Alnum: "A-Za-z0-9",
  XDigit: "0-9A-Fa-f",
  ASCII: String.raw`\x00-\x7f`,
  Punct: String.raw`\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e`,
  Graph: String.raw`\x21-\x7e`,
  Print: String.raw`\x20-\x7e`,
  Blank: String.raw` \t`,
  Cntrl: String.raw`\x00-\x1f\x7f`,
  Space: String.raw` \t-\r`,
};

const ANCHORS: Readonly<Record<string, string>> = {
  A: "^",
  z: "$",
  Z: END,
  b: `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`,
  B: `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`,
  R: String.raw`(?:\r\n|[\n-\r\x85\u2028\u2029])`,
};

const CONTROLS: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r", f: "\f", a: "\x07", e: "\x1b" };

const escaped = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;

class Translator {
  private at = 0;
  /** The letters of the flags in force. */
  private flags = "";

  constructor(private readonly pattern: string) {}

  translate(): string {
    const outer: string[] = [];
    let source = "";
    while (this.at < this.pattern.length) {
      const flagged = this.take(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])/y);
      if (flagged) {
        const [, on, off = "", end] = flagged;
        if (/[^ism]/.test(on)) this.refuse(`the flags (?${on})`);
        if (end === ":") outer.push(this.flags);
        this.flags = [...this.flags, ...on].filter((flag) => !off.includes(flag)).join("");
        source += end === ":" ? "(?:" : "";
        continue;
      }
      if (this.take(/\(\?>|(?:[*+?]|\{\d+,?\d*\})\+/y)) this.refuse("atomic groups or possessive quantifiers");
      const syntax = this.take(
        /\((?:\?(?:<?[=!]|<[a-zA-Z][a-zA-Z0-9]*>))?|[|)]|(?:[*+?]|\{\d+,?\d*\})\??|\\[1-9]|\\k<\w+>/y,
      )?.[0];
      if (syntax?.[0] === "(") outer.push(this.flags);
      if (syntax === ")") this.flags = outer.pop() ?? "";
      source += syntax ?? this.atom();
    }
    return source;
  }

  private atom(): string {
    const lines = this.flags.includes("m");
    if (this.take(/\./y)) return this.flags.includes("s") ? "[^]" : `[^${LINE_ENDS}]`;
    if (this.take(/\^/y)) return lines ? String.raw`(?:(?<![^${LINE_ENDS}])(?!(?<=\r)\n|$))` : "(?:^)";
    if (this.take(/\$/y)) return lines ? String.raw`(?:(?![^${LINE_ENDS}])(?!(?<=\r)\n))` : `(?:${END})`;
    if (this.take(/\{/y)) throw new SyntaxError("A { must start a count");
    const anchor = this.take(/\\([AzZbBR])/y);
    if (anchor) return ANCHORS[anchor[1]];
    const quoted = this.take(/\\Q(.*?)(?:\\E|$)/sy);
    if (quoted) return Array.from(quoted[1], (character) => `[${this.range(character, character)}]`).join("");
    return this.set() ?? `[${this.characterRange(false)}]`;
  }

  /** A bracketed or named class, as an atom that matches one character. */
  private set(): string | undefined {
    const named = this.take(/\\(?:([dwshv])|p\{(?:Is)?([\w=]+)\}|p([a-z]))/iy);
    if (named) {
      const name = named[1]?.toLowerCase() ?? named[2] ?? named[3];
      const negated = /[A-Z]/.test(named[0][1]) ? "^" : "";
      const cased = this.flags.includes("i") && (name === "Lower" || name === "Upper") ? "Alpha" : name;
      if (Object.hasOwn(CLASSES, cased)) return `[${negated}${CLASSES[cased]}]`;
      if (!/^([LMNPSZC][a-z]?|Alphabetic|Latin|Greek|Cyrillic|Han)$/.test(name)) this.refuse(`the class ${named[0]}`);
      return `[${negated}\\p{${name.length > 2 && name !== "Alphabetic" ? "Script=" : ""}${name}}]`;
    }
    const open = this.take(/\[(\^?)/y);
    if (!open) return undefined;
    const intersected: string[] = [];
    let members: string[] = [];
    do {
      if (this.take(/&&/y)) {
        intersected.push(`(?=${members.join("|")})`);
        members = [];
      }
      members.push(this.set() ?? `[${this.characterRange(true)}]`);
    } while (!this.take(/\]/y));
    const plain = intersected.length === 0 && members.every((member) => /^\[[^^]/.test(member));
    if (plain) return `[${open[1]}${members.map((member) => member.slice(1, -1)).join("")}]`;
    // The members may overlap, and a look-ahead does not go back to try another.
    const test = `${intersected.join("")}(?:${members.join("|")})`;
    return `(?:(?${open[1] ? "!" : "="}${test})[^])`;
  }

  private characterRange(inBrackets: boolean): string {
    const first = this.character();
    return this.range(first, inBrackets && this.take(/-(?![\][])/y) ? this.character() : first);
  }

  /** Java ignores the case of ASCII letters only, and only where the flag is in force. */
  private range(first: string, last: string): string {
    const own = first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`;
    if (!this.flags.includes("i")) return own;
    const letters = [..."abcdefghijklmnopqrstuvwxyz"].map((letter) => [letter, letter.toUpperCase()]);
    return (
      own +
      letters
        .filter((pair) => pair.some((letter) => letter >= first && letter <= last))
        .flat()
        .join("")
    );
  }

  private character(): string {
    const hex = this.take(/\\(?:x([\da-fA-F]{2})|x\{([\da-fA-F]{1,5})\}|u([\da-fA-F]{4}))/y);
    if (hex) return String.fromCodePoint(Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16));
    const octal = this.take(/\\0([0-3]?[0-7]{1,2})/y);
    if (octal) return String.fromCharCode(Number.parseInt(octal[1], 8));
    const letter = this.take(/\\([a-zA-Z0-9])/y)?.[1];
    if (letter) {
      if ("GXNcQ".includes(letter)) this.refuse(`\\${letter} there`);
      if (!Object.hasOwn(CONTROLS, letter)) throw new SyntaxError(`There is no escape \\${letter}`);
      return CONTROLS[letter];
    }
    const plain = this.take(/\\(.)|([^\\])/suy);
    if (!plain) throw new SyntaxError("It ends too early");
    return plain[1] ?? plain[2];
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.pattern);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private refuse(what: string): never {
    throw new UnsupportedError(
      `The regular expression '${this.pattern}' has ${what}, which the local engine does not support.`,
    );
  }
}

/** The expression is global, so its `lastIndex` moves. */
export function javaRegex(pattern: string): RegExp {
  try {
    return new RegExp(new Translator(pattern).translate(), "gu");
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new ValueError(
      `[INVALID_PARAMETER_VALUE] '${pattern}' is not a regular expression. ${error.message.replace(/^.*: /s, "")}.`,
      { cause: error },
    );
  }
}
