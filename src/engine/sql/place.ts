/** A spot in SQL text. */
export interface Place {
  readonly text: string;
  readonly offset: number;
}

const CONTEXT = 60;

/** What follows an error's sentence: the line and column, then the line with a caret under the spot. */
export function pointAt(place: Place | undefined): string {
  if (place === undefined) return "";
  const lines = place.text.slice(0, place.offset).split(/\r\n?|\n/);
  const before = lines[lines.length - 1];
  const after = place.text.slice(place.offset, place.offset + CONTEXT).split(/[\r\n]/)[0];
  const shown = before.slice(-CONTEXT).replaceAll("\t", " ");
  return ` (line ${lines.length}, column ${before.length + 1})\n${shown}${after}\n${" ".repeat(shown.length)}^`;
}

/** The same place in text whose strings are starred out, for statements whose options may hold a password. */
export function withoutStrings({ text, offset }: Place): Place {
  const strings = /(['"])((?:\\.|(?!\1).)*)/gs;
  const pieces: string[] = [];
  let end = 0;
  for (let match = strings.exec(text); match !== null; match = strings.exec(text)) {
    pieces.push(text.slice(end, match.index + 1), match[2].replace(/[^\r\n]/g, "*"));
    end = strings.lastIndex++;
  }
  return { text: pieces.join("") + text.slice(end), offset };
}
