// Hadoop's globs, for one name: `*`, `?`, `[a-z]`, `[^a]` and `{a,b}`.
import { ConfigurationError } from "../common/errors.js";

/** From the places in a name that a match may have reached, in order, to those after one more part of the glob. */
type Step = (name: readonly string[], places: readonly number[]) => number[];

const PART = /\[([!^]?)([^\]]+)\]|\{([^{}]*)\}|\*+|./gsu;

/** It tries each part at each place once, where a regular expression would take exponential time. */
export function globMatcher(glob: string): (name: string) => boolean {
  const whole = sequence(glob, glob);
  return (name) => {
    const characters = [...name];
    return whole(characters, [0]).includes(characters.length);
  };
}

function sequence(text: string, glob: string): Step {
  const steps = [...text.matchAll(PART)].map(([part, not, set, choices]): Step => {
    if (set !== undefined) return oneCharacter(characterSet(set, not !== "", glob));
    if (choices !== undefined) return anyOf(choices.split(",").map((choice) => sequence(choice, glob)));
    return part[0] === "*" ? anyText : oneCharacter((character) => part === "?" || character === part);
  });
  return (name, places) => steps.reduce((reached, step) => step(name, reached), [...places]);
}

const anyText: Step = (name, [first]) =>
  first === undefined ? [] : Array.from({ length: name.length - first + 1 }, (_, i) => first + i);

function oneCharacter(fits: (character: string) => boolean): Step {
  return (name, places) => places.filter((at) => at < name.length && fits(name[at])).map((at) => at + 1);
}

function anyOf(choices: readonly Step[]): Step {
  return (name, places) => [...new Set(choices.flatMap((choice) => choice(name, places)))].sort((a, b) => a - b);
}

function characterSet(set: string, negated: boolean, glob: string): (character: string) => boolean {
  try {
    const pattern = new RegExp(`[${set}]`);
    return (character) => pattern.test(character) !== negated;
  } catch (cause) {
    throw new ConfigurationError(`The glob ${glob} is malformed.`, { cause });
  }
}
