// What the text of a setting or an option may be.

/** `Given` is what a TypeScript program may pass in place of the text. */
export interface ValueType<Value, Given = string> {
  /** Ends the sentence "it must be ...", in errors and in the manual. */
  readonly description: string;
  /** Undefined for text that is not of this type. */
  parse(text: string): Value | undefined;
  /** Never set: it carries the type. */
  readonly given?: Given;
}

export const anyText: ValueType<string> = { description: "text", parse: (text) => text };

export const text: ValueType<string> = {
  description: "text that is not empty",
  parse: (given) => (/\S/.test(given) ? given : undefined),
};

export const boolean: ValueType<boolean, boolean | string> = {
  description: "true or false",
  parse: (given) => (/^\s*(true|false)\s*$/i.test(given) ? /true/i.test(given) : undefined),
};

export function wholeNumber(least = 0): ValueType<number, number | bigint | string> {
  return {
    description: Number.isFinite(least) ? `a whole number from ${least} up` : "a whole number",
    parse: (given) => (/^\s*-?\d{1,19}\s*$/.test(given) && Number(given) >= least ? Number(given) : undefined),
  };
}

/** One of these words, in any letter case. It parses to the word as it is spelled here. */
export function oneOf<const Word extends string>(...words: Word[]): ValueType<Word> {
  return {
    description: `one of ${words.join(", ")}`,
    parse: (given) => words.find((word) => word.toLowerCase() === given.trim().toLowerCase()),
  };
}
