/** A spot in SQL text. */
export interface Place {
  readonly text: string;
  readonly offset: number;
  /** The whole text of an `expr()`, which was parsed without a session's settings. */
  readonly unsettled?: string;
}

const CONTEXT = 60;

/** From 1. */
export function lineOf(place: Place | undefined): number | undefined {
  return place?.text.slice(0, place.offset).split(/\r\n?|\n/).length;
}

/** What follows an error's sentence: the line and column, then the line with a caret under the spot. */
export function pointAt(place: Place | undefined): string {
  if (place === undefined) return "";
  const lines = place.text.slice(0, place.offset).split(/\r\n?|\n/);
  const before = lines[lines.length - 1];
  const after = place.text.slice(place.offset, place.offset + CONTEXT).split(/[\r\n]/)[0];
  const shown = before.slice(-CONTEXT).replaceAll("\t", " ");
  return ` (line ${lines.length}, column ${before.length + 1})\n${shown}${after}\n${" ".repeat(shown.length)}^`;
}

const HAS_OPTIONS = /\bOPTIONS?\b|\bUSING\s+\w/i;
/** A value may be unquoted, or badly quoted, so no one can tell where it ends. */
const FROM_A_SECRET = /(pass(?:word|wd|phrase)|pwd|secret|token|credential|\.key|url|configs|jdbc:)(.*)/is;

const starred = (text: string): string => text.replace(/[^\r\n]/g, "*");

/** Text of the same length that is safe to show. In a statement with options, what may be a password is starred out. */
export function withoutSecrets(text: string): string {
  const options = text.search(HAS_OPTIONS);
  if (options < 0) return text;
  const rest = text.slice(options).replace(FROM_A_SECRET, (_, name, value) => name + starred(value));
  return withoutStrings(text.slice(0, options) + rest);
}

function withoutStrings(text: string): string {
  const strings = /(['"])((?:\\.|(?!\1).)*)/gs;
  const pieces: string[] = [];
  let end = 0;
  for (let match = strings.exec(text); match !== null; match = strings.exec(text)) {
    pieces.push(text.slice(end, match.index + 1), starred(match[2]));
    end = strings.lastIndex++;
  }
  return pieces.join("") + text.slice(end);
}
